"""The result of a run."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from cluster.run.messages import Best
from cluster.run.wire import unpack_migrants
from problems.errors import RunError
from problems.garbage import collector_paused
from problems.problem import Answer, Problem
from problems.schedules.files import LABELS, schedule_json


@dataclass(frozen=True)
class Result:
    """The best solution of a run, checked, and how the run went.

    Attributes
    ----------
    problem
        What was solved.
    objective
        In the user's units. None if no feasible solution was found.
    lower_bound
        A value that Skerry has proved no solution can beat, or None.
    status
        ``optimal`` if the objective meets the bound, else ``feasible``; ``infeasible`` if it is proved that there
        is no solution, ``unknown`` if none was found.
    stop_reason
        ``optimal``, ``time``, ``epochs``, ``target``, ``stall``, ``converged``, ``finished``, ``interrupted``,
        ``terminated``, ``stopped``, ``infeasible`` or ``failed``. None while the run goes on.
    seconds
        On the run's clock, which leaves out first-time compilation.
    run_dir, run_dir_as_given
        The run's folder as an absolute path, and as it is printed.
    algorithm, island, found_at
        Which algorithm found the solution, where, and at which second.
    search
        Which of a plant's local searches found it.
    reason
        Why there is no solution, if there is none.
    """

    problem: Problem
    objective: float | None
    lower_bound: float | None
    status: str
    stop_reason: str | None
    seconds: float
    seed: int
    run_dir: Path
    algorithm: str | None = None
    island: int | None = None
    found_at: float | None = None
    reason: str | None = None
    answer: Answer = field(default_factory=Answer, repr=False)
    run_dir_as_given: Path | None = None
    search: str | None = None

    @cached_property
    def schedule(self) -> pa.Table | None:
        """One row for each operation: job, operation, machine, start and end, and in a plant setup_start.

        Where operations list modes or need skills, there are also mode and crews. Mixed labels become text.
        """
        if self.answer.schedule is None:
            return None
        columns = self.answer.schedule
        mixed = (name for name in (*LABELS, "step") if not _fits_one_type(set(columns.get(name, ())) - {None}))
        texts = {name: [cell if cell is None else str(cell) for cell in columns[name]] for name in mixed}
        crews = {"crews": pa.array(columns["crews"], pa.map_(pa.string(), pa.string()))} if "crews" in columns else {}
        return pa.table(columns | texts | crews)

    @property
    def routes(self) -> list[dict[str, Any]] | None:
        """Each with its ``depot`` and ``stops``, and under the coupled costing its ``departure``."""
        return self.answer.routes

    @property
    def vehicles(self) -> int | None:
        """The number of routes."""
        return self.answer.details.get("vehicles")

    @property
    def costs(self) -> dict[str, float] | None:
        """Of production-delivery: ``production``, ``storage`` and ``transport``."""
        return self.answer.details.get("costs")

    @property
    def makespan(self) -> float | None:
        """When the last job is done, if there is a schedule."""
        return self.answer.details.get("makespan", None if self.answer.schedule is None else self.objective)

    @property
    def jobs(self) -> list[dict[str, Any]] | None:
        """Of a plant: each ``job``, when it is ``done`` and ``due``, by how much it is ``late``, and ``why``."""
        return self.answer.details.get("jobs")

    @property
    def terms(self) -> dict[str, float] | None:
        """Of an objective that is a sum: each term's value, before its weight."""
        return self.answer.details.get("terms")

    @property
    def changes(self) -> int | None:
        """Of a plan that was made again: how many operations have another machine or another predecessor on it."""
        return self.answer.details.get("changes")

    @property
    def changed(self) -> dict[str, Any] | None:
        """Of a plan that was made again: how it differs from the old one, in the fields of a `Comparison`."""
        return self.answer.details.get("changed")

    @property
    def permutation(self) -> list[int] | None:
        """The best order of a `Permutation` problem."""
        return self.answer.details.get("permutation")

    @property
    def gap(self) -> float | None:
        """How far the objective lies above the lower bound, as a share of the bound."""
        return gap(self.objective, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        return json.loads(self.to_json())

    def to_json(self) -> str:
        """Return the text of ``best.json``."""
        return self._json

    @cached_property
    def _json(self) -> str:
        record = {
            "problem": self.problem.kind,
            "instance": self.problem.name,
            **{name: getattr(self, name) for name in ("objective", "lower_bound", "status", "stop_reason", "seconds")},
            "seed": self.seed,
            "run_dir": str(self.run_dir_as_given or self.run_dir),
            **{name: getattr(self, name) for name in ("algorithm", "island", "found_at")},
            **({"search": self.search} if self.search else {}),
            **({"reason": self.reason} if self.reason else {}),
            "doubts": [doubt.to_dict() for doubt in self.problem.doubts],
            **self.answer.details,
            **({} if self.routes is None else {"routes": self.routes}),
        }
        text, schedule = json.dumps(record), self.answer.schedule
        return text if schedule is None else f'{text[:-1]}, "schedule": {schedule_json(schedule)}}}'

    def __repr__(self) -> str:
        spell = self.problem.spell_objective
        if self.objective is None:
            lines = [f"{self.problem.name}: {self.reason} ({self.status})"]
        else:
            lines = [
                f"{self.problem.name}: {self.problem.objective_name} {spell(self.objective)} ({self.status}, checked)"
            ]
        facts = {name.replace("_", " "): value for name, value in self.problem.summary(self.answer).items()}
        if is_telling(self.lower_bound, self.objective):
            facts["lower bound"] = spell(self.lower_bound) + (f" (gap {self.gap:.2%})" if self.gap else "")
        if self.algorithm:
            place = "" if self.island is None else f" on island {self.island}"
            means = f" with {self.search}" if self.search else ""
            facts["found by"] = f"{self.algorithm}{means}{place} at {self.found_at:.1f} s"
        if self.problem.doubts:
            facts["doubts"] = f"{len(self.problem.doubts)} in reading the input, which may change the plan"
        facts["stopped"] = f"{self.stop_reason}, after {self.seconds:.1f} s"
        facts |= {"seed": str(self.seed), "run folder": str(self.run_dir_as_given or self.run_dir)}
        return "\n".join(lines + [f"  {name:<12} {value}" for name, value in facts.items()])


def _fits_one_type(labels: set[Any]) -> bool:
    return all(isinstance(label, str) for label in labels) or all(isinstance(n, int) and abs(n) < 2**63 for n in labels)


def checked_answer(problem: Problem, best: Best) -> Answer:
    """Spell a solution out, and refuse it unless the problem's checker accepts it at its cost."""
    try:
        with collector_paused():
            answer = problem.answer(unpack_migrants(best.packed)[0].solution.vector)
            violations = problem.check(answer).violations
    except (IndexError, ValueError) as error:
        violations = [f"its vector is malformed ({error})"]
    claimed = problem.in_user_units(best.objective)
    if not violations and not problem.agree(claimed, answer.objective or 0):
        violations = [f"its {problem.objective_name} is {answer.objective}, not {claimed}"]
    if violations:
        raise RunError(f"{best.algorithm} returned a solution that fails the check: {violations[0]}.")
    return answer


def is_telling(bound: float | None, objective: float | None) -> bool:
    """Whether a lower bound is worth showing. One that is less than half of the objective says nothing."""
    return bound is not None and (objective is None or bound >= objective or (bound > 0 and 2 * bound >= objective))


def gap(objective: float | None, reference: float | None) -> float | None:
    if objective is None or reference is None or (reference <= 0 and objective != reference):
        return None
    return objective / reference - 1 if reference else 0.0
