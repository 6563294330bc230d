"""The searches that know only machines, as proposers of plans for a plant whose crews, tools or materials can be short."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from operators.plant.searches.annealing import Annealing
from operators.plant.searches.dispatch import RuleSearch
from operators.plant.searches.interface import MACHINE_RULES, SUPPLY_RULES, LocalSearch
from operators.plant.serial.evaluator import SerialEvaluator
from operators.space import Walk
from problems.plant.model import Plant
from problems.problem import Solution, better


class Relaxed(LocalSearch):
    """Searches the plant as if it had supplies in plenty, and places what comes of each slice by the true rules.

    A walk's memory is the walk on the relaxed plant, and the solution that stands for that.
    """

    rules = MACHINE_RULES | SUPPLY_RULES
    kind: ClassVar[type[LocalSearch]]
    evaluator: SerialEvaluator

    @classmethod
    def supports(cls, plant: Plant) -> bool:
        numbered = plant.numbered
        has_machines = bool(numbered.constraints) and "work without a machine" not in numbered.constraints
        return has_machines and super().supports(plant)

    @classmethod
    def minimizes(cls, plant: Plant) -> bool:
        return cls.kind.minimizes(plant)

    @cached_property
    def search(self) -> LocalSearch:
        return self.kind(self.space, self.evaluator.relaxation)

    @property
    def patience(self) -> int:
        return self.search.patience

    def improve(self, walk: Walk) -> Walk:
        evaluator, (inner, stands_for) = self.evaluator, walk.memory or (None, None)
        if inner is None or not np.array_equal(stands_for, walk.current.vector):
            eased = evaluator.eased(walk.current)
            inner = Walk(eased, eased, 1, 0, inner and inner.memory)
        before = inner.best
        inner = self.search.improve(inner._replace(effort=walk.effort, age=walk.age))
        found = current = evaluator.supplied(inner.current)
        if inner.best.cost < min(before.cost, inner.current.cost):
            found = better(current, evaluator.supplied(inner.best))
        return self.advanced(walk._replace(age=inner.age, memory=(inner, current.vector)), found, current, 0)

    def warm_up(self, solution: Solution) -> None:
        self.search.warm_up(self.evaluator.eased(solution))


class RelaxedAnnealing(Relaxed):
    name = "relaxed"
    kind = Annealing


class RelaxedDispatch(Relaxed):
    name = "relaxed-dispatch"
    kind = RuleSearch
    prepares = True
