"""Decoding an order of jobs: each job's operations join the ends of their machines, forward or backward in time.

What is put in order is *orders*: single jobs, and small assemblies as a whole. A *front* has for each machine the node
that was placed there last.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, inline, kernel
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.objective import Objective, penalty
from operators.plant.schedule.two_way import View, finish_time, machine_of, ready_time, setup_time, tail_behind


class Side(NamedTuple):
    """The orders as one direction of time sees them."""

    graph: View
    sequence: np.ndarray  # Of the orders. The two sides have the same one, from its opposite ends.
    first: np.ndarray  # By order, into `ops`, and then their end.
    ops: np.ndarray  # Each order's operations, in an order that this direction allows.
    weight: np.ndarray  # By operation: its job's if it is the last of that, and else 0.
    objective: Objective


@inline
def span_of(side: Side, rank: int) -> tuple[int, int]:
    """Return where the operations of the order at a rank begin and end in `ops`."""
    order = side.sequence[Index(rank)]
    return side.first[order], side.first[order + Index(1)]


@inline
def open_front(side: Side, front: np.ndarray) -> None:
    for machine in range(len(front)):
        front[machine] = side.graph.first_end + machine


@inline
def finish_behind(layout: Layout, view: View, mode: int, behind: int, ready: float) -> float:
    if layout.modes[Index(mode)].duration == 0:
        return ready
    setup = setup_time(layout, view, view.mode[behind], mode)
    return finish_time(layout, view, mode, view.finish[behind], setup, ready)


@inline
def append(layout: Layout, view: View, op: int, front: np.ndarray) -> float:
    """Put an operation at the end of the machine that finishes it first, and return its finish."""
    facts, ready = layout.ops[op], ready_time(view, Int(op))
    chosen, soonest = Int(facts.first_mode), np.inf
    for mode in range(facts.first_mode, facts.first_mode + facts.modes):
        finish = finish_behind(layout, view, Int(mode), front[Index(machine_of(layout, Int(mode)))], ready)
        if finish < soonest:
            chosen, soonest = Int(mode), finish
    machine = Index(machine_of(layout, chosen))
    view.mode[op], view.finish[op], view.before[op] = chosen, soonest, front[machine]
    front[machine] = op
    return soonest


@kernel
def decode(layout: Layout, side: Side, front: np.ndarray, first: int, stop: int, cost: float, limit: float) -> float:
    """Place the orders of some ranks. Return the `cost` of those before with theirs, as soon as it is above `limit`."""
    view = side.graph
    for rank in range(first, stop):
        for at in range(*span_of(side, rank)):
            op = side.ops[Index(at)]
            late = append(layout, view, op, front) + view.margin[op]
            if side.objective.is_maximum:
                cost = late if late > cost else cost
            else:
                cost += side.weight[op] * penalty(side.objective, late)
        if cost > limit:
            return cost
    if view.is_backward and stop == len(side.sequence):  # Each machine must also be free and set up for its first.
        for machine in range(len(front) - 1):
            node, beginning = front[machine], len(layout.ops) + machine
            cost = max(cost, view.finish[node] + tail_behind(layout, view, view.mode[node], beginning))
    return cost


@inline
def comes_after(side: Side, order_of: np.ndarray, later: int, earlier: int) -> bool:
    """Whether the order at one rank has to wait for that at another. Only the jobs of a large assembly ever do."""
    op, view = side.ops[span_of(side, later)[0]], side.graph
    for arc in view.arcs[view.first_arc[op] : view.first_arc[op + Index(1)]]:
        if order_of[Index(arc.op)] == side.sequence[Index(earlier)]:
            return True
    return False


@inline
def move(side: Side, other: Side, source: int, target: int) -> None:
    """Move an order from one rank to another, on both sides."""
    sequence, step = side.sequence, 1 if source < target else -1
    order = sequence[Index(source)]
    for rank in range(source, target, step):
        sequence[Index(rank)] = other.sequence[Index(len(sequence) - 1 - rank)] = sequence[Index(rank + step)]
    sequence[Index(target)] = other.sequence[Index(len(sequence) - 1 - target)] = order


@inline
def write_vector(forward: Side, vector: np.ndarray) -> None:
    """Write the solution vector of the sequence, with the modes that were decoded last."""
    count = 0
    for rank in range(len(forward.sequence)):
        for at in range(*span_of(forward, rank)):
            op = forward.ops[Index(at)]
            vector[count] = forward.graph.mode[op]
            count += 1
