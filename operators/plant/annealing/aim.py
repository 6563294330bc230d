"""What the annealing minimizes in place of the objective, which on its own is mostly flat.

Each job costs its weight for each tick after a due date, and a little for each tick after a common horizon. With the
right dates that serves all five objectives: a maximum becomes the sum of all that stands out above the record.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, inline
from operators.plant.layout import Layout
from operators.plant.schedule import Schedule
from problems.plant.model import OBJECTIVES, Plant
from problems.plant.timing.numbered import NEVER_DUE
from problems.problem import Solution

MAKESPAN, TARDINESS, LATE_JOBS, MAX_TARDINESS, FLOW_TIME = range(len(OBJECTIVES))
PRIORITY = 1e4  # Of the objective over the makespan, while a plan is being shortened.
LATE_STEP = 3.0  # What being late at all costs under late-jobs, in mean operations. Being very late costs twice that.
LATE_REACH = 10.0  # The lateness, in such steps, at which half of the rest is due.

GOAL = np.dtype([("due", np.int64), ("weight", np.float64), ("true_due", np.int64), ("true_weight", np.float64)])


class Aim(NamedTuple):
    jobs: np.ndarray
    objective: int
    step: float  # Under late-jobs, the ticks of lateness that being late at all counts as. Else 0.
    horizon: int
    beyond: float  # What a tick after the horizon costs.


def aim_of(plant: Plant, best: Solution, margin: int, operation: float, shortening: bool) -> Aim:
    """Aim `margin` ticks below a record that is a maximum. `operation` is a mean one's length, and the weights' mean 1.

    While `shortening`, the objective may not get worse, and the aim is a lower makespan.
    """
    numbered, objective = plant.numbered, OBJECTIVES.index(plant.objective)
    jobs = np.zeros(len(numbered.due), GOAL)
    jobs["due"] = jobs["true_due"] = numbered.release if objective == FLOW_TIME else numbered.due
    jobs["true_weight"] = numbered.weight
    counted = numbered.weight[(jobs["due"] < NEVER_DUE) & (numbered.weight > 0)]
    jobs["weight"] = numbered.weight / (counted.mean() if len(counted) else 1)
    if objective == MAKESPAN:
        jobs["weight"] = 0
        return Aim(jobs, objective, 0.0, int(best.objective) - margin, 1.0)
    if objective == MAX_TARDINESS:
        jobs["weight"] = 1
        jobs["due"] += int(best.objective) if shortening else max(0, int(best.objective) - margin)
    step = LATE_STEP * operation if objective == LATE_JOBS else 0.0
    if shortening:
        jobs["weight"] *= PRIORITY
        return Aim(jobs, objective, step, int(best.cost[2]) - margin, 1.0)
    return Aim(jobs, objective, step, NEVER_DUE, 0.0)


@inline
def cost_of(aim: Aim, job: int, done: int) -> float:
    goal = aim.jobs[Index(job)]
    late = float(max(0, done - goal.due))
    if aim.step > 0 and late > 0:
        late = aim.step * (1 + late / (late + LATE_REACH * aim.step))
    return goal.weight * late + aim.beyond * max(0, done - aim.horizon)


@inline
def slope_of(aim: Aim, job: int, done: int) -> float:
    """What it would gain for a job to be done a tick sooner."""
    goal = aim.jobs[Index(job)]
    late = done - goal.due
    slope = goal.weight if late > 0 else 0.0
    if aim.step > 0 and late > 0:
        slope *= LATE_REACH * (aim.step / (late + LATE_REACH * aim.step)) ** 2
    return slope + (aim.beyond if done > aim.horizon else 0.0)


@inline
def measure(layout: Layout, schedule: Schedule, aim: Aim) -> tuple[float, int]:
    """Return the true objective and the makespan."""
    weighted, count, most, makespan = 0.0, 0.0, 0, 0
    for job in range(len(layout.jobs)):
        done, goal = schedule.nodes[Index(layout.jobs[job].last)].done, aim.jobs[job]
        late = max(0, done - goal.true_due)
        weighted += goal.true_weight * late
        count += goal.true_weight * (late > 0)
        most, makespan = max(most, late), max(makespan, done)
    if aim.objective == MAKESPAN:
        return float(makespan), makespan
    if aim.objective == MAX_TARDINESS:
        return float(most), makespan
    return count if aim.objective == LATE_JOBS else weighted, makespan
