"""When an operation that has begun ends."""

import warnings
from collections.abc import Iterable

from problems.errors import InputError, SkerryWarning
from problems.inputs.units import MAX_DECIMALS
from problems.inputs.values import Label
from problems.plant.description.parts import Machine, Operation, Span
from problems.plant.description.past import GONE
from problems.plant.description.wall_clock import tidy
from problems.plant.model import Plant
from problems.plant.replanning.kept_plan import NOISE, KeptPlan, KeptRow
from problems.plant.timing.assignments import Assignment, Assignments
from problems.plant.timing.calendars import Calendar, calendar_of, closed_spans, without

TICKS = 10**MAX_DECIMALS  # In a unit. An entered time may be finer than any of the plant's.


class Running:
    """Up to `now`, work went by the old plan's calendar, less any downtime entered since. From then on, by today's."""

    def __init__(self, plant: Plant, plan: KeptPlan, now: float) -> None:
        self.plant, self.plan, self.now = plant, plan, now
        self.assignments = Assignments(plant.machines, plant.resources)
        self._assigned: dict[KeptRow, Assignment] = {}
        self._calendars: dict[object, Calendar | None] = {}

    def operation(self, row: KeptRow) -> Operation:
        return self.plant.jobs[row.job].operations[row.step]

    def machine(self, row: KeptRow) -> Label | None:
        """Its name as today's plant spells it."""
        return row.machine_name if row.machine == GONE else self.plant.machines[row.machine].name

    def assignment(self, row: KeptRow) -> Assignment:
        if row.job == GONE:
            return Assignment(self.machine(row))
        if (operation := self.operation(row)).is_plain:
            return Assignment(machine := self.machine(row), operation.on.get(machine))
        if row not in self._assigned:
            self._assigned[row] = self.assignments.of(operation, self.machine(row), row.mode, row.crews)
        return self._assigned[row]

    def workplace(self, row: KeptRow, of_setup: bool = False) -> Machine:
        """Return a row's machine, closed also while its crews are away."""
        own = self.assignment(row)
        return self.assignments.workplace(own.machine, own.setup_crews if of_setup else own.crews)

    def duration(self, row: KeptRow) -> float | None:
        """Today's, or None if its machine cannot do it."""
        return self.assignment(row).duration

    def knows_pauses(self, row: KeptRow) -> bool:
        return bool(self.plan.facts) and not (row.start_is_entered or row.way_is_entered)

    def worked(self, row: KeptRow, start: float, end: float, of_setup: bool = False) -> list[Span]:
        """The spans between two moments in which a row's machine was to be open, and its crews there."""
        if self.knows_pauses(row) or row.has_lost_its_machine:
            return without([(start, end)], row.carried.pauses)
        return without([(start, end)], closed_spans(self.workplace(row, of_setup), start, end))

    def has_work_left(self, row: KeptRow) -> bool:
        """Whether the export says how much is left of it. Of work that is over, it may only repeat what was planned."""
        if row.job == GONE or not self.operation(row).partly_done or (duration := self.duration(row)) is None:
            return False
        planned = row.carried.took or length_of(self.worked(row, row.planned.start, row.planned.end))
        return row.planned.end > self.now or abs(duration - planned) > NOISE

    def end_of(self, row: KeptRow) -> float:
        """Return the end of a row whose own is not entered."""
        now, duration = self.now, self.duration(row)
        if self.has_work_left(row):
            return self._after_now(row, duration or 0)
        if row.end <= now and not row.start_is_entered:
            return row.end
        if row.job == GONE or duration is None:
            end = row.start + row.planned.end - row.planned.start
            return min(now, end) if row.job == GONE else end
        since, needed = row.start, duration
        if self.knows_pauses(row):
            planned = row.carried.took or length_of(self.worked(row, row.start, row.end))
            since = max(since, min(now, self.plan.facts.get("now", since))) if row.carried.took else since
            needed = max(0, length_of(self.worked(row, since, row.end)) + duration - planned)
        for start, end in without(self.worked(row, since, now), self.workplace(row).closed):
            if needed <= end - start + NOISE:
                return tidy(start + needed)
            needed -= end - start
        return self._after_now(row, needed) if needed else since

    def _after_now(self, row: KeptRow, work: float) -> float:
        if (calendar := self._calendar(row)) is None:
            raise InputError(f"Machine {row.machine_name} is never open, but {row} has begun on it. Delete that row.")
        end = tidy(max(self.now, calendar.moment(calendar.open_time(_ticks(self.now)) + _ticks(work)) / TICKS))
        if self.operation(row).unbroken and end > self.now + work + NOISE:
            message = f"Although it is unbroken, {row} has to pause, since its machine has closed or its crew is away."
            warnings.warn(message, SkerryWarning, stacklevel=2)
        return end

    def _calendar(self, row: KeptRow) -> Calendar | None:
        if (key := (row.machine, self.assignment(row).crews)) not in self._calendars:
            self._calendars[key] = calendar_of(self.workplace(row), _ticks)
        return self._calendars[key]


def length_of(spans: Iterable[Span]) -> float:
    return sum(end - start for start, end in spans)


def _ticks(time: float) -> int:
    return round(time * TICKS)
