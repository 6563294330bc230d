"""Between the wall clock and a machine's open time, inside kernels.

A lookup takes logarithmic time. But an operation mostly stays in the same shift from one move to the next, so each
mode remembers the span that it last arrived in and the one that it last ended in, and then a lookup is a subtraction.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, Int, Record, inline, kernel
from problems.plant.timing.calendars import Calendar

ALWAYS = -1  # In place of a calendar.

_L = np.int64
CALENDAR = np.dtype([("first", _L), ("cycle", _L), ("stop", _L), ("every", _L), ("per_period", _L)])
SPAN = np.dtype([("start", _L), ("end", _L), ("before", _L)])  # `before` is the open time at its start.
MEMO = np.dtype(
    [
        *[("in_start", _L), ("in_end", _L), ("in_next", _L), ("in_offset", _L)],  # On the wall clock.
        *[("out_start", _L), ("out_end", _L), ("out_offset", _L), ("padding", _L)],  # In open time.
    ]
)


class Calendars(NamedTuple):
    """A calendar has the spans from `first` up to `stop`, and those from `cycle` on repeat."""

    entries: np.ndarray
    spans: np.ndarray
    memos: np.ndarray  # By mode. An offset is the wall clock less the open time, within the remembered span.


def calendars_of(by_machine: Sequence[Calendar], modes: int) -> tuple[Calendars, np.ndarray]:
    """Return the distinct calendars, and each machine's index among them."""
    distinct = [calendar for calendar in dict.fromkeys(by_machine) if not calendar.always_open]
    entries: list[tuple[int, ...]] = []
    spans: list[tuple[int, int, int]] = []
    for calendar in distinct:
        first = len(spans)
        spans += zip(calendar.starts, calendar.ends, calendar.before, strict=False)
        entries.append((first, first + calendar.cycle, len(spans), calendar.every, calendar.per_period))
    index = {calendar: at for at, calendar in enumerate(distinct)}
    calendars = Calendars(np.array(entries, CALENDAR), np.array(spans, SPAN), np.zeros(modes, MEMO))
    return calendars, np.array([index.get(calendar, ALWAYS) for calendar in by_machine])


@kernel
def find_moment(calendar: Record, spans: np.ndarray, memo: Record, moment: int) -> None:
    """Remember the last span that starts by a moment."""
    periods = max(0, (moment - spans[calendar.cycle].start) // calendar.every)
    ahead = periods * calendar.every
    low, high = calendar.first - 1, calendar.stop
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if spans[middle].start + ahead <= moment else (low, middle)
    repeats = high == calendar.stop
    memo.in_next = ahead + (spans[calendar.cycle].start + calendar.every if repeats else spans[high].start)
    if low < calendar.first:
        memo.in_start, memo.in_end, memo.in_offset = -NEVER, 0, 0
    else:
        memo.in_start, memo.in_end = spans[low].start + ahead, spans[low].end + ahead
        memo.in_offset = memo.in_start - spans[low].before - periods * calendar.per_period


@kernel
def find_open_time(calendar: Record, spans: np.ndarray, memo: Record, open_time: int) -> None:
    """Remember the span in which the machine comes to have been open that long."""
    periods = max(0, (open_time - 1 - spans[calendar.cycle].before) // calendar.per_period)
    ahead = periods * calendar.per_period
    low, high = calendar.first, calendar.stop
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if spans[middle].before + ahead < open_time else (low, middle)
    memo.out_start = spans[low].before + ahead
    memo.out_end = memo.out_start + spans[low].end - spans[low].start
    memo.out_offset = spans[low].start + periods * calendar.every - memo.out_start


@inline
def to_open(calendars: Calendars, calendar: int, mode: int, moment: int) -> int:
    """How long a mode's machine has been open by a moment."""
    if calendar == ALWAYS:
        return moment
    memo = calendars.memos[Index(mode)]
    if (moment < memo.in_start) | (moment >= memo.in_next):
        find_moment(calendars.entries[Index(calendar)], calendars.spans, memo, moment)
    return min(moment, memo.in_end) - memo.in_offset


@inline
def to_wall(calendars: Calendars, calendar: int, mode: int, open_time: int) -> int:
    """The first moment by which a mode's machine has been open that long, which is above 0."""
    if calendar == ALWAYS:
        return open_time
    memo = calendars.memos[Index(mode)]
    if (open_time <= memo.out_start) | (open_time > memo.out_end):
        find_open_time(calendars.entries[Index(calendar)], calendars.spans, memo, open_time)
    return open_time + memo.out_offset


@inline
def unbroken_from(calendars: Calendars, calendar: int, mode: int, begin: int, duration: int) -> int:
    """The first open time from `begin` on at which a mode can run without a pause."""
    while calendar != ALWAYS:
        to_wall(calendars, calendar, mode, begin + Int(1))
        pause = calendars.memos[Index(mode)].out_end
        if begin + duration <= pause:
            break
        begin = pause
    return begin


@inline
def unbroken_until(calendars: Calendars, calendar: int, mode: int, end: int, duration: int) -> int:
    """The last open time up to `end` at which a mode can end without having paused, or 0 if there is none."""
    while calendar != ALWAYS and end > 0:
        to_wall(calendars, calendar, mode, end)
        opened = calendars.memos[Index(mode)].out_start
        if end - duration >= opened:
            break
        end = opened
    return end
