"""Random draws inside kernels: SplitMix64 over an array of one word, seeded afresh for each call."""

import numpy as np

from operators.jit import Int, inline


def seed_from(rng: np.random.Generator) -> np.ndarray:
    """Return a kernel's generator. No state outlives the call, so `rng` is all that a snapshot needs."""
    return rng.bit_generator.random_raw(1)


@inline
def word(seed: np.ndarray) -> np.uint64:
    seed[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = seed[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def below(seed: np.ndarray, limit: int) -> int:
    """Draw an integer from 0 to `limit` - 1."""
    return Int(((word(seed) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))


@inline
def uniform(seed: np.ndarray) -> float:
    """Draw from [0, 1)."""
    return Int(word(seed) >> np.uint64(11)) * 2.0**-53
