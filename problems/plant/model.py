"""The plant model: one problem for every combination of features, under any sum of its objectives."""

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
from problems.inputs.origin import Reading
from problems.inputs.units import MAX_DECIMALS, MINUTES, counted, from_ticks, number
from problems.plant.answers import answer_of, choices_in
from problems.plant.checker import check_plan
from problems.plant.costs import PlantCost, Pricing
from problems.plant.description.conversion import Conversion
from problems.plant.description.objectives import BY_DUE_DATES, COUNTS, OBJECTIVES, Terms, name_of, terms_of
from problems.plant.description.parts import Job, Machine, parts_of
from problems.plant.description.past import Past
from problems.plant.description.records import job_from, listed, part_from, record_of, refuse_unknown_keys
from problems.plant.description.resources import Crew, Material, Resources, Tool
from problems.plant.description.wall_clock import Shift, WallClock, as_moment, spell_length
from problems.plant.explaining.comparison import Comparison
from problems.plant.explaining.lateness import late_jobs
from problems.plant.spreadsheets.hidden_columns import MOST_EDITED, hidden_columns
from problems.plant.spreadsheets.plan_workbook import MOST_ROWS, SECONDS_PER_ROW, PlanWorkbook
from problems.plant.timing.assignments import Assignments
from problems.plant.timing.numbered import NEVER_DUE, Numbered
from problems.plant.timing.timetable import timetable
from problems.problem import Answer, Cost, Problem, Solution, Verdict
from problems.schedules.files import schedule_csv
from problems.schedules.rows import indices, match_rows

KEYS = ("problem", "name", "objective", "time_unit", "start", "machines", "crews", "tools", "materials", "jobs")
LISTED = {"machines": Machine, "crews": Crew, "tools": Tool, "materials": Material}
FOR_LATER = ("step", "partly_done")  # Of an operation.


