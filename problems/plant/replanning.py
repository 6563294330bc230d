"""Planning again: what has begun stays, and the rest of the old plan is where the search starts."""

import re
import warnings
from collections import defaultdict
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from problems.errors import InputError, SkerryWarning
from problems.plant.model import Plant
from problems.plant.past import Begun, Past, Prepared
from problems.plant.wall_clock import as_moment
from problems.problem import Answer
from problems.schedule_rows import indices
from problems.units import counted
from problems.values import as_time

NOISE = 1e-7  # Of binary fractions.


class _Row(NamedTuple):
    """An operation of the old plan that the plant still has. Its `machine` is -1 if that is gone."""

    start: float
    end: float
    setup_start: float
    job: int
    step: int
    machine: int
    label: Any


def replanned(plant: Plant, old: Answer, now: Any) -> tuple[Plant, Answer]:
    """Return the plant as it stands at `now`, and the old plan mended to fit it."""
    if old.schedule is None:
        raise InputError("The plan to keep has no schedule.")
    rows, moment = _rows(plant, old.schedule), _time_of(plant, now)
    if not rows:
        raise InputError(f"The plan to keep has none of the operations of {plant.name}.")
    begun = _begun(plant, [row for row in rows if row.start < moment])
    current = plant.with_past(Past(moment, begun, _prepared(plant, rows, begun, moment)))
    return current, current.answer(_mended(current, rows))


def _time_of(plant: Plant, now: Any) -> float:
    if isinstance(now, Real) or re.fullmatch(r"\s*-?\d+(\.\d*)?\s*", str(now)):
        return as_time(float(now), "--now")
    moment = as_moment(now, "--now")
    if (clock := plant.clock) is None:
        raise InputError(
            f"--now is a date, but {plant.name} has none. Pass --start too, or give --now as a time from 0."
        )
    if moment < clock.start:
        raise InputError(f"--now lies before the plan's start, {clock.spell(0)}.")
    return as_time(clock.time_of(moment), "--now")


def _rows(plant: Plant, schedule: dict[str, list[Any]]) -> list[_Row]:
    """In the order of their starts."""
    jobs = indices([job.name for job in plant.jobs], schedule["job"]).tolist()
    machines = indices([machine.name for machine in plant.machines], schedule["machine"]).tolist()
    times = schedule["start"], schedule["end"], schedule.get("setup_start", schedule["start"])
    rows = map(_Row._make, zip(*times, jobs, schedule["operation"], machines, schedule["machine"], strict=True))
    known = (row for row in rows if row.job >= 0 and 0 <= row.step < len(plant.jobs[row.job].operations))
    return sorted({(row.job, row.step): row for row in known}.values(), key=lambda row: (row.start, row.end))


def _name(plant: Plant, row: _Row) -> str:
    return f"job {plant.jobs[row.job].name} operation {row.step}"


def _begun(plant: Plant, rows: list[_Row]) -> tuple[Begun, ...]:
    """Each keeps its machine and its start. Its end follows today's data, unless later events show that it cannot."""
    latest_end = _latest_ends(plant, rows)
    begun, overruled = [], []
    for row in rows:
        if row.machine < 0:
            cure = "List it among the machines, and close it from now on"
            raise InputError(
                f"Machine {row.label} is not in {plant.name}, but {_name(plant, row)} began on it. {cure}."
            )
        if row.start < 0:
            cure = "Pass the same --start as for the old plan"
            raise InputError(f"By the plan to keep, {_name(plant, row)} began before {plant.spell(0)}. {cure}.")
        end = _end_today(plant, row)
        if end is None or end > latest_end[row.job, row.step] + NOISE:
            overruled.append(row)
            end = min(row.end, latest_end[row.job, row.step])
        machine = plant.machines[row.machine].name
        begun.append(Begun(row.job, row.step, machine, min(row.setup_start, row.start), row.start, end))
    if overruled:
        which = f"{counted(len(overruled), 'operation')} had begun, but not as today's data would have it"
        message = f"{which}, such as {_name(plant, overruled[0])}. The old plan's times are kept for those."
        warnings.warn(message, SkerryWarning, stacklevel=2)
    return tuple(begun)


def _latest_ends(plant: Plant, rows: list[_Row]) -> dict[tuple[int, int], float]:
    """By when each operation must have ended, since what follows it on its machine or in its job has begun."""
    started = {(row.job, row.step): row.start for row in rows}
    latest: dict[tuple[int, int], float] = defaultdict(lambda: np.inf)
    previous: dict[int, _Row] = {}
    for row in rows:
        parts = [(part, len(plant.jobs[part].operations) - 1) for part in plant.numbered.parts[row.job]]
        for job, step in [(row.job, row.step - 1)] if row.step else parts:
            ended_by = row.start if row.step else row.start - plant.jobs[job].operations[step].wait
            if started.get((job, step), np.inf) > ended_by + NOISE:
                before = f"job {plant.jobs[job].name} operation {step}"
                raise InputError(f"By the plan to keep, {_name(plant, row)} has begun, but must come after {before}.")
            latest[job, step] = min(latest[job, step], ended_by)
        if row.end > row.start:
            if other := previous.get(row.machine):
                latest[other.job, other.step] = min(latest[other.job, other.step], row.start)
            previous[row.machine] = row
    return latest


def _end_today(plant: Plant, row: _Row) -> float | None:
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
    end = plant.in_time_units(calendar.moment(calendar.open_time(start) + numbered.ticks(duration)))
    if operation.unbroken and end > row.start + duration + NOISE:
        message = f"Although it is unbroken, {_name(plant, row)} has to pause, since its machine has closed."
        warnings.warn(message, SkerryWarning, stacklevel=2)
    return end


def _prepared(plant: Plant, rows: list[_Row], begun: tuple[Begun, ...], now: float) -> tuple[Prepared, ...]:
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


def _mended(plant: Plant, rows: list[_Row]) -> np.ndarray:
    """The old order and machines, where they are still possible. New operations come last."""
    numbered = plant.numbered
    keys, machine = np.full(plant.size, np.inf), np.full(plant.size, -1)
    for row in rows:
        op = numbered.first[row.job] + row.step
        keys[op], machine[op] = row.start, row.machine
    for job in numbered.job_order:
        own = keys[numbered.first[job] : numbered.first[job + 1]]
        own[0] = max([own[0], *(keys[numbered.first[part + 1] - 1] for part in numbered.parts[job])])
        np.maximum.accumulate(own, out=own)
    ranked = np.lexsort((numbered.duration, numbered.machine != machine[numbered.operation], numbered.operation))
    return ranked[numbered.first_mode[:-1]][numbered.in_order(keys)]
