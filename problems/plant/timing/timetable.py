"""The times that a solution vector stands for: each operation, in the order given, as early as it can be."""

from typing import NamedTuple

import numpy as np

from problems.plant.timing.numbered import Numbered
from problems.plant.timing.rules import earliest_run, first_setup_time, setup_time


class Timetable(NamedTuple):
    """By operation, in ticks, and `done` by job. A setup is done as late as it can be, and `setups` is their sum."""

    machine: np.ndarray
    setup_start: np.ndarray
    start: np.ndarray
    end: np.ndarray
    done: np.ndarray
    setups: int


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

    def slot(self, mode: int, behind: tuple[int, int] | None = None) -> Slot:
        """Time a mode as the next on its machine, or as if it came `behind` a family that ends at some moment."""
        plant, (op, machine, duration) = self.plant, self.modes[mode]
        job = self.job[op]
        before = plant.parts[job] if op == self.first[job] else (job,)
        ready = max([self.earliest[op], *(self.done[other] for other in before)])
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


def timetable(plant: Numbered, vector: np.ndarray) -> Timetable:
    """Time the modes of a solution vector. Raise `ValueError` unless it has one of each operation."""
    ops = plant.operation[vector]
    if not np.array_equal(np.sort(ops), np.arange(len(plant.job))):
        raise ValueError("it must hold one mode of each operation")
    timer, slots = Timer(plant), np.empty((len(Slot._fields), len(ops)), np.int64)
    slots[:, ops] = np.array([tuple(timer.place(mode)) for mode in np.asarray(vector).tolist()]).T
    machine, setup_start, start, end, setup = slots
    return Timetable(machine, setup_start, start, end, np.array(timer.done), int(setup.sum()))