class Plant(Problem):
    """A job shop with any of: alternative machines, setups, calendars, due dates, assemblies, crews, tools, materials.

    A solution vector lists one mode of each operation, in an order in which they can start. Modes are the pairs of an
    operation and a machine that can run it, counted from 0 in the order given. Skills make one for each crew.

    Parameters
    ----------
    jobs
        Each a `Job`.
    machines
        A `Machine` for each one that has a calendar or changeovers. Any other is always open.
    crews, tools, materials
        Each a `Crew`, a `Tool` or a `Material` that operations name in their needs.
    objective
        ``makespan``; the weighted ``tardiness``, ``late-jobs`` or ``flow-time``; or ``max-tardiness``. Or a sum
        of those, of ``setup-time`` and of ``changes``, as in ``{"tardiness": 1, "setup-time": 0.5}`` or
        ``"tardiness + 30*changes"``. Among equals the search prefers fewer changes, and then the shorter plan.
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
    space = "operators.plant.choosing.space_for"
    objective_name = "objective"  # Each plant has its own.
    settling = 500
    origin: str | None = None  # For a plant from tables: which sheet and column served as what.
    reading = Reading()

    def __init__(
        self,
        jobs: Iterable[Job],
        machines: Iterable[Machine] = (),
        *,
        crews: Iterable[Crew] = (),
        tools: Iterable[Tool] = (),
        materials: Iterable[Material] = (),
        objective: str | Terms = "makespan",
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
        self.past, self.resources = Past(), Resources.of(crews, tools, materials)
        self.resources.refuse_wrong_names(self.jobs, self.machines)
        self.numbered = Numbered(self.jobs, self.machines, self.past, self.resources)
        if self.numbered.is_rounded:  # The checker goes by the parts, so they must have the times that are planned.
            rounding = Conversion(lambda time: round(time, MAX_DECIMALS))
            self.jobs, self.machines = (*map(rounding.job, self.jobs),), (*map(rounding.machine, self.machines),)
            self.resources = rounding.resources(self.resources)
            self.numbered = Numbered(self.jobs, self.machines, self.past, self.resources)
        self._set_objective(objective)

    def _set_objective(self, objective: str | Terms) -> None:
        self.terms = terms_of(objective)
        self.objective = self.objective_name = name_of(self.terms)
        self.pricing = Pricing(self.terms, self.numbered, counts_changes=bool(self.past.outcomes))
        self.breaks_ties = self.pricing.breaks_ties

    @classmethod
    def from_dict(cls, record: Mapping[str, Any], name: str = "plant") -> Self:
        """Build a plant from the content of its JSON file. `name` counts if that has none."""
        refuse_unknown_keys(record, KEYS, "The plant")
        if record.get("problem", "plant") != "plant":
            raise InputError(f"This is laid out as a plant, not as {record['problem']!r}.")
        jobs = listed(record, "jobs", "The plant")
        options = {key: record[key] for key in ("objective", "start", "time_unit") if record.get(key) is not None}
        for key in filter(record.get, LISTED):
            options[key] = [part_from(LISTED[key], own, at) for at, own in enumerate(listed(record, key, "The plant"))]
        return cls([job_from(job, at) for at, job in enumerate(jobs)], name=str(record.get("name") or name), **options)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the plant's JSON file."""
        return self._record(without=())

    def _record(self, without: tuple[str, ...]) -> dict[str, Any]:
        clock = {"time_unit": self.time_unit, "start": self.start.isoformat() if self.start else None}
        return {
            "problem": self.kind,
            "objective": self.objective if self.objective in self.terms else dict(self.terms),
            **{key: value for key, value in clock.items() if value},
            "machines": record_of(self.machines),
            **{key: record_of(getattr(self, key)) for key in ("crews", "tools", "materials") if getattr(self, key)},
            "jobs": record_of(self.jobs, without),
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

    def configured(self, objective: str | Terms | None = None, rounding: str | None = None) -> Self:
        super().configured(rounding=rounding)
        if objective is None:
            return self
        changed = copy(self)
        changed._set_objective(objective)
        for term in (term for term in changed.terms if term in BY_DUE_DATES and not self.has_due_dates):
            message = f"No job of {self.name} has a due date, so none can be late, and the {term} is 0."
            warnings.warn(message, SkerryWarning, stacklevel=2)
        return changed

    def with_past(self, past: Past) -> Self:
        """Return the plant as it stands once some of its operations have begun."""
        return self._with(past=past)

    def _with(self, **parts: Any) -> Self:
        changed = copy(self)
        vars(changed).update(parts)
        changed.numbered = Numbered(changed.jobs, changed.machines, changed.past, changed.resources)
        changed._set_objective(self.terms)
        return changed

    def with_machines(self, machines: Iterable[Machine]) -> Self:
        """Return the plant with further machines, which none of its operations can use."""
        return self._with(machines=(*self.machines, *machines))

    def in_unit(self, unit: str | None) -> Self:
        """Return the plant with its times in another unit, to six decimals. One that names none is taken to have it."""
        if unit in (None, self.time_unit):
            return self
        scale = Conversion(Shift.between((None, self.time_unit), (None, unit)).length)
        jobs, machines = (*map(scale.job, self.jobs),), (*map(scale.machine, self.machines),)
        reading = self.reading._replace(unit=self.reading.unit or self.time_unit)
        return self._with(
            jobs=jobs, machines=machines, resources=scale.resources(self.resources), time_unit=unit, reading=reading
        )

    @property
    def crews(self) -> tuple[Crew, ...]:
        return self.resources.crews

    @property
    def tools(self) -> tuple[Tool, ...]:
        return self.resources.tools

    @property
    def materials(self) -> tuple[Material, ...]:
        return self.resources.materials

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
        """Name what the plant has beyond a classic job shop. Crews, tools and materials count if they can be short."""
        numbered = self.numbered
        present = {
            "alternative machines": numbered.places > self.size,
            "modes": len(numbered.operation) > numbered.places,
            "setups": numbered.setup.any() or any(any(table.values()) for table in numbered.changeovers),
            "calendars": not all(calendar.always_open for calendar in numbered.calendars),
            "waits": numbered.wait.any(),
            "release dates": numbered.release.any(),
            "due dates": self.has_due_dates,
            "assemblies": any(numbered.parts),
            "a past": self.past != Past(),
            "pins": numbered.pins,
        }
        return [feature for feature, has in present.items() if has] + numbered.constraints

    def describe(self) -> str:
        counts = {"job": len(self.jobs), "machine": len(self.machines), "operation": self.size}
        counts |= {"crew": len(self.crews), "tool": len(self.tools), "material": len(self.materials)}
        parts = ["plant", *(counted(count, noun) for noun, count in counts.items() if count)]
        parts += [feature for feature in self.features() if feature not in ("a past", *LISTED)]
        if self.time_unit:
            parts.append(f"times in {self.time_unit}")
        if self.past != Past():
            parts.append(f"{counted(len(self.past.begun), 'operation')} begun by {self.spell(self.past.now)}")
        return ", ".join([*parts, f"{len(self.past.frozen):,} frozen"] if self.past.frozen else parts)

    def impossibility(self) -> str | None:
        return self.numbered.impossibility

    def spell(self, time: float) -> str:
        """Write a point in time, as a date if the plant has a start."""
        return clock.spell(time) if (clock := self.clock) else number(time)

    def answer(self, vector: np.ndarray) -> Answer:
        return answer_of(self, vector)

    def objective_of(self, done: np.ndarray) -> float:
        """Return the objective in the search's units, given the tick at which each job is done, and no other cost."""
        return self.pricing.objective(self.pricing.values(np.zeros(0, int), done, 0))

    def cost_of(self, done: np.ndarray) -> Cost:
        """Return a solution's cost, given the tick at which each job is done, and no other cost."""
        return self.pricing.as_cost(PlantCost(0, self.objective_of(done), 0, float(done.max())))

    def cost_of_answer(self, answer: Answer) -> Cost:
        return self.solution(answer).cost

    def solution(self, answer: Answer) -> Solution:
        vector = self.vector(answer).astype(np.int32)
        times = timetable(self.numbered, vector)
        return Solution(vector, self.pricing.cost(vector, times.end, times.done, times.setups, times.shortage))

    def violations(self, answer: Answer) -> Verdict:
        return check_plan(self, answer.schedule)

    def vector(self, answer: Answer) -> np.ndarray:
        schedule, numbered = answer.schedule or {}, self.numbered
        rows = match_rows([job.name for job in self.jobs], numbered.first, schedule)[0]
        machine = indices([*(machine.name for machine in self.machines), None], schedule["machine"])[rows]
        modes = np.flatnonzero(numbered.machine == machine[numbered.operation])
        if numbered.resourced:
            choices = choices_in(schedule)
            modes = np.array([numbered.nearest_mode(op, machine[op], choices[row]) for op, row in enumerate(rows)])
        starts = np.array(schedule["start"], np.float64)[rows]
        for begun in self.past.begun:  # Their steps may have overlapped.
            starts[numbered.first[begun.job] + begun.step] = -np.inf
        return modes[numbered.in_order(starts)]

    def state(self) -> dict[str, Any]:
        """What only a later plan needs stands apart, since it has no bearing on this one's solutions."""
        operations = [operation for job in self.jobs for operation in job.operations]
        notes: dict[str, list[Any]] = {}
        if any(operation.step is not None or operation.partly_done for operation in operations):
            notes = {name: [getattr(operation, name) for operation in operations] for name in FOR_LATER}
        notes |= {"reading": list(self.reading)} if self.reading != Reading() else {}
        record, past = json.dumps(self._record(without=FOR_LATER)), json.dumps(self.past.to_list())
        return {"plant": record, "past": past, "origin": self.origin, **({"notes": json.dumps(notes)} if notes else {})}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        record, notes = json.loads(state["plant"]), json.loads(state.get("notes", "{}"))
        for at, operation in enumerate(operation for job in record["jobs"] for operation in job["operations"]):
            operation |= {name: notes[name][at] for name in FOR_LATER if name in notes}
        plant = cls.from_dict(record, state["name"])
        plant.origin, plant.reading = state["origin"], Reading(*notes.get("reading", ()))
        past = Past.from_list(json.loads(state["past"]))
        return plant if past == Past() else plant.with_past(past)

    def files(self, answer: Answer) -> dict[str, bytes]:
        schedule = answer.schedule or {}
        if self.size <= MOST_EDITED:
            schedule = schedule | hidden_columns(self, schedule)
        files = {"schedule.csv": schedule_csv(schedule)}
        if self._has_workbook:
            workbook = PlanWorkbook(self.name, self.jobs, self.clock, self.time_unit)
            assignments = Assignments(self.machines, self.resources) if self.numbered.resourced else None
            names = [machine.name for machine in self.machines]
            files["schedule.xlsx"] = workbook.write(schedule, answer.details, names, assignments)
        return files

    @property
    def _has_workbook(self) -> bool:
        return bool(self.origin or self.start) and self.size <= MOST_ROWS

    @property
    def reporting_seconds(self) -> float:
        return self.size * (15e-6 + 100e-6 * bool(self.resources) + (SECONDS_PER_ROW if self._has_workbook else 0))

    def spell_objective(self, objective: float | None) -> str:
        if objective is None or self.objective in COUNTS or self.objective not in self.terms:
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
        if self.objective not in OBJECTIVES:
            terms = answer.details["terms"].items()
            facts["terms"] = ", ".join(f"{term} {self.spell_term(term, value)}" for term, value in terms)
        facts |= late_jobs(answer.details, self.objective)
        return facts | (Comparison(**answer.details["changed"]).summary() if "changed" in answer.details else {})

    def spell_term(self, term: str, value: float) -> str:
        """Write the value of one term of an objective for people."""
        return number(value) if term in COUNTS else spell_length(value, self.time_unit)

    def agree(self, claimed: float, objective: float) -> bool:
        return abs(claimed - objective) < 5e-7 + 1e-12 * abs(objective)

    def in_user_units(self, objective: float) -> float:
        return self.pricing.in_user_units(objective)

    def in_search_units(self, objective: float) -> float:
        scaled = objective * 10**self.pricing.decimals
        return round(scaled) if isclose(scaled, round(scaled), rel_tol=1e-15) else scaled

    def in_time_units(self, ticks: int) -> float:
        return from_ticks(np.array(ticks), self.numbered.decimals).item()


def _completed(jobs: tuple[Job, ...], listed: tuple[Machine, ...]) -> tuple[tuple[Job, ...], tuple[Machine, ...]]:
    """List every machine, and give each one spelling: JSON's keys are text, even where a machine is named 7."""
    if not jobs:
        raise InputError("A plant needs at least one job.")
    for noun, parts in (("jobs", jobs), ("machines", listed)):
        for name, count in Counter(str(part.name) for part in parts).most_common(1):
            if count > 1:
                raise InputError(f"{count} {noun} are named {name}.")
    used = dict.fromkeys(
        name for job in jobs for operation in job.operations for name in operation.machines() if name is not None
    )
    machines = {str(machine.name): machine for machine in listed}
    idle = machines.keys() - set(map(str, used))
    for stranger in (name for name in used if str(name) not in machines):
        if hint := suggestion(str(stranger), idle):
            message = f"Machine {stranger} is not listed, and so is always open.{hint}"
            warnings.warn(message, SkerryWarning, stacklevel=3)
        machines[str(stranger)] = Machine(stranger)
    if any(machines[str(name)].name != name for name in used):
        jobs = tuple(_respelt(job, machines) for job in jobs)
    return jobs, tuple(machines.values())


def _respelt(job: Job, machines: dict[str, Machine]) -> Job:
    def spelt(name: Any) -> Any:
        return None if name is None else machines[str(name)].name

    operations = [
        replace(
            operation,
            on={spelt(name): time for name, time in operation.on.items()},
            modes=tuple(replace(mode, machine=spelt(mode.machine)) for mode in operation.modes),
        )
        for operation in job.operations
    ]
    return replace(job, operations=operations)
