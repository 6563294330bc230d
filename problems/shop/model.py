"""The shop model: jobs made of operations, each of which holds one machine for a while."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from math import isclose
from typing import Any, ClassVar, Self

import numpy as np

from problems.errors import InputError
from problems.inputs.limits import MAX_OPERATIONS, within
from problems.inputs.units import counted, from_ticks, to_ticks
from problems.inputs.values import Label, as_label, as_time, is_collection
from problems.plant.description.parts import Job, Machine, Operation
from problems.plant.description.wall_clock import spell_length
from problems.plant.explaining.lateness import late_jobs
from problems.plant.model import Plant
from problems.plant.spreadsheets.hidden_columns import MOST_EDITED, hidden_columns
from problems.plant.spreadsheets.plan_workbook import MOST_ROWS, SECONDS_PER_ROW, PlanWorkbook
from problems.problem import Answer, Problem, Verdict
from problems.schedules.files import WORKBOOK_ROWS, schedule_csv, schedule_xlsx
from problems.schedules.rows import match_rows
from problems.shop.checker import check_schedule

Operations = Iterable[tuple[Label, float]]


class Shop(Problem):
    """What job shops and open shops share.

    Operations are numbered from 0, job by job. A solution vector lists them in an order in which they can start.

    Attributes
    ----------
    jobs, machines
        The user's labels.
    job, machine, duration
        By operation: indices into the labels, and the duration in ticks.
    first
        Job ``j`` has the operations ``first[j]`` up to ``first[j + 1]``.
    release
        By job, in ticks.
    decimals
        A tick is ``10 ** -decimals`` of the user's unit.
    origin, time_unit
        For a shop from a table: which column served as what, and the unit of time if the table tells.
    due, weight
        By job and in the user's units, if a table gives any. They only bear on objectives other than the makespan.
    """

    objective_name = "makespan"
    settling = 2000
    origin: str | None = None
    due: list[float | None] | None = None
    weight: list[float] | None = None
    time_unit: str | None = None
    title: ClassVar[str]
    ordered: ClassVar[bool]  # Whether a job's operations must run in the order given.

    def __init__(
        self,
        jobs: Iterable[Operations] | Mapping[Any, Operations],
        *,
        releases: Iterable[float] | Mapping[Any, float] | None = None,
        name: str = "shop",
    ) -> None:
        routes = _routes(jobs)
        labels = [label for label, _ in routes]
        machines: dict[Label, int] = {}
        machine = [machines.setdefault(label, len(machines)) for _, route in routes for label, _ in route]
        duration = [time for _, route in routes for _, time in route]
        lengths = [len(route) for _, route in routes]
        self._fill(name, labels, list(machines), lengths, machine, duration, _releases(releases, labels))

    @classmethod
    def from_arrays(
        cls,
        name: str,
        lengths: Any,
        machine: Any,
        duration: Any,
        release: Any = None,
        jobs: Sequence[Label] | None = None,
        machines: Sequence[Label] | None = None,
    ) -> Self:
        """Build a shop from each job's number of operations, and each operation's machine index and duration."""
        shop = cls.__new__(cls)
        shop._fill(
            name,
            range(len(lengths)) if jobs is None else jobs,
            range(int(np.max(machine, initial=-1)) + 1) if machines is None else machines,
            lengths,
            machine,
            duration,
            np.zeros(len(lengths)) if release is None else release,
        )
        return shop

    def _fill(
        self,
        name: str,
        jobs: Sequence[Label],
        machines: Sequence[Label],
        lengths: Any,
        machine: Any,
        duration: Any,
        release: Any,
    ) -> None:
        if not len(jobs):
            raise InputError("A shop needs at least one job.")
        within(len(duration), MAX_OPERATIONS, "operations")
        if min(lengths) < 1:
            raise InputError(f"Job {jobs[int(np.argmin(lengths))]} has no operations.")
        try:
            times = np.concatenate([np.asarray(part, np.float64) for part in (duration, release)])
        except (TypeError, ValueError, OverflowError):
            raise InputError("Durations and release dates must be numbers of an ordinary size.") from None
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise InputError("Durations and release dates must be finite and not negative.")
        ticks, self.decimals = to_ticks(times)
        self.name, self.jobs, self.machines = name, tuple(jobs), tuple(machines)
        self.first = np.concatenate([[0], np.cumsum(lengths)])
        self.job = np.repeat(np.arange(len(jobs), dtype=np.int32), lengths)
        self.machine = np.array(machine, np.int32)
        self.duration, self.release = np.split(ticks, [len(duration)])
        if len({len(self.job), len(self.machine), len(self.duration)}) > 1 or len(self.release) != len(jobs):
            raise InputError("A shop needs a machine and a duration for each operation, and a release for each job.")
        if self.machine.min() < 0 or self.machine.max() >= len(machines):
            raise InputError(f"Machine indices must lie from 0 to {len(machines) - 1}.")
        for array in (self.first, self.job, self.machine, self.duration, self.release):
            array.flags.writeable = False

    def promise(self, due: np.ndarray, weight: np.ndarray) -> None:
        """Give the jobs due dates, NaN where there is none, and weights."""
        if not np.isnan(due).all() or np.any(weight != 1):
            self.due = [None if np.isnan(time) else as_time(time, "A due date", signed=True) for time in due.tolist()]
            self.weight = weight.tolist()

    @property
    def size(self) -> int:
        return len(self.duration)

    def describe(self) -> str:
        counts = {"job": len(self.jobs), "machine": len(self.machines), "operation": self.size}
        parts = [counted(count, noun) for noun, count in counts.items()]
        if self.release.any():
            parts.append("release dates")
        if self._has_due_dates:
            parts.append("due dates")
        if self.time_unit:
            parts.append(f"times in {self.time_unit}")
        line = ", ".join([self.title, *parts])
        return f"{line} ({self.origin})" if self.origin else line

    def starts(self, order: np.ndarray) -> np.ndarray:
        """Start each operation, in the order given, as early as its job and its machine allow."""
        job_free, machine_free, starts = self.release.tolist(), [0] * len(self.machines), []
        for job, machine, duration in zip(
            *(a[order].tolist() for a in (self.job, self.machine, self.duration)), strict=True
        ):
            start = job_free[job]
            if duration:
                if machine_free[machine] > start:
                    start = machine_free[machine]
                job_free[job] = machine_free[machine] = start + duration
            starts.append(start)
        by_operation = np.full(self.size, -1)
        by_operation[order] = starts
        return by_operation

    def answer(self, vector: np.ndarray) -> Answer:
        start = self.starts(vector)
        end = start + self.duration
        schedule = {
            "job": np.array(self.jobs, object)[self.job].tolist(),
            "operation": (np.arange(self.size) - self.first[self.job]).tolist(),
            "machine": np.array(self.machines, object)[self.machine].tolist(),
            "start": from_ticks(start, self.decimals).tolist(),
            "end": from_ticks(end, self.decimals).tolist(),
        }
        details: dict[str, Any] = {"time_unit": self.time_unit} if self.time_unit else {}
        if self._has_due_dates:
            done = from_ticks(np.maximum.reduceat(end, self.first[:-1]), self.decimals).tolist()
            details["jobs"] = [
                {"job": job, "done": end, "due": due, "late": 0 if due is None else max(0, round(end - due, 9))}
                for job, end, due in zip(self.jobs, done, self.due or (), strict=True)
            ]
        return Answer(self.in_user_units(end.max()), schedule, details=details)

    @property
    def _has_due_dates(self) -> bool:
        return any(due is not None for due in self.due or ())

    def violations(self, answer: Answer) -> Verdict:
        return check_schedule(self, answer.schedule)

    def vector(self, answer: Answer) -> np.ndarray:
        schedule = answer.schedule or {}
        return np.argsort(np.array(schedule["start"])[match_rows(self.jobs, self.first, schedule)[0]], kind="stable")

    def state(self) -> dict[str, Any]:
        arrays = {
            name: getattr(self, name)
            for name in ("first", "machine", "duration", "release", "decimals", "origin", "time_unit")
        }
        promises = {} if self.due is None else {"promises": [self.due, self.weight]}
        return {"objective": "makespan", "jobs": list(self.jobs), "machines": list(self.machines), **arrays, **promises}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        duration, release = (from_ticks(state[name], state["decimals"]) for name in ("duration", "release"))
        lengths = np.diff(state["first"])
        shop = cls.from_arrays(
            state["name"], lengths, state["machine"], duration, release, state["jobs"], state["machines"]
        )
        shop.origin, shop.time_unit = state["origin"], state["time_unit"]
        shop.due, shop.weight = state.get("promises", (None, None))
        return shop

    def files(self, answer: Answer) -> dict[str, bytes]:
        workbook = {"schedule.xlsx": self._workbook(answer)} if self._has_workbook else {}
        return {"schedule.csv": schedule_csv((answer.schedule or {}) | self._hidden_columns(answer)), **workbook}

    def _hidden_columns(self, answer: Answer) -> dict[str, list[Any]]:
        """Only a job shop can be planned again."""
        return {}

    def _workbook(self, answer: Answer) -> bytes:
        return schedule_xlsx(answer.schedule or {})

    @property
    def _has_workbook(self) -> bool:
        return bool(self.origin) and self.size <= WORKBOOK_ROWS

    @property
    def reporting_seconds(self) -> float:
        workbook = (SECONDS_PER_ROW if self.size <= MOST_ROWS else 25e-6) * self.size if self._has_workbook else 0.0
        return super().reporting_seconds + workbook

    def summary(self, answer: Answer) -> dict[str, str]:
        facts = {"time unit": self.time_unit} if self.time_unit else {}
        if self.time_unit and answer.objective is not None:
            facts["that is"] = spell_length(answer.objective, self.time_unit)
        return facts | late_jobs(answer.details, "makespan")

    def in_user_units(self, objective: float) -> float:
        return int(objective) / 10**self.decimals if self.decimals else int(objective)

    def in_search_units(self, objective: float) -> float:
        ticks = objective * 10**self.decimals
        return round(ticks) if isclose(ticks, round(ticks), rel_tol=1e-15) else ticks


class JobShop(Shop):
    """A shop whose jobs visit machines in a given order: classic or reentrant. The makespan is minimized.

    Parameters
    ----------
    jobs
        For each job its ``(machine, duration)`` pairs, in order. A mapping also names the jobs; in a list they
        count from 0. A job may visit a machine any number of times. An operation of zero duration keeps its place
        in its job and does not wait for its machine.
    releases
        The time before which each job cannot start: one for each job, or a mapping from some jobs to theirs.
    name
        Shown in results, and used for the run folder.

    Examples
    --------
    >>> JobShop([[("saw", 3), ("drill", 2)], [("drill", 4), ("saw", 1)]])
    <shop: job shop, 2 jobs, 2 machines, 4 operations>
    """

    kind = "jobshop"
    space = "operators.shop.job_shop.JobShopSpace"
    title = "job shop"
    ordered = True

    def configured(self, objective: str | None = None, rounding: str | None = None) -> Problem:
        """Under any objective but the makespan, it becomes a `Plant`."""
        if objective in ("distance", "fleet"):
            raise InputError(f"The objective {objective} is for routing, and {self.name} has no routes.")
        if objective in (None, "makespan"):
            return super().configured(rounding=rounding)
        return self.as_plant().configured(objective, rounding)

    def as_plant(self, start: datetime | None = None, time_unit: str | None = None) -> Plant:
        """Return the same shop as a `Plant`, which may begin on a date."""
        unit = self.time_unit or time_unit
        plant = Plant(self._plant_jobs(), map(Machine, self.machines), start=start, time_unit=unit, name=self.name)
        plant.origin, plant.understood = self.origin, self.understood
        plant.doubts, plant.date_order, plant.is_strict = self.doubts, self.date_order, self.is_strict
        return plant

    @cached_property
    def _plant(self) -> Plant:
        return self.as_plant()

    def answer(self, vector: np.ndarray) -> Answer:
        """A shop from a table also says why its orders are late."""
        answer = super().answer(vector)
        if self.size <= MOST_EDITED and any(job["late"] for job in answer.details.get("jobs", ())):
            explained = self._plant.answer(vector).details
            answer.details.update({key: explained[key] for key in ("jobs", "queues") if key in explained})
        return answer

    def _hidden_columns(self, answer: Answer) -> dict[str, list[Any]]:
        is_edited = self.origin and self.size <= MOST_EDITED and answer.schedule
        return hidden_columns(self._plant, answer.schedule or {}) if is_edited else {}

    def _plant_jobs(self) -> list[Job]:
        duration, release = (from_ticks(ticks, self.decimals).tolist() for ticks in (self.duration, self.release))
        steps = [Operation({self.machines[at]: time}) for at, time in zip(self.machine.tolist(), duration, strict=True)]
        due, weight = self.due or [None] * len(release), self.weight or [1] * len(release)
        return [
            Job(name, steps[self.first[j] : self.first[j + 1]], release=release[j], due=due[j], weight=weight[j])
            for j, name in enumerate(self.jobs)
        ]

    def _workbook(self, answer: Answer) -> bytes:
        if self.size > MOST_ROWS or answer.schedule is None:
            return super()._workbook(answer)
        done = [answer.schedule["end"][last] for last in self.first[1:] - 1]
        undated = [{"job": job, "done": end, "due": None, "late": 0} for job, end in zip(self.jobs, done, strict=True)]
        workbook = PlanWorkbook(self.name, self._plant_jobs(), None, self.time_unit)
        return workbook.write(
            answer.schedule | self._hidden_columns(answer), {"jobs": undated} | answer.details, self.machines
        )


class OpenShop(Shop):
    """A shop whose jobs may visit their machines in any order, one at a time. It takes the arguments of `JobShop`."""

    kind = "openshop"
    space = "operators.shop.open_shop.OpenShopSpace"
    title = "open shop"
    ordered = False


def _routes(jobs: Any) -> list[tuple[Label, list[tuple[Label, float]]]]:
    if not is_collection(jobs):
        raise InputError("Jobs must be a list or a mapping of lists of (machine, duration) pairs.")
    routes = []
    for job, route in jobs.items() if isinstance(jobs, Mapping) else enumerate(jobs):
        if not is_collection(route):
            raise InputError(f"Job {job} must be a list of (machine, duration) pairs, not {route!r}.")
        operations = [_operation(pair, f"Job {job}, operation {step}") for step, pair in enumerate(route)]
        routes.append((as_label(job, "A job"), operations))
    return routes


def _operation(pair: Any, where: str) -> tuple[Label, float]:
    if not is_collection(pair) or len(parts := tuple(pair)) != 2:
        raise InputError(f"{where}: expected a (machine, duration) pair, not {pair!r}.")
    return as_label(parts[0], f"{where}: a machine"), as_time(parts[1], f"{where}: the duration")


def _releases(releases: Any, jobs: list[Label]) -> list[float]:
    if releases is None or isinstance(releases, Mapping):
        if strangers := set(releases or ()) - set(jobs):
            raise InputError(f"There is a release date for job {strangers.pop()!r}, but no such job.")
        releases = [(releases or {}).get(job, 0) for job in jobs]
    if not is_collection(releases) or len(dates := list(releases)) != len(jobs):
        raise InputError(f"Expected a release date for each of the {len(jobs)} jobs.")
    return [as_time(date, f"Job {job}: the release date") for job, date in zip(jobs, dates, strict=True)]
