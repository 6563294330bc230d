"""What a plan costs, in the search's units."""

from typing import NamedTuple

import numpy as np

from problems.inputs.units import decimals_of
from problems.plant.description.objectives import COUNTS, WEIGHTED_BY_JOB, Terms
from problems.plant.timing.numbered import FIRST, Numbered
from problems.problem import Cost


class PlantCost(NamedTuple):
    """The parts of a cost in order of rank. The `overrun` is by how much pins are missed and materials are short."""

    overrun: float
    objective: float
    changes: float
    makespan: float

    @classmethod
    def of(cls, cost: Cost) -> "PlantCost":
        """Name the parts of a solution's cost."""
        overrun, objective, *ties = cost
        return cls(overrun, objective, ties[0] if len(ties) == 3 else 0, ties[-2] if ties else objective)


class Pricing:
    """Works a plant's objective out. All weights are scaled to whole numbers, so that equal plans cost the same.

    Attributes
    ----------
    decimals
        The search's unit is ``10 ** -decimals`` of the user's.
    factors
        By term: what one of its own units costs, which is a tick, a count, or either times a scaled weight.
    """

    def __init__(self, terms: Terms, plant: Numbered, counts_changes: bool) -> None:
        self.terms, self.plant, self.counts_changes = terms, plant, counts_changes
        self.breaks_ties = counts_changes or terms != {"makespan": 1}
        self.decimals = max(map(self._decimals_of, terms)) + decimals_of(terms.values(), "Weights")
        scaled = {term: weight * 10.0 ** (self.decimals - self._decimals_of(term)) for term, weight in terms.items()}
        self.factors = {term: float(round(factor)) for term, factor in scaled.items() if factor}

    def _decimals_of(self, term: str) -> int:
        return self.plant.decimals * (term not in COUNTS) + self.plant.weight_decimals * (term in WEIGHTED_BY_JOB)

    def value_of(self, term: str, done: np.ndarray) -> float:
        """Return one of the five terms that go by the tick at which each job is done, in its own units."""
        plant = self.plant
        late = np.maximum(0, done - (plant.release if term == "flow-time" else plant.due))
        match term:
            case "tardiness" | "flow-time":
                return float((plant.weight * late).sum())
            case "late-jobs":
                return float(plant.weight[late > 0].sum())
            case "max-tardiness":
                return float(late.max())
        return float(done.max())

    def values(self, vector: np.ndarray, done: np.ndarray, setups: int) -> dict[str, float]:
        """Return each term's value in its own units, and the changes even if they are no term."""
        others = {"setup-time": float(setups + self.plant.frozen_setups), "changes": self.changes_in(vector)}
        return {
            term: others[term] if term in others else self.value_of(term, done) for term in (*self.terms, "changes")
        }

    def changes_in(self, vector: np.ndarray) -> float:
        plant = self.plant
        if not self.counts_changes:
            return 0.0
        modes = vector[plant.is_kept[plant.operation[vector]]]
        modes = modes[np.argsort(plant.machine[modes], kind="stable")]
        ops, machines = plant.operation[modes], plant.machine[modes]
        before = np.where(np.diff(machines, prepend=-1) == 0, np.roll(ops, 1), FIRST)
        return float(np.count_nonzero((machines != plant.kept_machine[ops]) | (before != plant.kept_before[ops])))

    def objective(self, values: dict[str, float]) -> float:
        return sum(factor * values[term] for term, factor in self.factors.items())

    def cost(self, vector: np.ndarray, end: np.ndarray, done: np.ndarray, setups: int, shortage: int = 0) -> Cost:
        """Return a solution's cost, given when its operations end, when its jobs are done, and its setups' sum."""
        values = self.values(vector, done, setups)
        overrun = shortage + sum(max(0, int(end[op]) - deadline) for op, deadline in self.plant.deadlines.items())
        return self.as_cost(PlantCost(overrun, self.objective(values), values["changes"], float(done.max())))

    def as_cost(self, parts: PlantCost) -> Cost:
        """Lay the parts out as a solution has them. The objective stands last too, since results look for it there."""
        if not self.breaks_ties:
            return parts.overrun, parts.objective
        return parts.overrun, parts.objective, *[parts.changes] * self.counts_changes, parts.makespan, parts.objective

    def in_user_units(self, value: float, term: str | None = None) -> float:
        """Convert the objective, or the value of one term."""
        decimals = self.decimals if term is None else self._decimals_of(term)
        return int(value) / 10**decimals if decimals else int(value)
