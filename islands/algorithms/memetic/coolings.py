"""How a long annealing spends its time, so that a run which is stopped early has a good solution too.

It cools several times, each time for longer and from where the last cooling ended. Past its middle, a cooling has
settled most of what it will, and a brief *quench* shows that. All times are in seconds of an island's search.
"""

from typing import NamedTuple

SHORT_RUN = 10.0  # It cools only once.
RATIO = 3  # Of the ends of two coolings in a row.
LEAST_RATIO = 1.5  # Of the first one's end to its beginning.
REHEATING = 1.5  # The part of the temperatures that a cooling skips = (its beginning / its end) ** REHEATING.
QUENCH = 0.48, 0.56  # When that begins and ends, as shares of a cooling.
LINGERING = 1.5  # The power by which a quench slows down as it gets cold.


class Stage(NamedTuple):
    """Where an annealing stands."""

    length: float  # Of the cooling under way,
    used: float  # and the share of that which is over.
    quench_depth: float  # How much of the way to the last temperature a quench has gone, from 0 to 1.
    cooled: float  # From 0 at the first temperature to 1 at the last.
    is_final: bool  # Whether the annealing is over once it is cold.


def stage_at(second: float, began: float, ends: float, is_warm_start: bool, anytime: bool) -> Stage:
    """Return the stage of an annealing between two seconds. Unless it is to be good at `anytime`, it cools once."""
    anytime, begin, end = anytime and ends > SHORT_RUN, began, ends
    while anytime and end > SHORT_RUN and end / RATIO > LEAST_RATIO * began:
        if second >= end / RATIO:
            begin, is_warm_start = end / RATIO, True
            break
        end /= RATIO
    used = min(1.0, max(0.0, second - begin) / (end - begin)) if end > begin else 1.0
    skipped = min(1.0, begin / end) ** REHEATING if is_warm_start and end else 0.0
    first, last = QUENCH
    depth = 1 - ((last - used) / (last - first)) ** LINGERING if anytime and first < used < last else 0.0
    cooled = 1 - (1 - skipped) * (1 - used) * (1 - depth)
    return Stage(max(0.0, end - begin), used, depth, cooled, end == ends and not depth)
