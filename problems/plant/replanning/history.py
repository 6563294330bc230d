"""What has happened by `--now`, according to the plan to keep."""

import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from problems.errors import InputError, SkerryWarning
from problems.inputs.units import counted
from problems.plant.description.past import Begun, Past, Prepared
from problems.plant.model import Plant
from problems.plant.replanning.kept_rows import KeptRow, name_of
from problems.plant.timing.rules import earliest_run

NOISE = 1e-7  # Of binary fractions.


def past_of(plant: Plant, rows: list[KeptRow], now: float) -> Past:
    """Return the operations that have begun by `now`, and the setups that are under way."""
    begun = _begun(plant, [row for row in rows if row.start < now])
    return Past(now, begun, _prepared(plant, rows, begun, now))


def _begun(plant: Plant, rows: list[KeptRow]) -> tuple[Begun, ...]:
    """Return the rows as operations that have begun, each with its machine and its start.

    Its end follows today's data, unless later events show that it cannot.
    """
    latest_end = _latest_ends(plant, rows)
    begun, overruled = [], []
    for row in rows:
        if row.machine < 0:
            cure = "List it among the machines, and close it from now on"
            raise InputError(
                f"Machine {row.label} is not in {plant.name}, but {name_of(plant, row)} began on it. {cure}."
            )
        if row.start < 0:
            cure = "Pass the same --start as for the old plan"
            raise InputError(f"By the plan to keep, {name_of(plant, row)} began before {plant.spell(0)}. {cure}.")
        end = _end_today(plant, row)
        if end is None or end > latest_end[row.job, row.step] + NOISE:
            overruled.append(row)
            end = min(row.end, latest_end[row.job, row.step])
        machine = plant.machines[row.machine].name
        begun.append(Begun(row.job, row.step, machine, min(row.setup_start, row.start), row.start, end))
    if overruled:
        which = f"{counted(len(overruled), 'operation')} had begun, but not as today's data would have it"
        message = f"{which}, such as {name_of(plant, overruled[0])}. The old plan's times are kept for those."
        warnings.warn(message, SkerryWarning, stacklevel=2)
    return tuple(begun)


def _latest_ends(plant: Plant, rows: list[KeptRow]) -> dict[tuple[int, int], float]:
    """By when each operation must have ended, since what follows it on its machine or in its job has begun."""
    started = {(row.job, row.step): row.start for row in rows}
    latest: dict[tuple[int, int], float] = defaultdict(lambda: np.inf)
    previous: dict[int, KeptRow] = {}
    for row in rows:
        parts = [(part, len(plant.jobs[part].operations) - 1) for part in plant.numbered.parts[row.job]]
        for job, step in [(row.job, row.step - 1)] if row.step else parts:
            ended_by = row.start if row.step else row.start - plant.jobs[job].operations[step].wait
            if started.get((job, step), np.inf) > ended_by + NOISE:
                before = f"job {plant.jobs[job].name} operation {step}"
                raise InputError(f"By the plan to keep, {name_of(plant, row)} has begun, but must come after {before}.")
            latest[job, step] = min(latest[job, step], ended_by)
        if row.end > row.start:
            if other := previous.get(row.machine):
                latest[other.job, other.step] = min(latest[other.job, other.step], row.start)
            previous[row.machine] = row
    return latest


def _end_today(plant: Plant, row: KeptRow) -> float | None:
    """When an operation ends by today's duration and calendar. None if it cannot run on that machine."""
    numbered, operation = plant.numbered, plant.jobs[row.job].operations[row.step]
    duration = operation.on.get(plant.machines[row.machine].name)
    if duration == 0:
        return row.start
    if duration is None or numbered.never_open[row.machine] or row.end == row.start:
        return None
    calendar, start = numbered.calendars[row.machine], numbered.ticks(row.start)
    if abs(start - row.start * 10**numbered.decimals) > 1e-3:  # It was edited in finer steps than the plant has.
        return row.end
    end = plant.in_time_units(earliest_run(calendar, start, 0, numbered.ticks(duration), unbroken=False).end)
    if operation.unbroken and end > row.start + duration + NOISE:
        message = f"Although it is unbroken, {name_of(plant, row)} has to pause, since its machine has closed."
        warnings.warn(message, SkerryWarning, stacklevel=2)
    return end


def _prepared(plant: Plant, rows: list[KeptRow], begun: tuple[Begun, ...], now: float) -> tuple[Prepared, ...]:
    """The setups that are under way: on each machine, that of its next operation."""
    busy_until: dict[Any, float] = defaultdict(float)
    for operation in (operation for operation in begun if operation.end > operation.start):
        busy_until[operation.machine] = max(busy_until[operation.machine], operation.end)
    upcoming = {row.machine: row for row in reversed(rows) if row.end > row.start >= now and row.machine >= 0}
    named = ((row, plant.machines[row.machine].name) for row in upcoming.values())
    return tuple(
        Prepared(row.job, row.step, name, row.setup_start)
        for row, name in named
        if busy_until[name] <= row.setup_start < now
    )
