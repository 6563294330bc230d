"""The surrogate objective: what annealing minimizes in place of the true one, which is mostly flat.

Each job costs its weight for each tick after a due date, and a little for each tick after a common horizon. With the
right dates that serves all five objectives. For makespan and maximum tardiness the dates lie just below the best value,
so that it pays to improve any job that is nearly the worst. A weighted sum has such dates and weights for each term.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Record, inline
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.objective import LEADING, Objective, objective_of, penalty, penalty_slope
from problems.plant.costs import PlantCost
from problems.plant.timing.numbered import NEVER_DUE
from problems.problem import Solution

PRIORITY = 1e4  # Of the objective over the ties, while those are being broken.
PIN_PRICE = 100 * PRIORITY  # Of a tick by which a pin is overrun.
TIE_PRICE = 5.0  # Of a change while ties are being broken, in temperatures,
BESIDE_CHANGES = 0.05  # and of a tick of makespan beside that.


class Surrogate(NamedTuple):
    objective: Objective  # The leading term of the true one.
    due: np.ndarray
    weight: np.ndarray
    further_due: np.ndarray  # By further term and job, like the next.
    further_weight: np.ndarray
    counting: Objective  # The first further term, which is the only one that can be late-jobs.
    horizon: int
    beyond: float  # What a tick after the horizon costs.
    setup_price: float  # Of a tick.
    change_price: float
    deadline: np.ndarray  # By operation, for those that are pinned.
    pin_step: float  # The ticks that overrunning a pin at all counts as.


class Surrogates:
    """Makes a plant's surrogates. Their unit is a tick of the term in which a tick costs most.

    Attributes
    ----------
    terms
        Those that go by when jobs are done, the leading one first.
    prices
        By term: what a tick costs, or a change.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, plant = evaluator, evaluator.plant
        factors, mean_duration = plant.pricing.factors, evaluator.mean_duration
        self.terms = {term: objective_of(plant, mean_duration, term) for term in LEADING if term in factors}
        worth = {term: factor * self._tick_of(term) for term, factor in factors.items()}
        unit = (
            max((own for term, own in worth.items() if term != "changes"), default=0)
            or max(worth.values()) / mean_duration
        )
        self.prices = {term: own / unit for term, own in worth.items()}
        self.deadline = np.zeros(evaluator.operations if plant.numbered.pins else 1, np.int64)
        self.deadline[list(plant.numbered.deadlines)] = list(plant.numbered.deadlines.values())

    def _tick_of(self, term: str) -> float:
        """Return what a tick of a mean job adds to a term, in that term's own units."""
        if (objective := self.terms.get(term)) is None or not objective.weight.any():
            return 1.0
        return float(objective.true_weight.max() / objective.weight.max() / (objective.step or 1))

    def beside(self, best: Solution, margin: int, breaking_ties: bool) -> Surrogate:
        """Return the surrogate for improving on the best solution.

        For the makespan and the maximum tardiness, jobs are due `margin` ticks sooner than the best has them.
        While `breaking_ties`, the objective may not get worse, and fewer changes and a lower makespan pay.
        """
        leading, scale = self.evaluator.objective, PRIORITY if breaking_ties else 1.0
        dues = [own.due + self._allowed(term, best, 0 if breaking_ties else margin) for term, own in self.terms.items()]
        weights = [scale * self.prices[term] * own.weight for term, own in self.terms.items()]
        dues, weights = dues or [leading.due], weights or [0 * leading.weight]
        has_changes = breaking_ties and self.evaluator.plant.pricing.counts_changes
        return Surrogate(
            objective=leading,
            due=dues[0],
            weight=weights[0],
            further_due=np.array(dues[1:], np.int64).reshape(-1, len(leading.due)),
            further_weight=np.array(weights[1:], np.float64).reshape(-1, len(leading.due)),
            counting=next(iter(list(self.terms.values())[1:]), leading),
            horizon=int(PlantCost.of(best.cost).makespan) - margin if breaking_ties else NEVER_DUE,
            beyond=BESIDE_CHANGES if has_changes else float(breaking_ties),
            setup_price=scale * self.prices.get("setup-time", 0.0),
            change_price=scale * self.prices.get("changes", 0.0) + has_changes * TIE_PRICE * margin,
            deadline=self.deadline,
            pin_step=self.evaluator.mean_duration,
        )

    def _allowed(self, term: str, best: Solution, margin: int) -> int:
        """Return by how much jobs may be late for nothing: under a maximum, nearly as much as in the best."""
        evaluator = self.evaluator
        if not self.terms[term].is_maximum:
            return 0
        if evaluator.plant.objective == term:
            return max(0, int(best.objective) - margin)
        evaluator.evaluate(best.vector)
        return max(0, int(evaluator.plant.pricing.value_of(term, evaluator.loaded_done())) - margin)


@inline
def cost_of(surrogate: Surrogate, job: int, done: int) -> float:
    """Return what a job costs if it is done at some time."""
    cost = surrogate.weight[Index(job)] * penalty(surrogate.objective, float(done - surrogate.due[Index(job)]))
    for term in range(len(surrogate.further_due)):
        late = float(done - surrogate.further_due[term, Index(job)])
        cost += surrogate.further_weight[term, Index(job)] * (
            max(0.0, late) if term else penalty(surrogate.counting, late)
        )
    return cost + surrogate.beyond * max(0, done - surrogate.horizon)


@inline
def slope_of(surrogate: Surrogate, job: int, done: int) -> float:
    """Return what it would gain for a job to be done a tick sooner."""
    slope = surrogate.weight[Index(job)] * penalty_slope(surrogate.objective, float(done - surrogate.due[Index(job)]))
    for term in range(len(surrogate.further_due)):
        late = float(done - surrogate.further_due[term, Index(job)])
        own = 1.0 * (late > 0) if term else penalty_slope(surrogate.counting, late)
        slope += surrogate.further_weight[term, Index(job)] * own
    return slope + (surrogate.beyond if done > surrogate.horizon else 0.0)


@inline
def own_cost(surrogate: Surrogate, facts: Record, op: int, node: Record) -> float:
    """Return what an operation costs that is the last of its job, or is pinned."""
    cost = cost_of(surrogate, facts.job, node.done) if facts.is_last else 0.0
    if facts.is_pinned and node.key > surrogate.deadline[Index(op)]:
        cost += PIN_PRICE * (surrogate.pin_step + node.key - surrogate.deadline[Index(op)])
    return cost


@inline
def own_slope(surrogate: Surrogate, facts: Record, op: int, node: Record) -> float:
    slope = slope_of(surrogate, facts.job, node.done) if facts.is_last else 0.0
    return slope + (PIN_PRICE if facts.is_pinned and node.key > surrogate.deadline[Index(op)] else 0.0)
