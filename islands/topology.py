"""Who may send migrants to whom."""

from collections.abc import Callable, Sequence
from math import isqrt


def ring(island: int, count: int) -> Sequence[int]:
    return [(island + 1) % count]


def torus(island: int, count: int) -> Sequence[int]:
    """Four neighbours on a grid that wraps round like a helix, so that any number of islands fills it."""
    width = isqrt(count)
    return sorted({(island + step) % count for step in (1, -1, width, -width)} - {island})


def full(island: int, count: int) -> Sequence[int]:
    return range(island + 1, island + count)


def none(island: int, count: int) -> Sequence[int]:
    return []


NEIGHBOURS: dict[str, Callable[[int, int], Sequence[int]]] = {"ring": ring, "torus": torus, "full": full, "none": none}
POOL = "pool"  # No neighbours: each island posts its latest elites for the others, so that they search as one.
TOPOLOGIES = POOL, *NEIGHBOURS


def destination(topology: str, island: int, count: int, turn: int) -> int | None:
    """Return where an island sends its migrants this turn.

    Neighbours take turns. If all of them got the same elites at once, they would soon all search the same place.
    """
    neighbours = NEIGHBOURS[topology](island, count) if count > 1 else []
    return neighbours[turn % len(neighbours)] % count if neighbours else None
