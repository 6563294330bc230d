"""A schedule has its times as numbers, as dates, or as both. After an edit, the two may disagree."""

import warnings
from dataclasses import replace
from datetime import datetime
from math import isclose
from typing import Any

from problems.errors import InputError, SkerryWarning
from problems.inputs.values import as_time
from problems.plant.description.wall_clock import WallClock, as_moment
from problems.plant.model import Plant
from problems.problem import Answer, Problem
from problems.schedules.files import AS_PLANNED


def on_clock(answer: Answer, problem: Problem | None) -> Answer:
    """Return an answer whose times count from the problem's start, whatever its own was."""
    if answer.schedule is None:
        return answer
    clock = problem.clock if isinstance(problem, Plant) else None
    return replace(answer, schedule=_reconciled(answer.schedule, clock))


def _reconciled(schedule: dict[str, list[Any]], clock: WallClock | None) -> dict[str, list[Any]]:
    """Return the schedule with numbers alone.

    Dates count, except where the sheet shows that only a number was edited.
    """
    times = {name: cells for name, cells in schedule.items() if name not in ("start_at", "end_at", AS_PLANNED)}
    if clock is None or not {"start_at", "end_at"} <= schedule.keys():
        if not {"start", "end"} <= schedule.keys():
            raise InputError(
                "The schedule has dates, and the problem has none. Say when the plan begins, with --start."
            )
        return times
    blank = [None] * len(schedule["job"])
    planned = [_planned(cell) for cell in schedule.get(AS_PLANNED, blank)]
    dates = {name: [as_moment(cell, f"The {name}_at") for cell in schedule[f"{name}_at"]] for name in ("start", "end")}
    has_seconds = any(moment.second for moments in dates.values() for moment in moments)
    disagreed = False
    for side, (name, moments) in enumerate(dates.items()):
        times[name] = []
        for number, moment, before in zip(schedule.get(name, blank), moments, planned, strict=True):
            is_unedited = before is not None and _shows(moment, before[side], clock, has_seconds)
            agrees = number is not None and _shows(moment, number, clock, has_seconds)
            disagreed |= before is None and number is not None and not agrees
            if before is not None and is_unedited and (number is None or _is_cut_short(number, before[side])):
                times[name].append(as_time(before[side], name, signed=True))
            elif number is not None and (agrees or is_unedited):
                times[name].append(number)
            else:
                times[name].append(as_time(clock.time_of(moment), name, signed=True))
    if disagreed:
        warnings.warn("The schedule's dates and numbers disagree. The dates count.", SkerryWarning, stacklevel=2)
    if "setup_start" in times and "start" in schedule:  # A setup moves with its operation.
        moved = zip(times["setup_start"], times["start"], schedule["start"], strict=True)
        times["setup_start"] = [setup + new - old for setup, new, old in moved]
    return times


def _shows(moment: datetime, time: float, clock: WallClock, has_seconds: bool) -> bool:
    """Whether a date is how a time is shown. A sheet that was saved as CSV has lost its seconds."""
    behind = (time - clock.time_of(moment)) * clock.seconds
    return abs(behind) <= 1 if has_seconds else -30.5 <= behind < 59.9


def _is_cut_short(number: float, exact: float) -> bool:
    """Whether a number is another in the ten digits that a spreadsheet shows."""
    return isclose(number, exact, rel_tol=1e-9)


def _planned(cell: Any) -> tuple[float, float] | None:
    try:
        start, end = map(float, str(cell).split(" to "))
    except ValueError:
        return None
    return start, end
