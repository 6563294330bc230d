"""How a long annealing spends its time, so that a run which is stopped early has a good solution too.

It cools several times, each time for longer and from where the last cooling ended. Only the first begins hot: more heat
would melt what has been settled, and the time spent on it would be lost. Times are in seconds of an island's search.
"""

from bisect import bisect_right
from math import ceil, log
from typing import NamedTuple

SHORT_RUN = 10.0  # It cools only once.
FIRST_END = 8.0  # Of a longer run's first cooling,
LEAST_RATIO = 1.5  # unless that is less than so many times its beginning.
MOST_RATIO = 4  # Of the ends of two coolings in a row.
REHEATING = 0.7  # The part of the temperatures that a cooling skips = (its beginning / its end) ** REHEATING.


class Stage(NamedTuple):
    """Where an annealing stands."""

    length: float  # Of the cooling under way,
    used: float  # and the share of that which is over.
    cooled: float  # From 0 at the first temperature to 1 at the last.
    is_final: bool  # Whether the annealing is over once it is cold.


def reheatings(began: float, ends: float) -> list[float]:
    """Return the seconds at which one cooling ends and the next begins. They grow by one ratio, up to the end."""
    first = max(FIRST_END, LEAST_RATIO * began)
    if ends <= max(SHORT_RUN, first):
        return []
    count = ceil(log(ends / first, MOST_RATIO))
    return [first * (ends / first) ** (earlier / count) for earlier in range(count)]


def stage_at(second: float, began: float, ends: float, is_warm_start: bool, anytime: bool) -> Stage:
    """Return the stage of an annealing between two seconds. Unless it is to be good at `anytime`, it cools once."""
    breaks = reheatings(began, ends) if anytime else []
    over = bisect_right(breaks, second)
    begin, end = [began, *breaks][over], [*breaks, ends][over]
    used = min(1.0, max(0.0, second - begin) / (end - begin)) if end > begin else 1.0
    skipped = min(1.0, begin / end) ** REHEATING if (is_warm_start or over) and end else 0.0
    return Stage(max(0.0, end - begin), used, 1 - (1 - skipped) * (1 - used), over == len(breaks))
