"""Beam search from both ends of the order, after Libralesso, Focke, Secardin and Jost.

A node has placed some jobs at the front and some at the back. It branches at the end where fewer jobs can still lead
to a record. Children are ranked by their machines' idle time at first, and more and more by their lower bound. All
jobs are rated side by side in vector instructions, in floats: the result is only an order, which is timed again.
"""

from typing import NamedTuple

import numpy as np

from operators import heap
from operators.jit import Index, Int, copy, inline, kernel
from problems.shop.flow_shop import FlowShop

FRONT, BACK = 0, 1
FREE, IDLE = 0, 1  # Seen from one end: when a machine is free, and for how long it has been idle until then.
PRECISION = 2**40  # Of a rank in the heap, as a share of the makespan to beat.


class Shop(NamedTuple):
    times: np.ndarray  # [end, machine, job], with the machines in the order in which that end meets them.
    release: np.ndarray  # [end, job]
    load: np.ndarray  # By machine.
    leaves: np.ndarray  # Scratch, by job: when it would leave the machine at hand,
    bound: np.ndarray  # and by end too, the lower bound
    idleness: np.ndarray  # and the sum of the machines' idle shares.


class Beam(NamedTuple):
    order: np.ndarray  # [node, place]. The jobs between the two ends have yet to be placed.
    front: np.ndarray  # By node: the number of jobs at the front.
    state: np.ndarray  # [node, end, FREE or IDLE, machine]


def shop_of(shop: FlowShop) -> Shop:
    times, jobs = shop.times.T.astype(np.float32), len(shop.jobs)
    release = np.array([shop.release, np.zeros(jobs)], np.float32)
    scratch = np.zeros(jobs, np.float32), *np.zeros((2, 2, jobs), np.float32)
    return Shop(np.ascontiguousarray([times, times[::-1]]), release, times.sum(axis=1), *scratch)


def new_beam(shop: Shop, nodes: int) -> Beam:
    _, machines, jobs = shop.times.shape
    return Beam(np.empty((nodes, jobs), np.int32), np.zeros(nodes, np.int32), np.zeros((nodes, 2, 2, machines), "f4"))


def root(shop: Shop) -> Beam:
    beam = new_beam(shop, 1)
    beam.order[0] = np.arange(len(shop.leaves))
    return beam


def descend(shop: Shop, beam: Beam, depth: int, width: int, to_beat: float, idle_weight: float) -> Beam:
    """Return the best children of a beam whose nodes have placed `depth` jobs. It is empty if none can set a record."""
    best = np.empty((width, 2), np.int64)
    count = choose_children(shop, beam, depth, float(to_beat), float(idle_weight), best)
    children = new_beam(shop, count)
    ranked = best[:count]
    make_children(shop, beam, depth, ranked[np.argsort(-ranked[:, 0], kind="stable"), 1], children)
    return children


@inline
def rate_jobs(shop: Shop, state: np.ndarray, end: int) -> None:
    """Rate every job as the next at one end."""
    own, other, machines = state[end], state[1 - end], len(shop.load)
    leaves, bound, idleness = shop.leaves, shop.bound[end], shop.idleness[end]
    other_idleness = np.float32(0)
    for machine in range(machines):
        other_idleness += (other[IDLE, machine] + np.float32(1e-3)) / (other[FREE, machine] + np.float32(1e-3))
    copy(shop.release[end], leaves)
    bound[:] = 0
    idleness[:] = other_idleness
    for machine in range(machines):
        mirrored, times = machines - 1 - machine, shop.times[end, machine]
        free, worked = own[FREE, machine], own[FREE, machine] - own[IDLE, machine]
        rest = shop.load[mirrored if end else machine] - worked + other[IDLE, mirrored]
        for job in range(len(leaves)):
            start = leaves[job] if leaves[job] > free else free
            leaves[job] = start + times[job]
            bound[job] = start + rest if start + rest > bound[job] else bound[job]
            idleness[job] += (start - worked) / (leaves[job] + np.float32(1e-3))


@inline
def tighter_end(shop: Shop, unplaced: np.ndarray, to_beat: float) -> int:
    """Choose the end to branch at: that with fewer children that can set a record, or else with higher bounds."""
    count, total = 0, 0.0
    for job in unplaced:
        front, back = shop.bound[FRONT, Index(job)], shop.bound[BACK, Index(job)]
        count += Int(back < to_beat) - Int(front < to_beat)
        total += front * (front < to_beat) - back * (back < to_beat)
    return Int(FRONT) if count > 0 or (count == 0 and total >= 0) else Int(BACK)


@kernel
def choose_children(shop: Shop, beam: Beam, depth: int, to_beat: float, idle_weight: float, best: np.ndarray) -> int:
    """Fill a heap, whose top is the worst, with the best children. Return their number."""
    jobs, count = len(shop.leaves), Int(0)
    trust = depth / jobs  # In the bound.
    for node in range(len(beam.front)):
        for end in range(2):
            rate_jobs(shop, beam.state[node], end)
        first = beam.front[node]
        unplaced = beam.order[node, first : first + jobs - depth]
        end = depth if depth < 2 else tighter_end(shop, unplaced, to_beat)
        for at in range(len(unplaced)):
            bound, idleness = shop.bound[end, Index(unplaced[at])], shop.idleness[end, Index(unplaced[at])]
            merit = -Int(bound * (trust + (1 - trust) * idle_weight * idleness) * (PRECISION / max(1.0, to_beat)))
            if bound < to_beat and (count < len(best) or merit > best[0, 0]):
                count = heap.pop(best, count) if count == len(best) else count
                count = heap.push(best, count, merit, 2 * (node * jobs + first + at) + end)
    return count


@kernel
def make_children(shop: Shop, beam: Beam, depth: int, chosen: np.ndarray, children: Beam) -> None:
    jobs = len(shop.leaves)
    for child in range(len(chosen)):
        end, (node, place) = chosen[child] % 2, divmod(chosen[child] // 2, jobs)
        order, state = children.order[child], children.state[child]
        copy(beam.order[node], order)
        for side in range(2):
            copy(beam.state[node, side, FREE], state[side, FREE])
            copy(beam.state[node, side, IDLE], state[side, IDLE])
        job, goal = order[place], beam.front[node] + end * (jobs - depth - 1)
        order[place], order[goal] = order[goal], job
        children.front[child] = beam.front[node] + 1 - end
        leaves = shop.release[end, job]
        for machine in range(len(shop.load)):
            start = max(leaves, state[end, FREE, machine])
            state[end, IDLE, machine] += start - state[end, FREE, machine]
            state[end, FREE, machine] = leaves = start + shop.times[end, machine, job]
