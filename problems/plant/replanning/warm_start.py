"""The old plan as the solution that a new search starts from."""

import heapq
from collections import defaultdict
from itertools import product

import numpy as np

from problems.errors import InputError
from problems.plant.description.past import GONE
from problems.plant.model import Plant
from problems.plant.replanning.reservations import Reservations
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.serial_timer import SerialTimer
from problems.plant.timing.timetable import timer_for, timetable
from problems.problem import Answer


def first_answer(plant: Plant) -> Answer | None:
    """Return the old plan as it would run today, unless there can be no plan, or its modes run out of material."""
    if plant.impossibility():
        return None
    vector = warm_start(plant)
    return None if plant.numbered.constraints and timetable(plant.numbered, vector).shortage else plant.answer(vector)


def warm_start(plant: Plant) -> np.ndarray:
    """Return a solution vector with the old order, modes and crews, where possible. New operations come last.

    Work that would overrun a pin goes behind it. If that is not enough, what the pins wait for goes ahead of all else.
    """
    numbered = plant.numbered
    modes, keys = _old_order(plant)
    vector = modes[numbered.in_order(keys)]
    if not numbered.pins or timetable(numbered, vector).start[list(numbered.pins)].tolist() == [
        *numbered.pins.values()
    ]:
        return vector
    latest = _latest_starts(numbered)
    needed = [op for op in latest if op not in numbered.pins]
    for ahead, with_setups in product(([], needed, list(latest)), (True, False)[: 1 + bool(numbered.constraints)]):
        hurried = keys.copy()
        hurried[ahead] = [latest[op] - 2.0**52 for op in ahead]
        placing = _AroundPins(numbered, modes, hurried, set(ahead), with_setups)
        if placing.missed is None:
            return np.array(placing.vector)
        op, soonest = placing.missed
    pinned = plant.spell(plant.in_time_units(numbered.pins[op]))
    why = "what it comes after does not fit in before it"
    if soonest is not None:
        why = f"even with all else put off, it starts at {plant.spell(plant.in_time_units(soonest))}"
    raise InputError(f"The pin on {name_of(plant, op)} at {pinned} cannot hold: {why}. Move it, or take it out.")


def name_of(plant: Plant, op: int) -> str:
    job = plant.jobs[plant.numbered.job[op]]
    place = op - plant.numbered.first[plant.numbered.job[op]]
    label = job.operations[place].step
    return f"job {job.name} " + (f"operation {place}" if label is None else f"step {label}")


def predecessors(plant: Numbered, op: int) -> list[int]:
    job = plant.job[op]
    return [op - 1] if op > plant.first[job] else [int(plant.first[part + 1]) - 1 for part in plant.parts[job]]


def _old_order(plant: Plant) -> tuple[np.ndarray, np.ndarray]:
    """Return each operation's mode and its key. What has begun or is frozen comes first."""
    numbered, past = plant.numbered, plant.past
    keys, machine = np.full(plant.size, np.inf), np.full(plant.size, GONE)
    for rank, kept in enumerate(kept for kept in past.kept if kept.job != GONE):
        op = numbered.first[kept.job] + kept.step
        keys[op], machine[op] = rank, numbered.index_of(kept.machine)
    keys[[numbered.first[settled.job] + settled.step for settled in (*past.begun, *past.frozen)]] = -np.inf
    for job in reversed(numbered.job_order):  # A new step or part comes just in time for what follows it.
        own = keys[numbered.first[job] : numbered.first[job + 1]]
        own[:] = np.where(own == np.inf, np.minimum.accumulate(own[::-1])[::-1], own)
        for last in (numbered.first[part + 1] - 1 for part in numbered.parts[job]):
            keys[last] = own[0] if keys[last] == np.inf else keys[last]
    for job in numbered.job_order:
        own = keys[numbered.first[job] : numbered.first[job + 1]]
        own[0] = max([own[0], *(keys[numbered.first[part + 1] - 1] for part in numbered.parts[job])])
        np.maximum.accumulate(own, out=own)
    ranked = np.lexsort((numbered.duration, numbered.machine != machine[numbered.operation], numbered.operation))
    modes = ranked[numbered.first_mode[:-1]]
    for choice in past.choices if numbered.resourced else ():
        op = numbered.first[choice.job] + choice.step
        modes[op] = numbered.nearest_mode(op, machine[op], choice)
    return modes, keys


