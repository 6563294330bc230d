"""The disjunctive graph of a shop schedule, and the moves that change it.

Every machine and every job is a circular list through its operations and one *anchor* node, so no loop has to test
for a missing neighbour. Operations are the nodes below n, then come the machines' anchors, then the jobs'.
An anchor has times too: when its machine or job becomes free, and how much must follow its last operation.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, copy, inline, kernel
from problems.shop.model import Shop

MACHINE, JOB = 0, 1  # The two axes along which an operation has neighbours.
PREV, NEXT = 0, 1
FINISH, TAIL = 0, 1
FORWARD, BACKWARD = 0, 1


class Graph(NamedTuple):
    duration: np.ndarray  # By node.
    owner: np.ndarray  # [axis, node]: the anchor of its machine and of its job.
    link: np.ndarray  # [axis, PREV or NEXT, node]
    time: np.ndarray  # [FINISH or TAIL, node]: the longest path up to it and from it on, itself included.
    order: np.ndarray  # The operations in topological order.
    rank: np.ndarray  # The inverse of `order`.
    ends: np.ndarray  # Anchors among whose last operations is one that ends the schedule.
    carried: np.ndarray  # Scratch of `relocate`, by node; all zero between calls.
    held: np.ndarray  # Scratch of `relocate`.
    axes: int  # 1 if only machines may be reordered, 2 if jobs may too.


class View(NamedTuple):
    """A graph seen along one axis and in one direction of time, so that one function serves four kinds of move."""

    duration: np.ndarray
    owner: np.ndarray
    before: np.ndarray
    after: np.ndarray
    cross_before: np.ndarray  # On the other axis.
    cross_after: np.ndarray
    finish: np.ndarray
    tail: np.ndarray


def machines_of(shop: Shop) -> np.ndarray:
    """Return each operation's machine, numbered without gaps.

    An operation of zero duration does not wait for its machine, so it gets one of its own.
    """
    machine = np.where(shop.duration > 0, shop.machine, len(shop.machines) + np.arange(shop.size))
    used = np.bincount(machine) > 0
    return (np.cumsum(used) - 1)[machine]


def needs_64_bits(shop: Shop) -> bool:
    return bool(shop.duration.sum() + shop.release.max() >= 2**31 - 1)


def new_graph(shop: Shop) -> Graph:
    """Allocate the graph of a shop. Times take 32 bits where they fit, which keeps more of them in the cache."""
    machine = machines_of(shop)
    machines = machine.max() + 1
    width = np.int64 if needs_64_bits(shop) else np.int32
    margins = np.zeros((2, machines + len(shop.jobs)), width)
    margins[FINISH, machines:] = shop.release
    graph = graph_of(shop.duration, np.array([machine, machines + shop.job]), margins, 1 if shop.ordered else 2)
    return graph._replace(ends=min(np.split(graph.ends, [machines]), key=len))


def graph_of(duration: np.ndarray, resource: np.ndarray, margins: np.ndarray, axes: int) -> Graph:
    """Allocate a graph, given each operation's resource on either axis, and the times of each resource's anchor."""
    size = len(duration)
    nodes = size + margins.shape[1]
    graph = Graph(
        duration=np.zeros(nodes, margins.dtype),
        owner=np.zeros((2, nodes), np.uint32),
        link=np.tile(np.arange(nodes, dtype=np.uint32), (2, 2, 1)),
        time=np.zeros((2, nodes), margins.dtype),
        order=np.zeros(size, np.uint32),
        rank=np.zeros(size, np.uint32),
        ends=np.arange(size, nodes, dtype=np.uint32),
        carried=np.zeros(nodes, np.uint8),
        held=np.zeros(size + 1, np.uint32),
        axes=axes,
    )
    graph.duration[:size], graph.owner[:, :size], graph.time[:, size:] = duration, size + resource, margins
    return graph


@inline
def view(graph: Graph, axis: int, direction: int) -> View:
    along, across = graph.link[Index(axis)], graph.link[Index(1 - axis)]
    back, ahead = Index(direction), Index(1 - direction)
    owner, time = graph.owner[Index(axis)], graph.time
    return View(graph.duration, owner, along[back], along[ahead], across[back], across[ahead], time[back], time[ahead])


@kernel
def load(graph: Graph, order: np.ndarray) -> int:
    """Make the graph that of a solution vector; return its makespan."""
    size = len(order)
    for axis in range(2):
        before, after = graph.link[axis, PREV], graph.link[axis, NEXT]
        for anchor in range(size, len(before)):
            before[anchor] = after[anchor] = anchor
        for op in order:
            anchor = graph.owner[axis, Index(op)]
            last = before[anchor]
            after[last], before[Index(op)], after[Index(op)], before[anchor] = op, last, anchor, op
    for rank in range(size):
        graph.order[rank], graph.rank[Index(order[rank])] = order[rank], rank
    retime(graph, Int(0), size - 1)
    return makespan(graph)


@inline
def store(graph: Graph, order: np.ndarray) -> None:
    copy(graph.order, order)


@inline
def settle(side: View, op: int) -> None:
    side.finish[op] = max(side.finish[side.before[op]], side.finish[side.cross_before[op]]) + side.duration[op]


@inline
def retime(graph: Graph, low: int, high: int) -> None:
    """Update times after the ranks from `low` to `high` changed: only later heads and earlier tails can differ."""
    ahead, back, order = view(graph, MACHINE, FORWARD), view(graph, MACHINE, BACKWARD), graph.order
    both = min(len(order) - low, high + 1)
    for step in range(both):  # Each sweep mostly waits for its own last results, so the two overlap for free.
        settle(ahead, order[np.uint64(low + step)])
        settle(back, order[np.uint64(high - step)])
    for rank in range(low + both, len(order)):
        settle(ahead, order[np.uint64(rank)])
    for rank in range(high - both, -1, -1):
        settle(back, order[np.uint64(rank)])


@inline
def end_of(graph: Graph, anchor: int) -> tuple[int, int]:
    """Return the last operation of one of `graph.ends`, and the length of the longest path that ends there."""
    op = min(graph.link[MACHINE, PREV, anchor], graph.link[JOB, PREV, anchor])  # On the other axis it is alone.
    return op, graph.time[FINISH, op] + graph.time[TAIL, anchor]


@inline
def makespan(graph: Graph) -> int:
    latest = 0
    for anchor in graph.ends:
        latest = max(latest, end_of(graph, anchor)[1])
    return latest


@inline
def may_pass(side: View, op: int, target: int, size: int) -> bool:
    """Whether `op` can surely be moved just past `target` without closing a cycle.

    A cycle needs a path to `target` from the successor of `op` on the other axis, and such a path would show in
    both their times (Balas and Vazacopoulos). This also keeps an operation from passing one of its own job.
    """
    follower = side.cross_after[op]
    early = side.finish[follower] <= side.finish[target] - side.duration[target]
    late = side.tail[follower] - side.duration[follower] >= side.tail[target]
    return (follower != target) & ((follower >= size) | (not early) | (not late))


@inline
def relocate(graph: Graph, axis: int, direction: int, op: int, target: int) -> None:
    """Move `op` just past `target`, which must close no cycle, and bring order and times up to date."""
    side = view(graph, axis, direction)
    before, after = side.before, side.after
    after[before[op]], before[after[op]] = after[op], before[op]
    beyond = after[target]
    after[target], before[op], after[op], before[beyond] = op, target, beyond, op

    # Between the two, whatever depends on `op` is carried along with it. The rest closes up.
    origin, goal, step = Int(graph.rank[op]), Int(graph.rank[target]), 1 - 2 * direction
    graph.carried[op], graph.held[0] = 1, op
    place, count = origin, 1
    for offset in range(1, abs(goal - origin) + 1):
        other = graph.order[Index(origin + step * offset)]
        depends = graph.carried[before[other]] | graph.carried[side.cross_before[other]]
        graph.carried[other], graph.held[Index(count)] = depends, other
        graph.order[Index(place)], graph.rank[other] = other, place
        count += depends
        place += step * (1 - depends)
    for at in range(count):
        other = graph.held[at]
        graph.order[Index(place)], graph.rank[other], graph.carried[other] = other, place, 0
        place += step
    retime(graph, min(origin, goal), max(origin, goal))


@kernel
def positions(graph: Graph, order: np.ndarray, counts: np.ndarray, places: np.ndarray) -> None:
    """Write each operation's place on its machine, and in an open shop in its job, counting on from `counts`."""
    for axis in range(graph.axes):
        for op in order:
            anchor = graph.owner[axis, Index(op)]
            places[axis, Index(op)] = counts[anchor]
            counts[anchor] += 1


@kernel
def machine_first_path(graph: Graph, path: np.ndarray) -> int:
    """Write a critical path from its end, taking the machine predecessor where both are critical; return its length."""
    side, op, length = view(graph, MACHINE, FORWARD), graph.order[0], 0
    for other in graph.order:
        op = other if side.finish[other] >= side.finish[op] else op
    while op < len(graph.order):
        path[length], length = op, length + 1
        on_machine, in_job = side.before[op], side.cross_before[op]
        op = on_machine if side.finish[on_machine] >= side.finish[in_job] else in_job
    return length
