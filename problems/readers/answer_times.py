"""A schedule has its times as numbers, as dates, or as both. After an edit, the two may disagree."""

import warnings
from dataclasses import replace
from datetime import datetime
from math import isclose
from typing import Any

from problems.errors import InputError, SkerryWarning
from problems.inputs.values import as_time
from problems.plant.description.wall_clock import Shift, WallClock, as_moment
from problems.plant.model import Plant
from problems.plant.spreadsheets.hidden_columns import WITHOUT, AsPlanned
from problems.problem import Answer, Problem
from problems.schedules.files import AS_PLANNED, CARRIED_OVER, DATES, SETUP
from problems.schedules.rows import indices

Schedule = dict[str, list[Any]]
Basis = tuple[datetime | None, str | None]  # Of a plan's times: its start, and its unit.


def basis_of(answer: Answer) -> Basis:
    start = answer.details.get("start")
    return None if start is None else as_moment(start, "The plan's start"), answer.details.get("time_unit")


def on_clock(answer: Answer, problem: Problem | None) -> Answer:
    """Return an answer whose times count from the problem's start and in its unit, whatever its own were."""
    return rebased(answer, (problem.start, problem.time_unit) if isinstance(problem, Plant) else (None, None))


def rebased(answer: Answer, basis: Basis) -> Answer:
    """Return an answer with numbers alone. If it shows which were edited, it has each row as it was planned too."""
    if answer.schedule is None:
        return answer
    start, unit = own = basis_of(answer)
    if start is None and set(DATES) <= answer.schedule.keys():
        own = (start, unit) = basis
    schedule = _reconciled(answer.schedule, WallClock(start, unit or "minutes") if start else None)
    if (shift := Shift.between(own, basis)) == Shift():
        return replace(answer, schedule=schedule)
    jobs = [
        job | {"done": shift.moment(job["done"]), "late": shift.length(job["late"])}
        for job in answer.details.get("jobs", ())
    ]
    return replace(answer, schedule=_shifted(schedule, shift), details=answer.details | {"jobs": jobs})


def _shifted(schedule: Schedule, shift: Shift) -> Schedule:
    conversions: dict[str, Any] = {
        **dict.fromkeys(("start", "end", *SETUP), shift.moment),
        AS_PLANNED: lambda own: own and own._replace(start=shift.moment(own.start), end=shift.moment(own.end)),
        CARRIED_OVER: lambda own: own.shifted(shift),
    }
    return schedule | {
        name: [*map(convert, schedule[name])] for name, convert in conversions.items() if name in schedule
    }


def _reconciled(schedule: Schedule, clock: WallClock | None) -> Schedule:
    """Dates count, except where the sheet shows that only a number was edited."""
    times = {name: cells for name, cells in schedule.items() if name not in DATES}
    planned = schedule.get(AS_PLANNED)
    if clock is not None and set(DATES) <= schedule.keys():
        times |= {name: _by_dates(schedule, name, clock) for name in ("start", "end")}
        if planned is None and {"start", "end"} <= schedule.keys():
            planned = _as_the_numbers_say(schedule, times)
    elif not {"start", "end"} <= schedule.keys():
        raise InputError("The schedule has dates, and the problem has none. Say when the plan begins, with --start.")
    if planned is None:
        return times
    moves = [start - own.start if own else 0 for start, own in zip(times["start"], planned, strict=True)]
    for name in filter(times.__contains__, SETUP):  # A setup moves with its operation.
        times[name] = [setup + move for setup, move in zip(times[name], moves, strict=True)]
    if clock and 2 * sum(map(bool, moves)) > len(moves) > 1 and not any(own and own.origin for own in planned):
        return {name: cells for name, cells in times.items() if name != AS_PLANNED}  # It had another start.
    return times | {AS_PLANNED: list(map(_with_the_machine_if_edited, planned, schedule["machine"]))}


def _by_dates(schedule: Schedule, name: str, clock: WallClock) -> list[float]:
    moments, blank = (
        [as_moment(cell, f"The {name}_at") for cell in schedule[f"{name}_at"]],
        [None] * len(schedule["job"]),
    )
    has_seconds, found = any(moment.second for moment in moments), []
    for number, moment, own in zip(schedule.get(name, blank), moments, schedule.get(AS_PLANNED, blank), strict=True):
        before = own and getattr(own, name)
        is_unedited = own is not None and _shows(moment, before, clock, has_seconds)
        if is_unedited and (number is None or _is_cut_short(number, before)):
            found.append(as_time(before, name, signed=True))
        elif number is not None and (is_unedited or _shows(moment, number, clock, has_seconds)):
            found.append(number)
        else:
            found.append(as_time(clock.time_of(moment), name, signed=True))
    return found


def _as_the_numbers_say(schedule: Schedule, times: Schedule) -> list[AsPlanned] | None:
    if all(schedule[name] == times[name] for name in ("start", "end")):
        return None
    warnings.warn("The schedule's dates and numbers disagree. The dates count.", SkerryWarning, stacklevel=2)
    return list(map(AsPlanned, schedule["start"], schedule["end"]))


def _with_the_machine_if_edited(planned: AsPlanned | None, machine: Any) -> AsPlanned | None:
    if planned is None or planned.machine is None:
        return planned
    machine = WITHOUT if machine is None else machine
    is_the_same = planned.machine == str(machine) or indices([planned.machine], [machine])[0] == 0
    return planned._replace(machine=None) if is_the_same else planned


def _shows(moment: datetime, time: float, clock: WallClock, has_seconds: bool) -> bool:
    """Whether a date is how a time is shown. A sheet that was saved as CSV has lost its seconds."""
    behind = (time - clock.time_of(moment)) * clock.seconds
    return abs(behind) <= 1 if has_seconds else -30.5 <= behind < 59.9


def _is_cut_short(number: float, exact: float) -> bool:
    """Whether a number is another in the ten digits that a spreadsheet shows."""
    return isclose(number, exact, rel_tol=1e-9)
