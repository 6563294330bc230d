"""A schedule has its times as numbers, as dates, or as both. After an edit, the two may disagree."""

import warnings
from dataclasses import replace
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
    second, blank = 1 / clock.seconds, [None] * len(schedule["job"])
    planned = [_planned(cell) for cell in schedule.get(AS_PLANNED, blank)]
    disagreed = False
    for side, name in enumerate(("start", "end")):
        times[name] = []
        for number, moment, before in zip(schedule.get(name, blank), schedule[f"{name}_at"], planned, strict=True):
            by_date = clock.time_of(as_moment(moment, f"The {name}_at"))
            is_unedited = before is not None and abs(by_date - before[side]) <= second
            agrees = number is not None and abs(by_date - number) <= second
            disagreed |= before is None and number is not None and not agrees
            times[name].append(
                number if number is not None and (agrees or is_unedited) else as_time(by_date, name, signed=True)
            )
    if disagreed:
        warnings.warn("The schedule's dates and numbers disagree. The dates count.", SkerryWarning, stacklevel=2)
    if "setup_start" in times and "start" in schedule:  # A setup moves with its operation.
        moved = zip(times["setup_start"], times["start"], schedule["start"], strict=True)
        times["setup_start"] = [setup + new - old for setup, new, old in moved]
    return times


def _planned(cell: Any) -> tuple[float, float] | None:
    try:
        start, end = map(float, str(cell).split(" to "))
    except ValueError:
        return None
    return start, end
