"""Ways to build a job shop schedule from an encoding."""

from typing import NamedTuple

import numpy as np

from operators.chance import below
from operators.heap import pop, push
from operators.jit import NEVER, Int, inline, kernel
from operators.shop.layout import Layout


class Front(NamedTuple):
    """A schedule in the making."""

    upcoming: np.ndarray  # By job: its next operation.
    job_free: np.ndarray
    machine_free: np.ndarray


def new_front(layout: Layout) -> Front:
    return Front(layout.job_first[:-1].copy(), layout.release.copy(), np.zeros(len(layout.machine_first) - 1, np.int64))


@inline
def earliest(layout: Layout, front: Front, op: int) -> int:
    return max(front.job_free[layout.job[op]], front.machine_free[layout.machine[op]])


@inline
def append(layout: Layout, front: Front, op: int) -> None:
    job = layout.job[op]
    front.job_free[job] = front.machine_free[layout.machine[op]] = earliest(layout, front, op) + layout.duration[op]
    front.upcoming[job] += 1


@kernel
def fill_gaps(layout: Layout, front: Front, sequence: np.ndarray, busy: np.ndarray, finish: np.ndarray) -> None:
    """Active decoding: each item calls the next operation of its job into the first idle interval that it fits.

    `busy` holds each machine's intervals in order, and `front.machine_free` here counts them.
    """
    for item in sequence:
        job = layout.job[item]
        op, start = front.upcoming[job], front.job_free[job]
        machine, duration = layout.machine[op], layout.duration[op]
        first = layout.machine_first[machine]
        end = slot = first + front.machine_free[machine]
        while slot > first and busy[slot - 1, 1] > start:
            slot -= 1
        while slot < end and start + duration > busy[slot, 0]:
            start, slot = busy[slot, 1], slot + 1
        for later in range(end, slot, -1):
            busy[later, 0], busy[later, 1] = busy[later - 1, 0], busy[later - 1, 1]
        busy[slot, 0] = start
        busy[slot, 1] = finish[op] = front.job_free[job] = start + duration
        front.upcoming[job] += 1
        front.machine_free[machine] += 1


@kernel
def giffler_thompson(layout: Layout, front: Front, place: np.ndarray, order: np.ndarray) -> None:
    """Among the operations in conflict with the one that can finish first, take the one of the lowest `place`."""
    jobs = len(front.upcoming)
    for step in range(len(order)):
        chosen, soonest = 0, NEVER
        for job in range(jobs):
            op = front.upcoming[job]
            if op < layout.job_first[job + 1] and earliest(layout, front, op) + layout.duration[op] < soonest:
                chosen, soonest = op, earliest(layout, front, op) + layout.duration[op]
        machine = layout.machine[chosen]
        for job in range(jobs):
            op = front.upcoming[job]
            rival = op < layout.job_first[job + 1] and layout.machine[op] == machine
            if rival and front.job_free[job] < soonest and place[op] < place[chosen]:
                chosen = op
        order[step] = chosen
        append(layout, front, chosen)


@kernel
def from_both_ends(
    layout: Layout,
    route: np.ndarray,
    fronts: np.ndarray,
    machine_free: np.ndarray,
    heaps: np.ndarray,
    choices: int,
    seed: np.ndarray,
    order: np.ndarray,
) -> None:
    """SLENP's semi-active generator. Index 0 of `fronts`, `machine_free` and `heaps` works forward, and 1 backward.

    `route` lists each job's operations in the order to be followed, and `fronts` points into it. A heap holds the
    jobs by when they are ready; its second half parks those that a draw passes over.
    """
    jobs = len(layout.release)
    size, other_size = Int(0), Int(0)
    for job in range(jobs):
        size, other_size = push(heaps[0], size, layout.release[job], job), push(heaps[1], other_size, Int(0), job)
    for step in range(len(order)):
        side = step & 1
        heap, passed, skips = heaps[side], 0, below(seed, choices)
        while size and passed <= skips:
            heap[jobs + passed, 0], heap[jobs + passed, 1] = heap[0, 0], heap[0, 1]
            passed += fronts[0, heap[0, 1]] <= fronts[1, heap[0, 1]]  # Else the other side has finished it.
            size = pop(heap, size)
        pick = jobs + (skips if skips < passed else below(seed, passed))
        job = heap[pick, 1]
        op = route[fronts[side, job]]
        ready = max(heap[pick, 0], machine_free[side, layout.machine[op]]) + layout.duration[op]
        heap[pick, 0] = machine_free[side, layout.machine[op]] = ready
        fronts[side, job] += 1 - 2 * side
        order[len(order) - 1 - step // 2 if side else step // 2] = op
        for at in range(jobs, jobs + passed):
            size = push(heap, size, heap[at, 0], heap[at, 1])
        size, other_size = other_size, size
