"""The plant model: one problem for every combination of features, under five objectives."""

import json
import os
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from datetime import datetime
from math import isclose
from pathlib import Path
from typing import Any, Self

import numpy as np

from problems.errors import InputError, SkerryWarning, suggestion, unknown
from problems.inputs.units import MAX_DECIMALS, MINUTES, counted, from_ticks, number
from problems.inputs.values import is_collection
from problems.plant.checker import check_plan
from problems.plant.costs import PlantCost
from problems.plant.description.conversion import Conversion
from problems.plant.description.parts import Job, Machine, parts_of
from problems.plant.description.past import Begun, Past, Prepared
from problems.plant.description.records import job_from, machine_from, record_of, refuse_unknown_keys
from problems.plant.description.wall_clock import WallClock, as_moment, spell_length
from problems.plant.lateness import late_jobs
from problems.plant.spreadsheets.plan_workbook import MOST_ROWS, SECONDS_PER_ROW, PlanWorkbook
from problems.plant.timing.numbered import NEVER_DUE, Numbered
from problems.plant.timing.timetable import timetable
from problems.problem import Answer, Cost, Problem, Verdict
from problems.schedules.files import schedule_csv
from problems.schedules.rows import indices, match_rows

OBJECTIVES = ("makespan", "tardiness", "late-jobs", "max-tardiness", "flow-time")
BY_DUE_DATES = ("tardiness", "late-jobs", "max-tardiness")
KEYS = ("problem", "name", "objective", "time_unit", "start", "machines", "jobs")


