"""A machine's calendar, as a map between the wall clock and its *open time*, which stands still while it is closed."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import TypeVar

from problems.errors import InputError
from problems.inputs.limits import MAX_SPANS, within
from problems.plant.description.parts import Machine

Span = tuple[int, int]
Time = TypeVar("Time", int, float)
FOR_EVER = 2**60


def merged(spans: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """Sort spans, drop the empty ones, and join those that touch."""
    joined: list[tuple[Time, Time]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def without(spans: Iterable[tuple[Time, Time]], gaps: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """Return what is left of some spans when others are taken out."""
    taken, left = merged(gaps), []
    for start, end in merged(spans):
        at = bisect_right(taken, start, key=lambda gap: gap[1])
        while at < len(taken) and taken[at][0] < end:
            left.append((start, taken[at][0]))
            start, at = taken[at][1], at + 1
        left.append((start, end))
    return merged(left)


class Calendar:
    """The open spans up to the last closure or overtime, and then one period that repeats for ever.

    All times are in ticks. The machine must be open at some time of its period.

    Attributes
    ----------
    starts, ends
        Of each span, on the wall clock.
    before
        The open time before each span, and after the last.
    cycle
        The first span of the repeating period.
    every, per_period
        The period's length, and the open time in it. A machine without hours has one endless period.
    longest
        The longest span that keeps coming back.
    """

    def __init__(
        self, every: int | None, hours: Iterable[Span], closed: Iterable[Span], overtime: Iterable[Span] = ()
    ) -> None:
        closures, pattern, extra = merged(closed), merged(hours), merged(overtime)
        last_closure = closures[-1][1] if closures else 0
        if every is None or pattern == [(0, every)]:
            self.every = FOR_EVER
            early = merged(_between(closures, last_closure))
            period = [(last_closure, last_closure + FOR_EVER)]
        else:
            self.every = every
            if pattern[0][0] == 0 and pattern[-1][1] == every:  # Open across the period's end: that is one span.
                pattern = [*pattern[1:-1], (pattern[-1][0], every + pattern[0][1])]
            settled = max(last_closure, extra[-1][1] + 1 if extra else 0)
            shift = max(0, -((pattern[0][0] - settled) // every)) * every
            period = [(start + shift, end + shift) for start, end in pattern]
            stretches = _between(closures, period[0][0])
            early = merged([*_repeated(pattern, every, stretches), *without(extra, closures)])
        self.always_open = period[0] == (0, FOR_EVER)
        self.cycle = len(early)
        self.starts = [start for start, _ in early + period]
        self.ends = [end for _, end in early + period]
        self.before = [0, *accumulate(end - start for start, end in early + period)]
        self.per_period = self.before[-1] - self.before[self.cycle]
        self.longest = max(end - start for start, end in period)

    def open_time(self, moment: int) -> int:
        """How long the machine has been open by a moment."""
        if self.always_open:
            return max(0, moment)
        periods = max(0, (moment - self.starts[self.cycle]) // self.every)
        moment -= periods * self.every
        span = bisect_right(self.starts, moment) - 1
        if span < 0:
            return 0
        return periods * self.per_period + self.before[span] + min(moment, self.ends[span]) - self.starts[span]

    def moment(self, open_time: int) -> int:
        """The first moment by which the machine has been open that long."""
        if open_time <= 0 or self.always_open:
            return max(0, open_time)
        periods = max(0, (open_time - 1 - self.before[self.cycle]) // self.per_period)
        open_time -= periods * self.per_period
        span = bisect_left(self.before, open_time) - 1
        return periods * self.every + self.starts[span] + open_time - self.before[span]

    def opening(self, open_time: int) -> int:
        """The moment at which work starts when the machine has been open that long."""
        return self.moment(open_time + 1) - 1

    def unbroken_from(self, open_time: int, duration: int) -> int:
        """The first open time, from this one on, at which so much work needs no pause."""
        while open_time + duration > (pause := self._pause_after(open_time)):
            open_time = pause
        return open_time

    def spans(self, start: int, end: int) -> Iterator[Span]:
        """Yield the open spans between two moments."""
        open_time, last = self.open_time(start), self.open_time(end)
        while open_time < last:
            pause = min(last, self._pause_after(open_time))
            yield self.opening(open_time), self.moment(pause)
            open_time = pause

    def _pause_after(self, open_time: int) -> int:
        periods = max(0, (open_time - self.before[self.cycle]) // self.per_period)
        span = bisect_right(self.before, open_time - periods * self.per_period)
        return periods * self.per_period + self.before[span]

    def closed_until(self, end: int, most: int) -> list[Span]:
        """The first spans before a moment in which the machine is closed."""
        gaps: list[Span] = []
        span, shift, opened_until = 0, 0, 0
        while opened_until < end and len(gaps) < most:
            if self.starts[span] + shift > opened_until:
                gaps.append((opened_until, min(end, self.starts[span] + shift)))
            opened_until = self.ends[span] + shift
            span, shift = (span + 1, shift) if span + 1 < len(self.starts) else (self.cycle, shift + self.every)
        return gaps


def calendar_of(machine: Machine, ticks: Callable[[float], int]) -> Calendar | None:
    """Return a machine's calendar, or None if it is never open."""
    closed = [(ticks(start), ticks(end)) for start, end in machine.closed]
    if machine.hours is None:
        return Calendar(None, (), closed)
    hours = merged((ticks(start), ticks(end)) for start, end in machine.hours.spans)
    overtime = [(ticks(start), ticks(end)) for start, end in machine.overtime]
    if overtime and not hours:
        raise InputError(f"Machine {machine.name} has overtime, but no hours that repeat.")
    return Calendar(ticks(machine.hours.every), hours, closed, overtime) if hours else None


def closed_spans(machine: Machine, start: float, end: float) -> list[tuple[float, float]]:
    """Return when a machine is closed between two of the user's times. Its hours also hold before time 0."""
    usual = [(start, end)]
    if hours := machine.hours:
        turns = range(int(start // hours.every), int(end // hours.every) + 1)
        within(len(turns) * len(hours.open), MAX_SPANS, "open spans during one operation")
        usual = [(turn * hours.every + a, turn * hours.every + b) for turn in turns for a, b in hours.spans]
    overtime, closed = ([(a, b) for a, b in own if a < end and b > start] for own in (machine.overtime, machine.closed))
    return without([(start, end)], without([*usual, *overtime], closed))


def _between(closures: list[Span], end: int) -> list[Span]:
    """The stretches from 0 to `end` that lie outside some closures."""
    edges = [0, *(edge for closure in closures for edge in closure), end]
    return list(zip(edges[::2], edges[1::2], strict=True))


def _repeated(pattern: list[Span], every: int, stretches: list[Span]) -> list[Span]:
    """The spans of a repeating pattern that fall into some stretches."""
    periods = sum((end - start) // every + 1 for start, end in stretches)
    within(periods * len(pattern), MAX_SPANS, "open spans before a machine's last closure")
    return merged(
        (max(start, turn * every + opens), min(end, turn * every + closes))
        for start, end in stretches
        for turn in range(start // every - 1, end // every + 1)
        for opens, closes in pattern
    )
