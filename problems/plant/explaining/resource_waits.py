"""Which crew, tool or delivery an operation has waited for."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from problems.plant.description.parts import Job
from problems.plant.timing.assignments import Assignment, Assignments
from problems.plant.timing.calendars import Calendar, calendar_of
from problems.plant.timing.demands import Needed
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.rosters import NOISE
from problems.plant.timing.timetable import Timetable

Cause = tuple[str, Any]  # A kind of holdup, and which one.


class ResourceWaits:
    """Answers for one timetable of a plant with crews, tools or materials. Times are in ticks."""

    def __init__(
        self,
        jobs: Sequence[Job],
        plant: Numbered,
        times: Timetable,
        setup_ends: np.ndarray,
        assignments: Assignments,
        schedule: dict[str, list[Any]],
    ) -> None:
        self.plant, self.times, self.setup_ends, self.assignments = plant, times, setup_ends, assignments
        self.assigned: list[Assignment] = list(assignments.of_schedule(jobs, schedule))
        self._calendars: dict[object, Calendar | None] = {}
        takes = defaultdict(list)
        for own, start in zip(self.assigned, times.start.tolist(), strict=True):
            for name, amount in own.materials if start >= 0 else ():
                takes[name].append((start, amount))
        self.deliveries = {name: self._deliveries(name, sorted(own)) for name, own in takes.items()}

    def _deliveries(self, name: str, takes: list[tuple[int, float]]) -> tuple[list[int], list[float]]:
        """Return when a material comes, and what is left of it just before each of those moments."""
        material = next(own for own in self.assignments.resources.materials if own.name == name)
        moments = [self.plant.ticks(time) for time, _ in material.arrivals]
        taken = [0, *accumulate(amount for _, amount in takes)]
        come = accumulate((amount for _, amount in material.arrivals), initial=material.stock)
        return moments, [own - taken[bisect_right(takes, (at, 0))] for at, own in zip(moments, come, strict=False)]

    def delivery(self, op: int, ready: int) -> tuple[int, str] | None:
        """Return the last delivery before which the other work left too little for an operation, and its material."""
        found, start = [], int(self.times.start[op])
        for name, amount in self.assigned[op].materials if start > max(0, ready) else ():
            moments, left = self.deliveries[name]
            between = reversed(range(bisect_right(moments, ready), bisect_right(moments, start)))
            found += next(([(moments[at], name)] for at in between if left[at] < amount * (1 - NOISE)), [])
        return max(found, default=None)

    def absences(self, op: int, crews: Needed, since: int, until: int) -> Iterator[tuple[str, int]]:
        """Yield each crew and how long it was away between two moments, while the machine and those before were not."""
        machine, there = self.assigned[op].machine, self.plant.calendars[self.times.machine[op]]
        left = there.open_time(until) - there.open_time(since)
        for count, (name, _) in enumerate(crews if left else (), 1):
            if (key := (machine, crews[:count])) not in self._calendars:
                self._calendars[key] = calendar_of(self.assignments.workplace(*key), self.plant.ticks)
            there = self._calendars[key] or there
            if (away := left - there.open_time(until) + there.open_time(since)) > 0:
                yield name, away
                left -= away

    def taken_by_others(self, op: int) -> Cause | None:
        """Return the crew or the tool that an operation has waited for last, if any."""
        resources, number = self.assignments.resources, self.times.holdups[op].crew
        if number is None:
            return None
        return "crew" if number < len(resources.crews) else "tool", resources.rostered[number].name
