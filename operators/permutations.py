"""Operators on permutations, which know nothing of any problem. Each returns a new array unless it says otherwise."""

import numpy as np

from operators.chance import below, uniform
from operators.jit import kernel


def two_places(size: int, rng: np.random.Generator) -> tuple[int, int]:
    """Draw two positions, different ones if there are that many."""
    first = int(rng.random() * size)
    return first, (first + 1 + int(rng.random() * (size - 1))) % size


def swap(sequence: np.ndarray, a: int, b: int) -> np.ndarray:
    changed = sequence.copy()
    changed[a], changed[b] = sequence[b], sequence[a]
    return changed


def reverse(sequence: np.ndarray, a: int, b: int) -> np.ndarray:
    span, changed = slice(min(a, b), max(a, b) + 1), sequence.copy()
    changed[span] = sequence[span][::-1]
    return changed


def insert(sequence: np.ndarray, a: int, b: int) -> np.ndarray:
    """Take the item at `a` to `b`."""
    changed = sequence.copy()
    if a < b:
        changed[a:b] = sequence[a + 1 : b + 1]
    else:
        changed[b + 1 : a + 1] = sequence[b:a]
    changed[b] = sequence[a]
    return changed


def rotate(sequence: np.ndarray, a: int, b: int) -> np.ndarray:
    """Rotate the items between two positions one place to the left."""
    return insert(sequence, min(a, b), max(a, b))


def inverse(sequence: np.ndarray) -> np.ndarray:
    """Return the position of each item."""
    places = np.empty(len(sequence), np.int32)
    _invert(np.ascontiguousarray(sequence, np.int32), places)
    return places


@kernel
def _invert(sequence: np.ndarray, places: np.ndarray) -> None:
    for at in range(len(sequence)):
        places[sequence[at]] = at


def crossover(mother: np.ndarray, father: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Keep the mother's items from `start` up to `stop` in place, and fill the rest in the father's order."""
    child = mother.copy()
    _fill_around(child, father, start, stop, np.zeros(len(child), np.bool_))
    return child


@kernel
def _fill_around(child: np.ndarray, father: np.ndarray, start: int, stop: int, kept: np.ndarray) -> None:
    for at in range(start, stop):
        kept[child[at]] = True
    at = 0
    for item in father:
        if not kept[item]:
            at = stop if at == start else at
            child[at] = item
            at += 1


@kernel
def attract(
    lists: np.ndarray,
    velocity: np.ndarray,
    guides: tuple[np.ndarray, np.ndarray],
    bounds: np.ndarray,
    chances: tuple[float, float, float],
    seed: np.ndarray,
) -> None:
    """Sha and Hsu's update of a particle, in place. `guides` give each item's place in two other solutions' lists.

    A velocity stays set with chance w, and holds its item still. Any other item is swapped to its place in the
    first guide with chance c1, or in the second with chance c2, and has its velocity set.
    """
    c1, c2, w = chances
    for item in range(len(velocity)):
        velocity[item] &= uniform(seed) < w
    for index in range(len(bounds) - 1):
        start, length = bounds[index], bounds[index + 1] - bounds[index]
        offset = below(seed, length)
        for step in range(offset, offset + length):
            here, draw = start + step - length * (step >= length), uniform(seed)
            item = lists[here]
            there = guides[0][item] if draw < c1 else guides[1][item]
            if draw < c1 + c2 and there != here and not velocity[item] and not velocity[lists[there]]:
                lists[here], lists[there], velocity[item] = lists[there], item, True
