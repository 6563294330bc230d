"""Planning again: what has begun stays, and the rest of the old plan is where the search starts."""

import re
from numbers import Real
from typing import Any

from problems.errors import InputError
from problems.inputs.doubts import gathered
from problems.inputs.values import as_time
from problems.plant.description.parts import Machine
from problems.plant.description.past import GONE, LISTS, Mounted, Past, Prepared
from problems.plant.description.wall_clock import as_moment, tidy
from problems.plant.model import Plant
from problems.plant.replanning.freezing import frozen
from problems.plant.replanning.history import History
from problems.plant.replanning.kept_plan import KeptPlan
from problems.plant.replanning.leftovers import past_of
from problems.plant.replanning.matching import match
from problems.problem import Answer
from problems.schedules.rows import indices


def as_it_stands(plant: Plant, old: Answer, now: Any, freeze: Any = None) -> Plant:
    """Return the plant with the past that an old plan gives it. That plan's times are on the plant's clock."""
    plan, moment = KeptPlan(old), _time_of(plant, now, "--now")
    with gathered(plant.is_strict) as doubts:
        match(plan, plant, moment)
        if all(row.job == GONE for row in plan.rows) and not _is_of_the_same_works(plan):
            raise InputError(f"The plan to keep has none of the operations of {plant.name}.")
        current = _with_past(plant, past_of(History(plant, plan, moment)))
        if freeze is not None:
            if (until := _time_of(plant, freeze, "--freeze")) < moment:
                raise InputError("--freeze lies before --now. It is the moment up to which work stays in its place.")
            current = current.with_past(frozen(current, until))
    current.doubts = (*plant.doubts, *doubts)
    return current


def with_the_past_of(plant: Plant, other: Plant) -> Plant:
    """Return a plant with the past of another reading of it. Operations that only one of them has are left out."""
    jobs = indices([job.name for job in plant.jobs], [job.name for job in other.jobs]).tolist()
    machines = {str(machine.name) for machine in plant.machines}

    def is_known(entry: Any) -> bool:
        if isinstance(entry, Mounted | Prepared) and str(entry.machine) not in machines:
            return False
        if getattr(entry, "job", GONE) == GONE:
            return True
        return jobs[entry.job] != GONE and entry.step < len(plant.jobs[jobs[entry.job]].operations)

    def moved(entry: Any) -> Any:
        return entry._replace(job=jobs[entry.job]) if getattr(entry, "job", GONE) != GONE else entry

    lists: dict[str, Any] = {name: (*map(moved, filter(is_known, getattr(other.past, name))),) for name in LISTS}
    past = other.past._replace(**lists)
    pins = (pin for pin in past.pins if pin.machine in plant.jobs[pin.job].operations[pin.step].machines())
    return _with_past(plant, past._replace(pins=tuple(pins), crew_lists=()))


def _with_past(plant: Plant, past: Past) -> Plant:
    """A machine that has done some of the work is part of the plant, even if the export no longer lists it."""
    used = {str(machine): machine for _, _, machine, *_ in (*past.begun, *past.frozen) if machine is not None}
    unlisted = [Machine(machine) for name, machine in used.items() if name not in plant.numbered.machine_index]
    return (plant.with_machines(unlisted) if unlisted else plant).with_past(past)


def _is_of_the_same_works(plan: KeptPlan) -> bool:
    """Whether a plan whose orders have all left still tells how its machines are set up."""
    return any(row.machine != GONE and row.family is not None for row in plan.rows)


def _time_of(plant: Plant, now: Any, option: str) -> float:
    if isinstance(now, Real) or re.fullmatch(r"\s*-?\d+(\.\d*)?\s*", str(now)):
        return tidy(as_time(float(now), option))
    moment = as_moment(now, option)
    if (clock := plant.clock) is None:
        cure = f"Pass --start too, or give {option} as a time from 0"
        raise InputError(f"{option} is a date, but {plant.name} has none. {cure}.")
    if moment < clock.start:
        raise InputError(f"{option} lies before the plan's start, {clock.spell(0)}.")
    return as_time(clock.time_of(moment), option)
