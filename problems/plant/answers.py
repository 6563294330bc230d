"""A plant's solution, spelt out in the user's terms."""

from collections import defaultdict
from datetime import datetime
from typing import Any, Protocol

import numpy as np

from problems.inputs.units import from_ticks
from problems.plant.costs import Pricing
from problems.plant.description.objectives import OBJECTIVES
from problems.plant.description.parts import Job, Machine
from problems.plant.description.past import GONE, Choice, Outcome, Past
from problems.plant.description.resources import Resources
from problems.plant.description.wall_clock import WallClock
from problems.plant.explaining.causes import Causes
from problems.plant.explaining.comparison import Comparison, Entry, Outline, compared
from problems.plant.explaining.resource_waits import ResourceWaits
from problems.plant.timing.assignments import Assignments, times_of
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.timetable import Timetable, timetable
from problems.problem import Answer


class Plant(Protocol):
    """What an answer needs of its plant."""

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    resources: Resources
    past: Past
    numbered: Numbered
    pricing: Pricing
    objective: str
    start: datetime | None
    time_unit: str | None


def answer_of(plant: Plant, vector: np.ndarray) -> Answer:
    pricing, times = plant.pricing, _true_times(plant, vector)
    schedule, values = _schedule(plant, times, vector), pricing.values(np.asarray(vector), times.done, times.setups)
    details: dict[str, Any] = {"objective_name": plant.objective, "makespan": max(_in_units(plant, times.done))}
    if plant.objective not in OBJECTIVES:
        details["terms"] = {term: pricing.in_user_units(values[term], term) for term in pricing.terms}
    if plant.time_unit:
        details["time_unit"] = plant.time_unit
    if plant.start:
        details["start"] = plant.start.isoformat()
    details |= _orders(plant, times, schedule)
    if plant.past.outcomes:
        changed = _changed(plant, schedule, details["jobs"]).to_dict() | {"changes": int(values["changes"])}
        details |= {"now": plant.past.now, "changes": changed["changes"], "changed": changed}
    return Answer(pricing.in_user_units(pricing.objective(values)), schedule, details=details)


def labels_of(plant: Plant) -> dict[str, list[Any]]:
    """Return the columns by which a later plan knows the operations. One that would be empty is left out."""
    operations = [operation for job in plant.jobs for operation in job.operations]
    columns: dict[str, list[Any]] = {
        "step": [operation.step for operation in operations],
        "family": [operation.family for operation in operations],
    }
    return {name: cells for name, cells in columns.items() if cells.count(None) < len(cells)}


def _true_times(plant: Plant, vector: np.ndarray) -> Timetable:
    """The search knows only when the operations end that have begun or are frozen."""
    numbered, times = plant.numbered, timetable(plant.numbered, vector)
    for job, step, _, *moments in (*plant.past.begun, *plant.past.frozen):
        op = numbered.first[job] + step
        times.setup_start[op], times.start[op], times.end[op] = map(numbered.ticks, moments)
    return times


def _schedule(plant: Plant, times: Timetable, vector: np.ndarray) -> dict[str, list[Any]]:
    numbered = plant.numbered
    schedule = {
        "job": np.array([job.name for job in plant.jobs], object)[numbered.job].tolist(),
        "operation": (np.arange(len(numbered.job)) - numbered.first[numbered.job]).tolist(),
        "machine": np.array([*(machine.name for machine in plant.machines), None], object)[times.machine].tolist(),
        **{name: _in_units(plant, getattr(times, name)) for name in ("start", "end", "setup_start")},
    }
    if numbered.constraints and np.any(times.setup_start < times.start):
        schedule["setup_end"] = _in_units(plant, _setup_ends(plant, times))
    if plant.start:
        clock = WallClock(plant.start, plant.time_unit or "minutes")
        schedule |= {"start_at": clock.iso(schedule["start"]), "end_at": clock.iso(schedule["end"])}
    schedule |= labels_of(plant) | _choices(numbered, vector)
    if pinned := [numbered.first[pin.job] + pin.step for pin in plant.past.pins if pin.start is not None]:
        schedule["pinned"] = np.isin(np.arange(len(numbered.job)), pinned).tolist()
    return schedule