class Plant(Problem):
    """A job shop with alternative machines, setups, calendars, due dates and assemblies, in any combination.

    A solution vector lists one mode of each operation, in an order in which they can start. Modes are the pairs of an
    operation and a machine that can run it, counted from 0 in the order given.

    Parameters
    ----------
    jobs
        Each a `Job`.
    machines
        A `Machine` for each one that has a calendar or changeovers. Any other is always open.
    objective
        ``makespan``; the weighted ``tardiness``, ``late-jobs`` or ``flow-time``; or ``max-tardiness``. Among equals
        the search prefers the shorter plan.
    start
        The date and time of time 0. With it, results have dates too.
    time_unit
        ``seconds``, ``minutes``, ``hours`` or ``days``. With a `start`, the default is minutes.

    Examples
    --------
    >>> from skerry import Job, Operation
    >>> shaft = Job("Shaft", [Operation({"Mill 1": 30, "Mill 2": 45}, setup=15)])
    >>> pump = Job("Pump", [Operation({"Bench": 50})], after=["Shaft"], due=90)
    >>> Plant([shaft, pump], objective="tardiness")
    <plant: plant, 2 jobs, 3 machines, 2 operations, alternative machines, setups, due dates, assemblies>
    """

    kind = "plant"
    space = "operators.plant.space.space_for"
    objective_name = "objective"  # Each plant has its own.
    settling = 500
    origin: str | None = None  # For a plant from tables: which sheet and column served as what.

    def __init__(
        self,
        jobs: Iterable[Job],
        machines: Iterable[Machine] = (),
        *,
        objective: str = "makespan",
        start: datetime | str | None = None,
        time_unit: str | None = None,
        name: str = "plant",
    ) -> None:
        if time_unit is not None and time_unit not in tuple(MINUTES):
            raise unknown("time unit", time_unit, MINUTES)
        self.name = name
        self.start = None if start is None else as_moment(start, "The start")
        self.time_unit = time_unit or ("minutes" if self.start else None)
        self.jobs, self.machines = _completed(
            parts_of(jobs, Job, "The jobs"), parts_of(machines, Machine, "The machines")
        )
        self.past = Past()
        self.numbered = Numbered(self.jobs, self.machines, self.past)
        if self.numbered.is_rounded:  # The checker goes by the parts, so they must have the times that are planned.
            rounding = Conversion(lambda time: round(time, MAX_DECIMALS))
            self.jobs, self.machines = (*map(rounding.job, self.jobs),), (*map(rounding.machine, self.machines),)
            self.numbered = Numbered(self.jobs, self.machines, self.past)
        self._set_objective(objective)

    def _set_objective(self, objective: str) -> None:
        if objective not in OBJECTIVES:
            raise unknown("objective", objective, OBJECTIVES)
        self.objective = self.objective_name = objective
        self.breaks_ties = objective != "makespan"

    @classmethod
    def from_dict(cls, record: Mapping[str, Any], name: str = "plant") -> Self:
        """Build a plant from the content of its JSON file. `name` counts if that has none."""
        refuse_unknown_keys(record, KEYS, "The plant")
        if record.get("problem", "plant") != "plant":
            raise InputError(f"This is laid out as a plant, not as {record['problem']!r}.")
        jobs, machines = record.get("jobs"), record.get("machines") or ()
        for key, listed in (("jobs", jobs), ("machines", machines)):
            if not is_collection(listed) or isinstance(listed, Mapping):
                raise InputError(f"The plant must have a list of {key!r}.")
        options = {key: record[key] for key in ("objective", "start", "time_unit") if record.get(key) is not None}
        return cls(
            [job_from(job, index) for index, job in enumerate(jobs or ())],
            [machine_from(machine, index) for index, machine in enumerate(machines)],
            name=str(record.get("name") or name),
            **options,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the plant's JSON file."""
        clock = {"time_unit": self.time_unit, "start": self.start.isoformat() if self.start else None}
        return {
            "problem": self.kind,
            "objective": self.objective,
            **{key: value for key, value in clock.items() if value},
            "machines": record_of(self.machines),
            "jobs": record_of(self.jobs),
        }

    def to_json(self) -> str:
        """Return the text of the plant's JSON file, with a line for each machine and each job."""
        entries = []
        for key, value in self.to_dict().items():
            if isinstance(value, list):
                lines = ",\n  ".join(json.dumps(item, ensure_ascii=False) for item in value)
                entries.append(f'"{key}": [\n  {lines}]')
            else:
                entries.append(f'"{key}": {json.dumps(value)}')
        return "{" + ",\n ".join(entries) + "}\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the plant as JSON, which `read` takes back."""
        Path(path).expanduser().write_text(self.to_json(), "utf-8")

    def configured(self, objective: str | None = None, rounding: str | None = None) -> Self:
        super().configured(rounding=rounding)
        if objective is None:
            return self
        changed = copy(self)
        changed._set_objective(objective)
        if objective in BY_DUE_DATES and not self.has_due_dates:
            message = f"No job of {self.name} has a due date, so none can be late, and the {objective} is 0."
            warnings.warn(message, SkerryWarning, stacklevel=2)
        return changed

    def with_past(self, past: Past) -> Self:
        """Return the plant as it stands once some of its operations have begun."""
        changed = copy(self)
        changed.past, changed.numbered = past, Numbered(self.jobs, self.machines, past)
        return changed

    @property
    def size(self) -> int:
        return len(self.numbered.job)

    @property
    def has_due_dates(self) -> bool:
        return bool(np.any(self.numbered.due < NEVER_DUE))

    @property
    def clock(self) -> WallClock | None:
        return WallClock(self.start, self.time_unit or "minutes") if self.start else None

    def features(self) -> list[str]:
        """Name what the plant has beyond a classic job shop."""
        numbered = self.numbered
        present = {
            "alternative machines": len(numbered.operation) > self.size,
            "setups": numbered.setup.any() or any(any(table.values()) for table in numbered.changeovers),
            "calendars": not all(calendar.always_open for calendar in numbered.calendars),
            "waits": numbered.wait.any(),
            "release dates": numbered.release.any(),
            "due dates": self.has_due_dates,
            "assemblies": any(numbered.parts),
            "a past": self.past != Past(),
        }
        return [feature for feature, has in present.items() if has]

    def describe(self) -> str:
        counts = {"job": len(self.jobs), "machine": len(self.machines), "operation": self.size}
        parts = ["plant", *(counted(count, noun) for noun, count in counts.items())]
        parts += [feature for feature in self.features() if feature != "a past"]
        if self.time_unit:
            parts.append(f"times in {self.time_unit}")
        if self.past != Past():
            parts.append(f"{counted(len(self.past.begun), 'operation')} begun by {self.spell(self.past.now)}")
        return ", ".join(parts)

    def impossibility(self) -> str | None:
        return self.numbered.impossibility

    def spell(self, time: float) -> str:
        """Write a point in time, as a date if the plant has a start."""
        return clock.spell(time) if (clock := self.clock) else number(time)

    def answer(self, vector: np.ndarray) -> Answer:
        numbered, times = self.numbered, timetable(self.numbered, vector)
        for begun in self.past.begun:
            op = numbered.first[begun.job] + begun.step
            times.setup_start[op], times.start[op] = numbered.ticks(begun.setup_start), numbered.ticks(begun.start)
        names = np.array([job.name for job in self.jobs], object)
        schedule = {
            "job": names[numbered.job].tolist(),
            "operation": (np.arange(self.size) - numbered.first[numbered.job]).tolist(),
            "machine": np.array([machine.name for machine in self.machines], object)[times.machine].tolist(),
            "start": self._in_units(times.start),
            "end": self._in_units(times.end),
            "setup_start": self._in_units(times.setup_start),
        }
        details: dict[str, Any] = {"objective_name": self.objective, "makespan": max(self._in_units(times.done))}
        if self.time_unit:
            details["time_unit"] = self.time_unit
        if clock := self.clock:
            schedule |= {"start_at": clock.iso(schedule["start"]), "end_at": clock.iso(schedule["end"])}
            details["start"] = clock.start.isoformat()
        done, late = self._in_units(times.done), self._in_units(np.maximum(0, times.done - numbered.due))
        details["jobs"] = [
            {"job": job.name, "done": done[at], "due": job.due, "late": late[at]} for at, job in enumerate(self.jobs)
        ]
        return Answer(self.in_user_units(self.objective_of(times.done)), schedule, details=details)

    def objective_of(self, done: np.ndarray) -> float:
        """Return the objective in the search's units, given the tick at which each job is done."""
        numbered = self.numbered
        late = np.maximum(0, done - numbered.due)
        match self.objective:
            case "tardiness":
                return float((numbered.weight * late).sum())
            case "late-jobs":
                return float(numbered.weight[late > 0].sum())
            case "max-tardiness":
                return float(late.max())
            case "flow-time":
                return float((numbered.weight * (done - numbered.release)).sum())
        return float(done.max())

    def cost_of(self, done: np.ndarray) -> Cost:
        """Return a solution's cost, given the tick at which each job is done."""
        return PlantCost(self.objective_of(done), float(done.max())).as_cost(self.breaks_ties)

    def cost_of_answer(self, answer: Answer) -> Cost:
        return self.cost_of(np.array([self.numbered.ticks(row["done"]) for row in answer.details["jobs"]]))

    def violations(self, answer: Answer) -> Verdict:
        return check_plan(self, answer.schedule)

    def vector(self, answer: Answer) -> np.ndarray:
        schedule, numbered = answer.schedule or {}, self.numbered
        rows = match_rows([job.name for job in self.jobs], numbered.first, schedule)[0]
        machine = indices([machine.name for machine in self.machines], schedule["machine"])[rows]
        modes = np.flatnonzero(numbered.machine == machine[numbered.operation])
        return modes[numbered.in_order(np.array(schedule["start"])[rows])]

    def state(self) -> dict[str, Any]:
        return {"plant": json.dumps(self.to_dict()), "past": json.dumps(self.past), "origin": self.origin}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        plant = cls.from_dict(json.loads(state["plant"]), state["name"])
        plant.origin = state["origin"]
        now, begun, prepared = json.loads(state["past"])
        past = Past(now, tuple(map(Begun._make, begun)), tuple(map(Prepared._make, prepared)))
        return plant if past == Past() else plant.with_past(past)

    def files(self, answer: Answer) -> dict[str, bytes]:
        files = {"schedule.csv": schedule_csv(answer.schedule or {})}
        if self._has_workbook:
            workbook = PlanWorkbook(self.name, self.jobs, self.clock, self.time_unit)
            machines = [machine.name for machine in self.machines]
            files["schedule.xlsx"] = workbook.write(answer.schedule or {}, answer.details["jobs"], machines)
        return files

    @property
    def _has_workbook(self) -> bool:
        return bool(self.origin or self.start) and self.size <= MOST_ROWS

    @property
    def reporting_seconds(self) -> float:
        return self.size * (15e-6 + (SECONDS_PER_ROW if self._has_workbook else 0))

    def spell_objective(self, objective: float | None) -> str:
        if objective is None or self.objective == "late-jobs":
            return number(objective)
        return spell_length(objective, self.time_unit)

    def summary(self, answer: Answer) -> dict[str, str]:
        if "jobs" not in answer.details:
            return {}
        facts, makespan = {}, answer.details["makespan"]
        if clock := self.clock:
            facts["plan"] = f"{clock.spell(0, weekday=True)} to {clock.spell(makespan, weekday=True)}"
        elif self.breaks_ties:
            facts["makespan"] = spell_length(makespan, self.time_unit)
        return facts | late_jobs(answer.details["jobs"], self.time_unit, self.objective)

    def agree(self, claimed: float, objective: float) -> bool:
        return abs(claimed - objective) < 5e-7 + 1e-12 * abs(objective)

    @property
    def _objective_decimals(self) -> int:
        times = 0 if self.objective == "late-jobs" else self.numbered.decimals
        weights = 0 if self.objective in ("makespan", "max-tardiness") else self.numbered.weight_decimals
        return times + weights

    def in_user_units(self, objective: float) -> float:
        decimals = self._objective_decimals
        return int(objective) / 10**decimals if decimals else int(objective)

    def in_search_units(self, objective: float) -> float:
        scaled = objective * 10**self._objective_decimals
        return round(scaled) if isclose(scaled, round(scaled), rel_tol=1e-15) else scaled

    def in_time_units(self, ticks: int) -> float:
        return self._in_units(np.array([ticks]))[0]

    def _in_units(self, ticks: np.ndarray) -> list[float]:
        return from_ticks(ticks, self.numbered.decimals).tolist()


def _completed(jobs: tuple[Job, ...], listed: tuple[Machine, ...]) -> tuple[tuple[Job, ...], tuple[Machine, ...]]:
    """List every machine, and give each one spelling: JSON's keys are text, even where a machine is named 7."""
    if not jobs:
        raise InputError("A plant needs at least one job.")
    for noun, parts in (("jobs", jobs), ("machines", listed)):
        for name, count in Counter(str(part.name) for part in parts).most_common(1):
            if count > 1:
                raise InputError(f"{count} {noun} are named {name}.")
    used = dict.fromkeys(name for job in jobs for operation in job.operations for name in operation.on)
    machines = {str(machine.name): machine for machine in listed}
    idle = machines.keys() - set(map(str, used))
    for name in (name for name in used if str(name) not in machines):
        if hint := suggestion(str(name), idle):
            warnings.warn(f"Machine {name} is not listed, and so is always open.{hint}", SkerryWarning, stacklevel=3)
        machines[str(name)] = Machine(name)
    if any(machines[str(name)].name != name for name in used):
        jobs = tuple(_respelt(job, machines) for job in jobs)
    return jobs, tuple(machines.values())


def _respelt(job: Job, machines: dict[str, Machine]) -> Job:
    ons = [{machines[str(name)].name: time for name, time in operation.on.items()} for operation in job.operations]
    return replace(job, operations=[replace(op, on=on) for op, on in zip(job.operations, ons, strict=True)])
