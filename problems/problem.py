"""What every problem family has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import Doubt
from problems.inputs.origin import SheetUse
from problems.inputs.units import number

Cost = tuple[float, ...]  # The violation, then the objectives in order of rank. Lower is better.


def violation_of(cost: Cost) -> float:
    """How far a solution is from being feasible: 0 if it is."""
    return cost[0]


def objective_of(cost: Cost) -> float:
    """The last objective, which is the one that results report."""
    return cost[-1]


class Solution(NamedTuple):
    """A point of the search, in the form that every algorithm shares.

    Attributes
    ----------
    vector
        Integers (int32), laid out by the problem family. Never changed in place.
    cost
        The violation, then the objectives in order of rank. Lower is better.
    """

    vector: np.ndarray
    cost: Cost

    @property
    def feasible(self) -> bool:
        """Whether it breaks no constraint."""
        return violation_of(self.cost) == 0

    @property
    def objective(self) -> float:
        """The last objective, which is the one that results report."""
        return objective_of(self.cost)


def better(one: Solution, other: Solution) -> Solution:
    """Return the one that costs less, and the first of equals."""
    return other if other.cost < one.cost else one


@dataclass(frozen=True)
class Answer:
    """A solution in the user's labels and units.

    Attributes
    ----------
    objective
        The value claimed for it, if any.
    schedule
        The columns job, operation, machine, start and end.
    routes
        Each with its depot and stops, and its departure if that is not when the depot opens.
    details
        Further keys of the JSON result.
    """

    objective: float | None = None
    schedule: dict[str, list[Any]] | None = None
    routes: list[dict[str, Any]] | None = None
    details: dict[str, Any] = field(default_factory=dict)


class Verdict(NamedTuple):
    """What a checker found: the objective that it recomputed, and each violation in words."""

    objective: float | None
    violations: list[str]


class Problem(ABC):
    """Validated, immutable data that knows how to check a solution. Each subclass is a problem family.

    Attributes
    ----------
    kind
        How ``--problem`` and stored runs refer to the family.
    space
        The `Space` that searches it, or the dotted path of that, so that its kernels load only when they are needed.
    settling
        A search has plainly converged after ``size ** 2 / settling`` seconds without improvement.
    doubts
        Each `Doubt` that reading it has left.
    """

    kind: ClassVar[str]
    space: ClassVar[type | str]
    objective_name: str = "cost"
    settling: ClassVar[int] = 100
    name: str = "problem"
    understood: tuple[SheetUse, ...] = ()  # For a problem from tables: which sheet and column served as what.
    doubts: tuple[Doubt, ...] = ()
    date_order: str | None = None  # ``dmy`` or ``mdy``, if it was read so. Its solutions are then read so too.
    is_strict = False  # Whether it was read so that a doubt is a refusal,
    has_chosen_objective = False  # and with an objective that the user named.
    breaks_ties = False  # Whether a cost says more than the objective, so that an optimal solution may still improve.

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of things to be put in order."""

    @abstractmethod
    def describe(self) -> str:
        """Say in one line what was understood."""

    @abstractmethod
    def answer(self, vector: np.ndarray) -> Answer:
        """Spell a solution vector out in the user's terms."""

    @abstractmethod
    def violations(self, answer: Answer) -> Verdict:
        """Test an answer against the constraints, and recompute its objective."""

    @abstractmethod
    def vector(self, answer: Answer) -> np.ndarray:
        """Return a solution vector that stands for a valid answer, with any needless waiting removed."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """Return the problem as plain values and arrays, to be stored."""

    @classmethod
    @abstractmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Rebuild a problem from its state, to which its name has been added."""

    @classmethod
    def from_file(cls, path: Path) -> Self:
        """Read an instance, for ``--problem`` and for campaigns."""
        raise InputError(f"The family {cls.kind} reads no files. Give {cls.__name__} a class method from_file.")

    def solution(self, answer: Answer) -> Solution:
        """Turn a valid answer into a point of the search."""
        vector = self.vector(answer).astype(np.int32)
        return Solution(vector, self.cost_of_answer(self.answer(vector)))

    def cost_of_answer(self, answer: Answer) -> Cost:
        return 0, self.in_search_units(answer.objective or 0)

    def check(self, answer: Answer) -> Verdict:
        """Test an answer against the constraints and against the objective that it claims."""
        objective, violations = self.violations(answer)
        claimed = answer.objective
        if claimed is not None and objective is not None and not self.agree(claimed, objective):
            violations = [*violations, f"the {self.objective_name} is {objective}, not {claimed} as stated"]
        return Verdict(objective, violations)

    def configured(self, objective: str | None = None, rounding: str | None = None) -> "Problem":
        """Return the problem under another objective or rounding."""
        if rounding is not None:
            raise InputError(f"A rounding can be chosen for routing, and {self.name} has no routes.")
        if objective not in (None, self.objective_name):
            raise InputError(f"{self.name} can only minimize its {self.objective_name}, not {objective}.")
        return self

    def impossibility(self) -> str | None:
        """Say why there can be no solution, if a quick look proves it."""
        return None

    def files(self, answer: Answer) -> dict[str, bytes]:
        """Return the files, by name, in which a run keeps an answer beside best.json."""
        return {}

    @property
    def reporting_seconds(self) -> float:
        """About how long it takes to check and write a result. A run keeps that much time free at its end."""
        return 6e-6 * self.size

    def summary(self, answer: Answer) -> dict[str, str]:
        """Return facts about an answer that are worth printing under its objective."""
        return {}

    def spell_objective(self, objective: float | None) -> str:
        """Write a value of the objective for people."""
        return number(objective)

    def agree(self, claimed: float, objective: float) -> bool:
        """Whether a stated objective is the recomputed one."""
        return abs(claimed - objective) < 5e-7

    def in_user_units(self, objective: float) -> float:
        """Convert an objective of the search to the user's units."""
        return objective

    def in_search_units(self, objective: float) -> float:
        """Convert an objective of the user to the search's units."""
        return objective

    def __repr__(self) -> str:
        return f"<{self.name}: {self.describe()}>"
