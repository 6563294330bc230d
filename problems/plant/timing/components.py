"""The connected components of a graph, by union and find."""

from collections.abc import Iterable

import numpy as np


def connected(count: int, pairs: Iterable[tuple[int, int]]) -> np.ndarray:
    """Label each of `count` things with the lowest one that some pairs join it to."""
    leader = list(range(count))

    def find(thing: int) -> int:
        while leader[thing] != thing:
            leader[thing] = leader[leader[thing]]
            thing = leader[thing]
        return thing

    for a, b in pairs:
        low, high = sorted((find(a), find(b)))
        leader[high] = low
    return np.array([find(thing) for thing in range(count)])
