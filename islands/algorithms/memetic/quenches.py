"""When a long annealing cools for a moment, so that a run which is stopped early has a good solution too.

What an annealing settles slowly, it settles while it is warm, and a quench does not undo that. So each quench starts
from all the work so far, and the annealing goes on from where the quench ends.
"""

from math import ceil, log
from typing import NamedTuple

FIRST = 7.0  # The second of search at which the first one ends.
RATIO = 1.6  # Of the ends of two in a row.
LENGTH = 0.12  # As a share of the time until its end.
LATEST = 0.65  # The share of an annealing after which none ends, since that is about to cool by itself.
COLDEST = 0.985  # The share of the cooling at which it stops, short of the 1 that would end the annealing.
LINGERING = 1.5  # The power by which a quench slows down as it gets cold.


class Quench(NamedTuple):
    begin: float
    end: float

    def depth_at(self, second: float) -> float:
        """Return how much of the way to the last temperature it has gone: 0 before it begins, and 1 at its end."""
        left = min(1.0, (self.end - second) / (self.end - self.begin))
        return 1 - max(0.0, left) ** LINGERING


def next_quench(second: float, began: float, ends: float) -> Quench | None:
    """Return the one that is under way or comes next, in an annealing between two seconds of a run."""
    end = FIRST * RATIO ** ceil(log(max(second, began / (1 - LENGTH), FIRST) / FIRST, RATIO))
    return Quench((1 - LENGTH) * end, end) if end - began <= LATEST * (ends - began) else None
