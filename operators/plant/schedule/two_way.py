"""A plant's schedule as a graph that can be timed in both directions of time.

Backward, time runs from the due dates towards 0 and counts as negative: an operation's *finish* there is minus the
latest moment at which it can start. So one direction's finishes are the other's *tails*, and a finish plus the tail
behind it is by how much the paths through there overshoot the due dates. Kernels are written once, for a `View`.

Operations are the nodes below n. Each machine has two more, one before its first operation and one after its last.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, copy, inline, kernel
from operators.plant.schedule.editing import load
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.layout import NO_MODE, Layout, first_pauses
from operators.plant.schedule.nodes import Schedule
from operators.plant.schedule.objective import Objective, measure
from operators.plant.schedule.timing import arrival_of, end_of, finish_of, latest_begin, setup_between
from problems.plant.costs import PlantCost
from problems.problem import Solution, better

ARC = np.dtype([("op", np.int64), ("lag", np.float64)])
FAR = 3  # In makespans: how far off a due date is put that must never count.


class View(NamedTuple):
    """The graph as one direction sees it. Times are on the wall clock."""

    is_backward: bool
    first_end: int  # Machine m begins at the node `first_end + m`. The last machine is for what takes no time.
    first_arc: np.ndarray  # By operation, into `arcs`: the operations of its job or assembly that it comes after.
    arcs: np.ndarray
    earliest: np.ndarray  # By operation.
    margin: np.ndarray  # The other direction's `earliest`.
    before: np.ndarray  # By node, on its machine.
    after: np.ndarray
    finish: np.ndarray
    tail: np.ndarray
    mode: np.ndarray
    first_pause: np.ndarray  # By mode.
    has_setups: bool


class Incumbent(NamedTuple):
    """The best solution that a kernel has met, timed exactly."""

    schedule: Schedule
    goal: Objective
    vector: np.ndarray
    objective: np.ndarray  # One number.


def two_views(evaluator: Evaluator) -> tuple[View, View]:
    """Return the forward and the backward view of a new graph."""
    plant, size = evaluator.plant.numbered, evaluator.operations
    machines = len(plant.calendars) + 1
    inner = np.flatnonzero(~evaluator.layout.ops["is_last"])
    joints = [(plant.first[part + 1] - 1, plant.first[job]) for job, parts in enumerate(plant.parts) for part in parts]
    pairs = np.concatenate([np.array([inner, inner + 1]), np.array(joints, np.int64).reshape(-1, 2).T], axis=1)
    links, times = np.zeros((2, size + 2 * machines), np.uint32), np.zeros((2, size + 2 * machines))
    times[0, size : size + machines - 1] = plant.free
    earliest = np.array([plant.earliest, plant.earliest], np.float64)
    modes, pauses = np.full(size + 2 * machines, NO_MODE), first_pauses(plant).astype(np.float64)
    has_setups = "setups" in evaluator.plant.features()

    def view(this: int, other: int) -> View:
        by_target = np.argsort(pairs[other], kind="stable")
        arcs = np.zeros(len(by_target), ARC)
        arcs["op"], arcs["lag"] = pairs[this, by_target], plant.wait[pairs[0, by_target]]
        first_arc = np.searchsorted(pairs[other, by_target], np.arange(size + 1))
        return View(
            is_backward=bool(this),
            first_end=size + this * machines,
            first_arc=first_arc,
            arcs=arcs,
            earliest=earliest[this],
            margin=earliest[other],
            before=links[this],
            after=links[other],
            finish=times[this],
            tail=times[other],
            mode=modes,
            first_pause=pauses,
            has_setups=has_setups,
        )

    return view(0, 1), view(1, 0)


def set_due_dates(backward: View, evaluator: Evaluator, best: Solution) -> None:
    """Let backward time begin at the due dates. Under a maximum, those are the dates that just match the best."""
    plant, objective = evaluator.plant.numbered, evaluator.objective
    never = FAR * (1 + PlantCost.of(best.cost).makespan)
    due = np.minimum(never, objective.due + (best.objective if objective.is_maximum else 0))
    last = evaluator.layout.jobs["last"]
    backward.earliest[:] = backward.finish[backward.first_end :] = -never
    backward.earliest[last] = plant.wait[last] - due


def incumbent_of(evaluator: Evaluator, best: Solution) -> Incumbent:
    return Incumbent(evaluator.schedule, evaluator.objective, best.vector.copy(), np.array([float(best.objective)]))


def last_and_best(
    evaluator: Evaluator, vector: np.ndarray, incumbent: Incumbent, best: Solution
) -> tuple[Solution, Solution]:
    """Return the solution at which a kernel has stopped, and the best that it has met if that beats `best`."""
    last = evaluator.evaluate(vector)
    return last, better(evaluator.evaluate(incumbent.vector), last) if incumbent.objective[0] < best.objective else last


@kernel
def offer(layout: Layout, incumbent: Incumbent, vector: np.ndarray) -> None:
    """Time a solution vector, and keep it if it is the best so far."""
    load(layout, incumbent.schedule, vector)
    objective, _ = measure(layout, incumbent.schedule, incumbent.goal)
    if objective < incumbent.objective[0]:
        incumbent.objective[0] = objective
        copy(vector, incumbent.vector)


@inline
def machine_of(layout: Layout, mode: int) -> int:
    return layout.modes[Index(mode)].anchor - len(layout.ops)


@inline
def ready_time(view: View, op: int) -> float:
    """Return when an operation's job is ready for it."""
    ready = view.earliest[Index(op)]
    for at in range(view.first_arc[Index(op)], view.first_arc[Index(op + 1)]):
        arc = view.arcs[Index(at)]
        done = view.finish[Index(arc.op)] + arc.lag
        ready = done if done > ready else ready
    return ready


@inline
def setup_time(layout: Layout, view: View, one: int, following: int) -> int:
    """Return the setup between a mode and the one that follows it in this direction."""
    if not view.has_setups:
        return Int(0)
    earlier, later = (following, one) if view.is_backward else (one, following)
    return setup_between(layout, earlier, later)


@kernel
def finish_with_pauses(layout: Layout, is_backward: bool, mode: int, free: float, setup: int, ready: float) -> float:
    """Return a mode's finish under its calendar. Backward, what would lie before time 0 takes no pauses."""
    by_machine, by_job = round(free), round(ready)
    if not is_backward:
        set_up = arrival_of(layout, mode, by_machine) + setup
        return float(finish_of(layout, mode, end_of(layout, mode, arrival_of(layout, mode, by_job), set_up)))
    by_machine = arrival_of(layout, mode, -by_machine) if by_machine < 0 else -by_machine
    by_job = arrival_of(layout, mode, -by_job) if by_job < 0 else -by_job
    begin = latest_begin(layout, mode, min(by_machine - setup, by_job))
    return float(-begin if begin < 0 else 1 - finish_of(layout, mode, begin + 1))


@inline
def finish_time(layout: Layout, view: View, mode: int, free: float, setup: int, ready: float) -> float:
    """Return a mode's finish, given when its machine is free, its setup, and when its job is ready."""
    start = free + setup if free + setup > ready else ready
    finish = start + layout.modes[Index(mode)].duration
    if (setup - start if view.is_backward else finish) <= view.first_pause[Index(mode)]:
        return finish
    return finish_with_pauses(layout, view.is_backward, mode, free, setup, ready)


@inline
def tail_behind(layout: Layout, view: View, mode: int, following: int) -> float:
    """Return the tail of a mode by way of the node that follows it on its machine."""
    return setup_time(layout, view, mode, view.mode[Index(following)]) + view.tail[Index(following)]
