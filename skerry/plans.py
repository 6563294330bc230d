"""Plans that were made earlier: a result, a run folder, a solution file, or a table."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from cluster.run.result import Result
from cluster.storage.checkpoints import Checkpoints
from problems.errors import InputError, SkerryError
from problems.plant.answers import labels_of
from problems.plant.description.past import Past
from problems.plant.explaining.comparison import Comparison, compared
from problems.plant.model import Plant
from problems.plant.replanning import as_it_stands, with_the_past_of
from problems.plant.replanning.kept_plan import KeptPlan
from problems.plant.spreadsheets.hidden_columns import WITHOUT, carried_over
from problems.problem import Answer, Problem
from problems.readers.answer_times import basis_of, on_clock, rebased
from problems.readers.answers import read_as_written
from problems.readers.files.frames import frame_grid, is_frame
from problems.readers.options import ReadingOptions
from problems.readers.schedule_sheets import from_sheets
from problems.schedules.files import AS_PLANNED, CARRIED_OVER, SETUP
from problems.shop.model import JobShop

PlanLike = Result | str | os.PathLike[str] | Any


class EarlierPlan:
    """A solution with its own times, and what it remembers of its problem."""

    def __init__(self, source: PlanLike, date_order: str | None = None) -> None:
        self.source = source
        if isinstance(source, Result):
            self.written = source.answer
        elif is_frame(source):
            self.written = from_sheets([frame_grid(source)], date_order)
        elif isinstance(source, str | os.PathLike):
            self.written = read_as_written(Path(source), date_order)
        else:
            raise InputError(f"A plan must be a result, a run folder, a solution file or a table, not {source!r:.60}.")

    @cached_property
    def plant(self) -> Plant | None:
        """The plant that it was made for, if it is that of a run."""
        if isinstance(self.source, Result):
            return self.source.problem if isinstance(self.source.problem, Plant) else None
        if is_frame(self.source):
            return None
        path = Path(self.source).expanduser()
        with suppress(SkerryError, OSError):
            folder = path.parent if path.name == "best.json" else path
            if (folder / "run.json").exists() and (state := Checkpoints(folder).read_problem()[0])[
                "kind"
            ] == Plant.kind:
                return Plant.from_state(state)
        return None

    @cached_property
    def answer(self) -> Answer:
        """With all that a sheet of it would carry over."""
        plant, schedule = self.plant, self.written.schedule
        if plant is None or schedule is None or not _is_in_order(schedule, plant):
            return self.written
        return replace(
            self.written, schedule=schedule | labels_of(plant) | {CARRIED_OVER: carried_over(plant, schedule)}
        )

    @cached_property
    def facts(self) -> dict[str, Any]:
        carried = (self.answer.schedule or {}).get(CARRIED_OVER, ())
        return next((own.plan for own in carried if own.plan), {})

    @property
    def objective(self) -> str | None:
        return self.written.details.get("objective_name") or self.facts.get("objective")

    def options_for(self, given: ReadingOptions) -> ReadingOptions:
        """Return the options with which to read the next export."""
        if (schedule := self.answer.schedule) is None:
            return given
        start, unit = basis_of(self.written)
        absent = (part for own in schedule.get(CARRIED_OVER, ()) for part in own.absent)
        return given.after(start, self.facts.get("unit") or unit, {*schedule["job"], *absent})

    def in_its_unit(self, problem: Problem) -> Problem:
        unit = basis_of(self.written)[1]
        if isinstance(problem, JobShop) and problem.time_unit and unit not in (None, problem.time_unit):
            problem = problem.as_plant()
        return problem.in_unit(unit) if isinstance(problem, Plant) else problem

    def with_its_past(self, problem: Problem) -> Problem:
        """Return a problem as it stood when this plan was made, if that was not the first."""
        if "now" not in self.facts or not isinstance(problem, Plant | JobShop):
            return problem
        plant = problem.as_plant() if isinstance(problem, JobShop) else problem
        if plant.past != Past():
            return plant
        if self.plant and (self.plant.start, self.plant.time_unit) == (plant.start, plant.time_unit):
            return with_the_past_of(plant, self.plant)
        unedited = _as_planned(on_clock(self.answer, plant))
        with suppress(InputError):  # The check will say what is wrong.
            return as_it_stands(plant, unedited, max(0, KeptPlan(unedited).facts["now"]))
        return problem


def compare(first: PlanLike, second: PlanLike, *, dates: str | None = None) -> Comparison:
    """Say how a second plan differs from a first: which orders are late or have moved, and which work lists differ.

    Parameters
    ----------
    first, second
        Each a result, a run folder or a schedule sheet. If the second was made with `keep`, only work counts that had
        not begun by then. All times are the second's.
    dates
        ``dmy`` or ``mdy``, where a sheet does not tell day from month.
    """
    order = ReadingOptions.of({"dates": dates}).dates
    plans = [EarlierPlan(source, order).answer for source in (first, second)]
    start, unit = basis_of(plans[1])
    old, new = (KeptPlan(rebased(answer, (start, unit))) for answer in plans)
    return compared(*new.beside(old), unit or basis_of(plans[0])[1])


def _is_in_order(schedule: dict[str, list[Any]], plant: Plant) -> bool:
    """Whether a schedule lists a plant's operations as Skerry does."""
    steps = [(job.name, step) for job in plant.jobs for step in range(len(job.operations))]
    machines = {None, *(machine.name for machine in plant.machines)}
    return steps == list(zip(schedule["job"], schedule["operation"], strict=True)) and machines >= {
        *schedule["machine"]
    }


def _as_planned(answer: Answer) -> Answer:
    schedule = {name: list(cells) for name, cells in (answer.schedule or {}).items() if name != "pinned"}
    for row, planned in enumerate(schedule.pop(AS_PLANNED, ())):
        if planned is not None:
            for name in filter(schedule.__contains__, SETUP):
                schedule[name][row] += planned.start - schedule["start"][row]
            schedule["start"][row], schedule["end"][row] = planned.start, planned.end
            if planned.machine is not None:
                schedule["machine"][row] = None if planned.machine == WITHOUT else planned.machine
    for name in ("mode", "crews") if CARRIED_OVER in schedule else ():
        if name in schedule:
            carried = (getattr(own, name) for own in schedule[CARRIED_OVER])
            schedule[name] = [cell if own is None else own for own, cell in zip(carried, schedule[name], strict=True)]
    return replace(answer, schedule=schedule)
