"""The surrogate objective: what annealing minimizes in place of the true one, which is mostly flat.

Each job costs its weight for each tick after a due date, and a little for each tick after a common horizon. With the
right dates that serves all five objectives. For makespan and maximum tardiness the dates lie just below the best value,
so that it pays to improve any job that is nearly the worst.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, inline
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import Schedule
from problems.plant.costs import PlantCost
from problems.plant.model import OBJECTIVES, Plant
from problems.plant.timing.numbered import NEVER_DUE
from problems.problem import Solution

MAKESPAN, TARDINESS, LATE_JOBS, MAX_TARDINESS, FLOW_TIME = range(len(OBJECTIVES))
PRIORITY = 1e4  # Of the objective over the makespan, while a plan is being shortened.
LATE_STEP = 3.0  # What being late at all costs under late-jobs, in mean operations. Being very late costs twice that.
LATE_REACH = 10.0  # The lateness, in such steps, at which a job costs one and a half steps.

GOAL = np.dtype([("due", np.int64), ("weight", np.float64), ("true_due", np.int64), ("true_weight", np.float64)])


class Surrogate(NamedTuple):
    jobs: np.ndarray
    objective: int
    step: float  # Under late-jobs, the ticks of lateness that being late at all counts as. Else 0.
    horizon: int
    beyond: float  # What a tick after the horizon costs.


def surrogate_of(plant: Plant, best: Solution, margin: int, mean_duration: float, shortening: bool) -> Surrogate:
    """Return the surrogate for improving on the best solution. Weights are scaled to a mean of 1.

    For the makespan and the maximum tardiness, jobs are due `margin` ticks sooner than the best has them.
    While `shortening`, the objective may not get worse, and a lower makespan pays.
    """
    numbered, objective = plant.numbered, OBJECTIVES.index(plant.objective)
    jobs = np.zeros(len(numbered.due), GOAL)
    jobs["due"] = jobs["true_due"] = numbered.release if objective == FLOW_TIME else numbered.due
    jobs["true_weight"] = numbered.weight
    counted = numbered.weight[(jobs["due"] < NEVER_DUE) & (numbered.weight > 0)]
    jobs["weight"] = numbered.weight / (counted.mean() if len(counted) else 1)
    if objective == MAKESPAN:
        jobs["weight"] = 0
        return Surrogate(jobs, objective, 0.0, int(best.objective) - margin, 1.0)
    if objective == MAX_TARDINESS:
        jobs["weight"] = 1
        jobs["due"] += int(best.objective) if shortening else max(0, int(best.objective) - margin)
    step = LATE_STEP * mean_duration if objective == LATE_JOBS else 0.0
    if shortening:
        jobs["weight"] *= PRIORITY
        return Surrogate(jobs, objective, step, int(PlantCost.of(best.cost).makespan) - margin, 1.0)
    return Surrogate(jobs, objective, step, NEVER_DUE, 0.0)


@inline
def cost_of(surrogate: Surrogate, job: int, done: int) -> float:
    """Return what a job costs if it is done at some time."""
    goal = surrogate.jobs[Index(job)]
    late = float(max(0, done - goal.due))
    if surrogate.step > 0 and late > 0:
        late = surrogate.step * (1 + late / (late + LATE_REACH * surrogate.step))
    return goal.weight * late + surrogate.beyond * max(0, done - surrogate.horizon)


@inline
def slope_of(surrogate: Surrogate, job: int, done: int) -> float:
    """Return what it would gain for a job to be done a tick sooner."""
    goal = surrogate.jobs[Index(job)]
    late = done - goal.due
    slope = goal.weight if late > 0 else 0.0
    if surrogate.step > 0 and late > 0:
        slope *= LATE_REACH * (surrogate.step / (late + LATE_REACH * surrogate.step)) ** 2
    return slope + (surrogate.beyond if done > surrogate.horizon else 0.0)


@inline
def measure(layout: Layout, schedule: Schedule, surrogate: Surrogate) -> tuple[float, int]:
    """Return the true objective and the makespan."""
    weighted, count, most, makespan = 0.0, 0.0, 0, 0
    for job in range(len(layout.jobs)):
        done, goal = schedule.nodes[Index(layout.jobs[job].last)].done, surrogate.jobs[job]
        late = max(0, done - goal.true_due)
        weighted += goal.true_weight * late
        count += goal.true_weight * (late > 0)
        most, makespan = max(most, late), max(makespan, done)
    if surrogate.objective == MAKESPAN:
        return float(makespan), makespan
    if surrogate.objective == MAX_TARDINESS:
        return float(most), makespan
    return count if surrogate.objective == LATE_JOBS else weighted, makespan
