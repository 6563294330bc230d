"""A plant's objective as kernels read it. Each is the largest lateness of any job, or a weighted sum over the jobs.

The makespan is the largest lateness if all jobs are due at 0, and the flow time is the tardiness from their release.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, inline
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import Schedule
from problems.plant.model import Plant
from problems.plant.timing.numbered import NEVER_DUE

MAXIMA = frozenset({"makespan", "max-tardiness"})
SUMS = frozenset({"tardiness", "late-jobs", "flow-time"})
LEADING = ("tardiness", "late-jobs", "flow-time", "max-tardiness", "makespan")  # In a sum, the first of these leads.
LATE_STEP = 3.0  # What being late at all costs under late-jobs, in mean operations. Being very late costs twice that.
LATE_REACH = 10.0  # The lateness, in such steps, at which a job costs one and a half steps.


class Objective(NamedTuple):
    due: np.ndarray  # By job, like the two weights.
    weight: np.ndarray  # 0 for a job that does not count. The others' mean is 1, so that costs are in ticks.
    true_weight: np.ndarray
    is_maximum: bool
    step: float  # Under late-jobs, the ticks of lateness that being late at all counts as. Else 0.


def leading_term(plant: Plant) -> str:
    """Return the term by which starts are built. Under setups alone, any rule will do that keeps the machines busy."""
    return next((term for term in LEADING if term in plant.pricing.factors), "flow-time")


def objective_of(plant: Plant, mean_duration: float, term: str | None = None) -> Objective:
    """Return one term of a plant's objective, by default the leading one."""
    numbered, term = plant.numbered, term or leading_term(plant)
    due = {"makespan": np.zeros_like(numbered.due), "flow-time": numbered.release}.get(term, numbered.due)
    weight = np.where(due < NEVER_DUE, 1.0 if term in MAXIMA else numbered.weight, 0.0)
    mean_weight = weight[weight > 0].mean() if weight.any() else 1.0
    step = LATE_STEP * mean_duration if term == "late-jobs" else 0.0
    return Objective(due, weight / mean_weight, weight, term in MAXIMA, step)


@inline
def penalty(objective: Objective, late: float) -> float:
    """Return what it costs a job of weight 1 to be so late. Under late-jobs that rises on, to lead the search."""
    if objective.step > 0 and late > 0:
        return objective.step * (1 + late / (late + LATE_REACH * objective.step))
    return late if late > 0 else 0.0


@inline
def penalty_slope(objective: Objective, late: float) -> float:
    """Return how much the penalty falls if a job is a tick less late."""
    if objective.step > 0 and late > 0:
        return LATE_REACH * (objective.step / (late + LATE_REACH * objective.step)) ** 2
    return 1.0 if late > 0 else 0.0


@inline
def measure(layout: Layout, schedule: Schedule, objective: Objective) -> tuple[float, int]:
    """Return a schedule's objective and its makespan."""
    weighted, count, most, makespan = 0.0, 0.0, 0, -NEVER
    for job in range(len(layout.jobs)):
        done = schedule.nodes[Index(layout.jobs[job].last)].done
        late = max(0, done - objective.due[job])
        weighted += objective.true_weight[job] * late
        count += objective.true_weight[job] * (late > 0)
        most, makespan = max(most, late), max(makespan, done)
    if objective.is_maximum:
        return float(most), makespan
    return count if objective.step > 0 else weighted, makespan
