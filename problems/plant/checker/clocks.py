"""The checker's own account of when a machine is open."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from problems.plant.description.parts import Machine


class Clock:
    """Tells how long a machine has been open by some moment: by its hours, plus overtime, less its closures."""

    def __init__(self, machine: Machine) -> None:
        self.every = machine.hours.every if machine.hours else None
        self.is_regular = not (machine.overtime or machine.closed)
        self.hours = _Tally(machine.hours.open if machine.hours else (), lambda moment: moment)
        self.overtime = _Tally(machine.overtime, lambda moment: moment - self._by_hours(moment))
        self.closures = _Tally(machine.closed, self._with_overtime)

    def _by_hours(self, moment: float) -> float:
        if self.every is None:
            return moment
        periods, rest = divmod(moment, self.every)
        return periods * self.hours.earlier[-1] + self.hours.until(rest)

    def _with_overtime(self, moment: float) -> float:
        return self._by_hours(moment) + self.overtime.until(moment)

    def _until(self, moment: float) -> float:
        return self._with_overtime(moment) - self.closures.until(moment)

    def between(self, start: float, end: float) -> float:
        if start == end:
            return 0
        until = self._by_hours if self.is_regular else self._until
        return until(end) - until(start)


class _Tally:
    """Adds up how far a running count of time advances within some spans."""

    def __init__(self, spans: Any, count: Callable[[float], float]) -> None:
        self.count, (self.starts, self.ends) = count, _edges(spans)
        self.earlier = [0, *accumulate(count(b) - count(a) for a, b in zip(self.starts, self.ends, strict=True))]

    def until(self, moment: float) -> float:
        at = bisect_right(self.starts, moment) - 1
        if at >= 0 and moment < self.ends[at]:
            return self.earlier[at] + self.count(moment) - self.count(self.starts[at])
        return self.earlier[at + 1]


def _edges(spans: Any) -> tuple[list[float], list[float]]:
    """The starts and the ends of some spans, once those that overlap are joined."""
    starts: list[float] = []
    ends: list[float] = []
    for start, end in sorted(spans):
        if ends and start <= ends[-1]:
            ends[-1] = max(ends[-1], end)
        else:
            starts.append(start)
            ends.append(end)
    return starts, ends
