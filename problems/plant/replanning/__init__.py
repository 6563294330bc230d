"""Planning again: what has begun stays, and the rest of the old plan is where the search starts."""

import re
from numbers import Real
from typing import Any

from problems.errors import InputError
from problems.inputs.values import as_time
from problems.plant.description.wall_clock import as_moment
from problems.plant.model import Plant
from problems.plant.replanning.history import past_of
from problems.plant.replanning.kept_rows import kept_rows
from problems.plant.replanning.warm_start import warm_start
from problems.problem import Answer


def replanned(plant: Plant, old: Answer, now: Any) -> tuple[Plant, Answer]:
    """Return the plant as it stands at `now`, and the old plan mended to fit it."""
    if old.schedule is None:
        raise InputError("The plan to keep has no schedule.")
    rows, moment = kept_rows(plant, old.schedule), _time_of(plant, now)
    if not rows:
        raise InputError(f"The plan to keep has none of the operations of {plant.name}.")
    current = plant.with_past(past_of(plant, rows, moment))
    return current, current.answer(warm_start(current, rows))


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
