"""The surrogate objective: what annealing minimizes in place of the true one, which is mostly flat.

Each job costs its weight for each tick after a due date, and a little for each tick after a common horizon. With the
right dates that serves all five objectives. For makespan and maximum tardiness the dates lie just below the best value,
so that it pays to improve any job that is nearly the worst.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, inline
from operators.plant.schedule.objective import Objective, penalty, penalty_slope
from problems.plant.costs import PlantCost
from problems.plant.timing.numbered import NEVER_DUE
from problems.problem import Solution

PRIORITY = 1e4  # Of the objective over the makespan, while a plan is being shortened.


class Surrogate(NamedTuple):
    objective: Objective  # The true one.
    due: np.ndarray
    weight: np.ndarray
    horizon: int
    beyond: float  # What a tick after the horizon costs.


def surrogate_of(objective: Objective, best: Solution, margin: int, shortening: bool) -> Surrogate:
    """Return the surrogate for improving on the best solution.

    For the makespan and the maximum tardiness, jobs are due `margin` ticks sooner than the best has them.
    While `shortening`, the objective may not get worse, and a lower makespan pays.
    """
    due = objective.due
    if objective.is_maximum:
        due = due + (int(best.objective) if shortening else max(0, int(best.objective) - margin))
    if shortening:
        horizon = int(PlantCost.of(best.cost).makespan) - margin
        return Surrogate(objective, due, PRIORITY * objective.weight, horizon, 1.0)
    return Surrogate(objective, due, objective.weight, NEVER_DUE, 0.0)


@inline
def cost_of(surrogate: Surrogate, job: int, done: int) -> float:
    """Return what a job costs if it is done at some time."""
    cost = surrogate.weight[Index(job)] * penalty(surrogate.objective, float(done - surrogate.due[Index(job)]))
    return cost + surrogate.beyond * max(0, done - surrogate.horizon)


@inline
def slope_of(surrogate: Surrogate, job: int, done: int) -> float:
    """Return what it would gain for a job to be done a tick sooner."""
    slope = surrogate.weight[Index(job)] * penalty_slope(surrogate.objective, float(done - surrogate.due[Index(job)]))
    return slope + (surrogate.beyond if done > surrogate.horizon else 0.0)
