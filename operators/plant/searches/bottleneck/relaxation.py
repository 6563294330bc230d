"""A plant cut down to its bottleneck: the busiest work centre, with all other machines taken to be unlimited.

The operations at the bottleneck are its *tasks*. Each arrives when its job could be there alone, and is followed by the
rest of its route, with that route's calendars and waits. So what a task costs depends only on when it ends. This is
exact where each order comes to the bottleneck once and meets no other elsewhere, and optimistic otherwise.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.schedule.alone import times_alone
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.layout import NO_MODE, NO_OP, Layout, first_pauses, followers
from operators.plant.schedule.objective import Objective
from operators.plant.schedule.timing import arrival_of, done_at, end_of, finish_of

AS_BUSY = 0.5  # The share of the bottleneck's load from which a centre that works on other orders is searched too.

_L = np.int64
CHOICE = np.dtype(
    [
        ("arrival", _L),  # In open time.
        ("due", _L),  # Of the job whose lateness it decides.
        ("lag", _L),  # From its end until that job is done,
        ("unpaused_until", _L),  # if it ends by then. Later, the route may meet a closure.
        ("weight", np.float64),
        ("last", np.int32),  # That job's last operation.
        ("machine", np.int32),
    ]
)


class Relaxation(NamedTuple):
    tasks: np.ndarray
    choices: np.ndarray  # By mode, for those of tasks.
    by_speed: np.ndarray  # The modes, with each operation's sorted by their duration.
    onward: np.ndarray  # By operation: the quickest mode of the next on its route, or NO_MODE.
    objective: Objective


class Bottleneck(NamedTuple):
    """Where a plant is short of capacity."""

    tasks: np.ndarray
    others: float  # The load of the busiest centre that is left out, as a share of the bottleneck's.


def bottleneck_of(evaluator: Evaluator) -> Bottleneck:
    """Find the centre with the most work for its open time, and any busy ones that share no order with it."""
    plant = evaluator.plant.numbered
    centre, capacity, timed = evaluator.centres, evaluator.capacities, plant.shortest() > 0
    work = timed * np.minimum.reduceat(plant.duration + evaluator.setups / 2, plant.first_mode[:-1])
    load = np.bincount(centre, work, len(capacity)) / np.maximum(capacity, 1e-9)
    order = evaluator.assemblies[plant.job]
    is_task, is_served = np.zeros(len(centre), np.bool_), np.zeros(len(plant.parts), np.bool_)
    heaviest = max(load.max(), 1e-9)
    for candidate in np.argsort(-load, kind="stable")[: np.count_nonzero(load >= AS_BUSY * heaviest)]:
        own = timed & (centre == candidate)
        if not is_served[order[own]].any():
            is_task |= own
            is_served[order[own]], load[candidate] = True, 0
    return Bottleneck(np.flatnonzero(is_task), float(load.max() / heaviest))


def relaxation_of(evaluator: Evaluator, tasks: np.ndarray) -> Relaxation:
    plant, layout, objective = evaluator.plant.numbered, evaluator.layout, evaluator.objective
    by_speed = np.lexsort((plant.duration, plant.operation))
    follower = followers(layout)
    onward = np.where(follower == NO_OP, NO_MODE, by_speed[plant.first_mode[:-1][follower]])
    head, done_alone = times_alone(layout, evaluator.schedule)
    pauses = first_pauses(plant)
    last, lag, unpaused_until = _routes(evaluator, onward, pauses)
    op, job = plant.operation, plant.job[last]
    choices = np.zeros(len(op), CHOICE)
    choices["last"], choices["lag"], choices["machine"] = last[op], lag[op], plant.machine
    choices["unpaused_until"] = np.minimum(pauses, unpaused_until[op])
    choices["due"], choices["weight"] = _dates_and_weights(objective, job, tasks, done_alone)[:, op]
    _set_arrivals(layout, choices, head)
    return Relaxation(tasks, choices, by_speed, onward, objective)


def _routes(evaluator: Evaluator, onward: np.ndarray, pauses: np.ndarray) -> np.ndarray:
    """Return three rows by operation: `last`, `lag` and `unpaused_until` as in `CHOICE`.

    Of the jobs along a route, the one that counts is the one that would be late first.
    """
    plant, objective = evaluator.plant.numbered, evaluator.objective
    due = np.where(objective.weight > 0, objective.due, NEVER)[plant.job].tolist()
    is_last, wait = evaluator.layout.ops["is_last"].tolist(), plant.wait.tolist()
    steps = np.array([onward, plant.operation[onward], plant.duration[onward], pauses[onward]]).T.tolist()
    routes = [(op, wait[op], NEVER) for op in range(len(wait))]
    for op in reversed(evaluator.layout.ordered.tolist()):
        mode, follower, duration, pause = steps[op]
        if mode == NO_MODE:
            continue
        last, lag, unpaused_until = routes[follower]
        step = wait[op] + duration
        if not is_last[op] or due[last] - lag - step < due[op] - wait[op]:
            routes[op] = last, lag + step, min(pause, unpaused_until) - step
    return np.array(routes).T


def _dates_and_weights(objective: Objective, job: np.ndarray, tasks: np.ndarray, done_alone: np.ndarray) -> np.ndarray:
    """Return each operation's due date and weight, given the job whose lateness it decides.

    In a sum, the tasks of one job share its weight, and answer only for lateness that it would not have alone.
    """
    if objective.is_maximum:
        return np.array([objective.due[job], objective.weight[job]])
    sharing = np.maximum(1, np.bincount(job[tasks], minlength=len(done_alone)))
    is_lost = (objective.step > 0) & (done_alone > objective.due)
    return np.array([np.maximum(objective.due, done_alone)[job], (~is_lost * objective.weight / sharing)[job]])


@kernel
def _set_arrivals(layout: Layout, choices: np.ndarray, head: np.ndarray) -> None:
    for mode in range(len(choices)):
        choices[mode].arrival = arrival_of(layout, Int(mode), head[Index(layout.modes[mode].op)])


@kernel
def done_with_pauses(layout: Layout, onward: np.ndarray, mode: int, end: int, last: int) -> int:
    """Follow a route from the end of one mode, and return when its operation `last` is done."""
    while True:
        op = Int(layout.modes[Index(mode)].op)
        done = done_at(layout, op, finish_of(layout, mode, end))
        if op == last:
            return done
        mode = onward[Index(op)]
        end = end_of(layout, mode, arrival_of(layout, mode, done), Int(0))


@inline
def lateness(layout: Layout, relaxation: Relaxation, mode: int, end: int) -> int:
    """Return how late its job is if a task ends at some open time."""
    choice = relaxation.choices[Index(mode)]
    if end <= choice.unpaused_until:
        return end + choice.lag - choice.due
    return done_with_pauses(layout, relaxation.onward, mode, end, Int(choice.last)) - choice.due
