"""What follows for a job shop's heads and tails from a limit on the makespan.

A *node* holds a head and a tail for each operation: the least time before its start and after its end. The rules only
ever raise them, and each is sound by itself, so stopping early loses strength but never truth.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, Int, inline, kernel
from operators.shop.layout import Layout

HEAD, TAIL = 0, 1
MOST_ROUNDS = 100  # Where durations differ hugely, two machines can push each other by tiny steps almost for ever.


class Scratch(NamedTuple):
    """Arrays for filtering one machine.

    The first four hold its operations, sorted by head. Seen backward, heads and tails swap.
    """

    head: np.ndarray
    duration: np.ndarray
    tail: np.ndarray
    raised: np.ndarray  # The new heads.
    ranking: np.ndarray  # [HEAD or TAIL]: `layout.by_machine` as it was last sorted.
    stale: np.ndarray  # By machine: whether one of its operations has changed.
    steps: np.ndarray  # One counter.


def new_scratch(layout: Layout) -> Scratch:
    counts = np.diff(layout.machine_first)
    head, duration, tail, raised = np.zeros((4, counts.max()), np.int64)
    ranking, stale = np.tile(layout.by_machine, (2, 1)), np.ones(len(counts), np.bool_)
    return Scratch(head, duration, tail, raised, ranking, stale, np.zeros(1, np.int64))


@inline
def slack(layout: Layout, node: np.ndarray, op: int, horizon: int) -> int:
    return horizon - node[HEAD, op] - layout.duration[op] - node[TAIL, op]


@inline
def lift(layout: Layout, scratch: Scratch, node: np.ndarray, side: int, op: int, value: int) -> None:
    """Raise a head or a tail, and those that follow from it in the job."""
    job = layout.job[op]
    while layout.job_first[job] <= op < layout.job_first[job + 1] and value > node[side, op]:
        node[side, op], scratch.stale[layout.machine[op]] = value, True
        value, op = value + layout.duration[op], op + 1 - 2 * side


@inline
def find_edges(scratch: Scratch, count: int, horizon: int) -> bool:
    """An operation that fits neither before nor among a set must follow all of it (Carlier and Pinson).

    Each pivot stands for the set that is due no later than it. Return False if a set does not even fit by itself.
    """
    head, duration, tail, raised = scratch[:4]
    for pivot in range(count):
        due, load, end = horizon - tail[pivot], 0, 0
        for back in range(count):
            at = Index(count - 1 - back)
            member = tail[at] >= tail[pivot]
            load += duration[at] * member
            end = max(end, (head[at] + load) * member)
        if end > due:
            return False
        busiest = -NEVER
        for at in range(count):
            if tail[at] >= tail[pivot]:
                busiest, load = max(busiest, head[at] + load), load - duration[at]
            elif max(busiest, head[at] + load) + duration[at] > due:
                raised[at] = max(raised[at], end)
    return True


@inline
def detect_precedences(scratch: Scratch, count: int, horizon: int) -> None:
    """Raise heads by Vilim's rule: an operation must follow all those that it cannot precede."""
    head, duration, tail, raised = scratch[:4]
    for at in range(count):
        room, end = horizon - head[at] - duration[at], 0
        for other in range(count):
            earlier = (duration[other] + tail[other] > room) & (other != at)
            end = max(end, head[other]) + duration[other] if earlier else end
        raised[at] = max(raised[at], end)


@inline
def filter_machine(layout: Layout, scratch: Scratch, node: np.ndarray, side: int, machine: int, horizon: int) -> bool:
    ops = scratch.ranking[side, layout.machine_first[machine] : layout.machine_first[machine + 1]]
    for done in range(1, len(ops)):
        op, at = ops[done], done
        while at and node[side, ops[at - 1]] > node[side, op]:
            ops[at], at = ops[at - 1], at - 1
        ops[at] = op
    for at, op in enumerate(ops):
        scratch.head[at] = scratch.raised[at] = node[side, op]
        scratch.duration[at], scratch.tail[at] = layout.duration[op], node[1 - side, op]
    scratch.steps[0] += len(ops) * (len(ops) + 4)
    if not find_edges(scratch, len(ops), horizon):
        return False
    detect_precedences(scratch, len(ops), horizon)
    for at, op in enumerate(ops):
        lift(layout, scratch, node, side, op, scratch.raised[at])
    return True


@kernel
def propagate(layout: Layout, scratch: Scratch, node: np.ndarray, horizon: int) -> bool:
    """Filter the stale machines until none is left. Return False if no schedule within the node ends by `horizon`."""
    fits, rounds, changed = True, 0, True
    while changed:
        rounds, changed = rounds + 1, False
        for machine in range(len(scratch.stale)):
            stale, scratch.stale[machine] = scratch.stale[machine], False
            for side in range(2 * (stale and fits and rounds <= MOST_ROUNDS)):
                fits, changed = fits and filter_machine(layout, scratch, node, Int(side), machine, horizon), True
    return fits
