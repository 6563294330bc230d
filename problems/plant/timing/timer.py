"""Timing operations one at a time, each behind the last on its machine and as early as it can be."""

from typing import NamedTuple

from problems.plant.timing.numbered import Numbered
from problems.plant.timing.rules import earliest_run, first_setup_time, setup_time


class Slot(NamedTuple):
    """An operation's times, and how much of its setup is still to be done."""

    machine: int
    setup_start: int
    start: int
    end: int
    setup: int


class Timer:
    """Puts operations behind each other on their machines, one at a time."""

    def __init__(self, plant: Numbered) -> None:
        self.plant, self.first = plant, plant.first.tolist()
        self.modes = list(zip(plant.operation.tolist(), plant.machine.tolist(), plant.duration.tolist(), strict=True))
        facts = plant.job, plant.earliest, plant.wait, plant.setup, plant.family, plant.unbroken
        self.job, self.earliest, self.wait, self.setup, self.family, self.unbroken = (own.tolist() for own in facts)
        self.done = [0] * len(plant.release)
        self.last: list[tuple[int, int] | None] = [None] * len(plant.calendars)  # Each machine's family and end.

    def ready(self, op: int) -> int:
        """Return when an operation's job is ready for it."""
        job = self.job[op]
        if op != self.first[job]:
            return max(self.earliest[op], self.done[job])
        return max([self.earliest[op], *(self.done[part] for part in self.plant.parts[job])])

    def slot(self, mode: int, behind: tuple[int, int] | None = None) -> Slot:
        """Time a mode as the next on its machine, or as if it came `behind` a family that ends at some moment."""
        plant, (op, machine, duration) = self.plant, self.modes[mode]
        ready = self.ready(op)
        if not duration:
            return Slot(machine, ready, ready, ready, 0)
        calendar, last = plant.calendars[machine], behind or self.last[machine]
        mounted, free = last or (plant.mounted[machine], plant.free[machine])
        setup = setup_time(plant, machine, mounted, self.family[op], self.setup[op])
        left = setup if last else first_setup_time(plant, op, machine)
        run = earliest_run(calendar, ready, calendar.open_time(free) + left, duration, bool(self.unbroken[op]))
        start = run.start
        return Slot(machine, calendar.opening(max(0, run.begin - setup)) if setup else start, start, run.end, left)

    def place(self, mode: int) -> Slot:
        slot, (op, machine, duration) = self.slot(mode), self.modes[mode]
        self.done[self.job[op]] = slot.end + self.wait[op]
        if duration:
            self.last[machine] = self.family[op], slot.end
        return slot