def _setup_ends(plant: Plant, times: Timetable) -> np.ndarray:
    """With crews or tools, a setup may be over long before its run starts."""
    numbered, ends = plant.numbered, times.start.copy()
    ends[list(times.holdups)] = [holdup.setup_end for holdup in times.holdups.values()]
    known = {choice[:2]: choice.setup_end for choice in plant.past.choices if choice.setup_end is not None}
    for own in (*plant.past.begun, *plant.past.frozen):
        ends[numbered.first[own.job] + own.step] = numbered.ticks(known.get(own[:2], own.start))
    return np.clip(ends, times.setup_start, times.start)


def _choices(plant: Numbered, vector: np.ndarray) -> dict[str, list[Any]]:
    modes = [plant.full_modes[mode] for mode in np.sort(vector).tolist()] if plant.resourced else []
    columns: dict[str, list[Any]] = {
        "mode": [mode.listed for mode in modes],
        "crews": [dict(mode.staffing) or None for mode in modes],
    }
    return {name: cells for name, cells in columns.items() if cells.count(None) < len(cells)}


def choices_in(schedule: dict[str, list[Any]]) -> list[Choice]:
    """Return each row's mode and crews."""
    modes, crews = (schedule.get(name) or [None] * len(schedule["job"]) for name in ("mode", "crews"))
    return [Choice(GONE, GONE, mode, dict(own or {})) for mode, own in zip(modes, crews, strict=True)]


def _orders(plant: Plant, times: Timetable, schedule: dict[str, list[Any]]) -> dict[str, Any]:
    numbered = plant.numbered
    done, late = (_in_units(plant, t) for t in (times.done - numbered.behind, np.maximum(0, times.done - numbered.due)))
    jobs: list[dict[str, Any]] = [
        {"job": job.name, "done": done[at], "due": job.due, "late": late[at]} for at, job in enumerate(plant.jobs)
    ]
    if not any(late):
        return {"jobs": jobs}
    waits = None
    if numbered.constraints:
        assignments = Assignments(plant.machines, plant.resources)
        waits = ResourceWaits(plant.jobs, numbered, times, _setup_ends(plant, times), assignments, schedule)
    whys, rankings = Causes(plant.jobs, plant.machines, plant.past, numbered, times, waits).explain(plant.time_unit)
    for job, why in whys.items():
        jobs[job]["why"] = why
    return {"jobs": jobs, **rankings}


def _changed(plant: Plant, schedule: dict[str, list[Any]], jobs: list[dict[str, Any]]) -> Comparison:
    past, first = plant.past, plant.numbered.first.tolist()
    listed, setups = defaultdict(list), dict[int, float]()
    for crew, places, setup_starts in past.crew_lists:
        setups.update(zip(places, setup_starts, strict=True))
        for place in places:
            listed[place].append(crew)
    old = [
        Entry(
            (GONE, at) if job == GONE else first[job] + step, machine, start, end, listed.get(at, ()), setups.get(at, 0)
        )
        for at, (job, step, machine, start, end) in enumerate(past.kept)
    ]
    begun = {first[begun.job] + begun.step for begun in past.begun}
    staffs: list[tuple[str, ...]] = [()] * len(schedule["job"])
    if plant.resources.crews:
        assigned = Assignments(plant.machines, plant.resources).of_schedule(plant.jobs, schedule)
        staffs = [own.staff(times[0] < times[1]) for own, times in zip(assigned, times_of(schedule), strict=True)]
    rows = zip(schedule["machine"], schedule["start"], schedule["end"], staffs, schedule["setup_start"], strict=True)
    new = [Entry(op, *row) for op, row in enumerate(rows) if op not in begun]
    outcomes = [Outcome(job["job"], job["done"], job["late"]) for job in jobs]
    return compared(Outline(old, past.outcomes), Outline(new, outcomes), plant.time_unit)


def _in_units(plant: Plant, ticks: np.ndarray) -> list[float]:
    return from_ticks(ticks, plant.numbered.decimals).tolist()