def _latest_starts(plant: Numbered) -> dict[int, int]:
    """Return about when each pinned operation, and each that one comes after, has to start."""
    latest, shortest = dict(plant.pins), plant.shortest()
    for op in reversed(plant.in_order(np.zeros(len(plant.job))).tolist()):
        for earlier in predecessors(plant, op) if op in latest else ():
            start = latest[op] - int(plant.wait[earlier] + shortest[earlier])
            latest[earlier] = min(start, latest.get(earlier, start))
    return latest


class _AroundPins:
    """Places operations by their keys, each behind any pin whose machine, crews, tools or materials it would take.

    Attributes
    ----------
    missed
        The pinned operation that could not be kept, if there is one, and its start if it got one.
    """

    def __init__(
        self, plant: Numbered, modes: np.ndarray, keys: np.ndarray, hurried: set[int], with_setups: bool
    ) -> None:
        self.plant, self.modes, self.keys, self.hurried = plant, modes.tolist(), keys.tolist(), hurried
        self.timer, self.vector = timer_for(plant), list[int]()
        self.pins_ahead = defaultdict(list)  # By machine, the next last.
        for op in sorted(plant.pins, key=lambda op: -plant.pins[op]):
            if plant.duration[modes[op]] and plant.machine[modes[op]] != plant.no_machine:
                self.pins_ahead[plant.machine[modes[op]]].append(op)
        timer = self.timer
        self.reserved = Reservations(timer, self.modes, keys, with_setups) if isinstance(timer, SerialTimer) else None
        self.missed = self._place_all()

    def _place_all(self) -> tuple[int, int | None] | None:
        plant, followers = self.plant, defaultdict(list)
        missing = [len(predecessors(plant, op)) for op in range(len(self.keys))]
        for op in range(len(missing)):
            for earlier in predecessors(plant, op):
                followers[earlier].append(op)
        heap, put_off = sorted((self.keys[op], op) for op, count in enumerate(missing) if not count), defaultdict(list)
        while heap:
            op = heapq.heappop(heap)[1]
            mode = self._mode_of(op)
            if (pin := self._pin_in_the_way(op, mode)) is not None:
                put_off[pin].append(op)
                continue
            slot = self.timer.place(mode)
            self.vector.append(mode)
            if self.reserved:
                self.reserved.note(mode, slot)
            if plant.pins.get(op, slot.start) != slot.start:
                return op, slot.start
            if self.pins_ahead[slot.machine][-1:] == [op]:
                self.pins_ahead[slot.machine].pop()
            for follower in followers[op]:
                missing[follower] -= 1
            for free in (*put_off.pop(op, ()), *(follower for follower in followers[op] if not missing[follower])):
                heapq.heappush(heap, (self.keys[free], free))
        return (min(put_off, key=plant.pins.__getitem__), None) if put_off else None

    def _mode_of(self, op: int) -> int:
        """An operation in a hurry takes the machine that gets it done first."""
        if op not in self.hurried:
            return self.modes[op]
        modes = self.plant.modes_of(op)
        return min(modes, key=lambda mode: (self._pin_in_the_way(op, mode) is not None, self.timer.slot(mode).end))

    def _pin_in_the_way(self, op: int, mode: int) -> int | None:
        pin = self._pin_on_the_machine(op, mode)
        return self.reserved.pin_in_the_way(mode) if pin is None and self.reserved else pin

    def _pin_on_the_machine(self, op: int, mode: int) -> int | None:
        plant, timer = self.plant, self.timer
        ahead = self.pins_ahead[plant.machine[mode]]
        if not ahead or ahead[-1] == op or not plant.duration[mode]:
            return None
        pin, behind = ahead[-1], (int(plant.family[op]), timer.slot(mode).end)
        return pin if op in plant.pins or timer.slot(self.modes[pin], behind).start > plant.pins[pin] else None
