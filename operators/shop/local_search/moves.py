"""Critical blocks, and the moves on them with their estimated makespans."""

from typing import NamedTuple

import numpy as np

from operators.chance import below, word
from operators.jit import Index, Int, inline
from operators.shop.graph import BACKWARD, FORWARD, MACHINE, Graph, View, end_of, may_pass, view


class Path(NamedTuple):
    """A critical path from its end to its start, cut into runs that keep to one machine or to one job."""

    ops: np.ndarray
    cuts: np.ndarray  # Run r spans ops[cuts[r]] to ops[cuts[r + 1]]. Even runs lie on a machine, odd ones in a job.


class Moves(NamedTuple):
    estimate: np.ndarray
    detail: np.ndarray  # [move]: the operation, the one that it passes last, the axis and the direction.


class Segment(NamedTuple):
    """The longest paths through consecutive operations of a block. It grows at either end in constant time."""

    length: int  # From its first operation to its last.
    entering: int  # From the schedule's start, in by the other axis, to its last.
    leaving: int  # From its first, out by the other axis, to the schedule's end.
    crossing: int  # In and out by the other axis.


def new_path(size: int) -> Path:
    return Path(np.zeros(size + 1, np.uint32), np.zeros(size + 3, np.uint32))


def new_moves(size: int) -> Moves:
    return Moves(np.zeros(5 * size + 2, np.int64), np.zeros((5 * size + 2, 4), np.uint32))


@inline
def trace(graph: Graph, path: Path, seed: np.ndarray) -> tuple[int, int]:
    """Follow a random critical path; return the makespan and the number of runs."""
    side, coins = view(graph, MACHINE, FORWARD), word(seed)
    latest, op = -1, Index(0)
    for anchor in graph.ends:
        last, finish = end_of(graph, anchor)
        score = 64 * finish + Int((coins * np.uint64(anchor)) >> np.uint64(58))
        latest, op = max(latest, score), last if score > latest else op
    steps, runs, size = 0, 1, len(graph.order)
    while op < size:
        path.ops[Index(steps)] = op
        on_machine, in_job = side.before[op], side.cross_before[op]
        coin = Int(coins >> np.uint64(steps & 63)) & 1
        by_job = side.finish[in_job] + coin > side.finish[on_machine]
        op = in_job if by_job else on_machine
        path.cuts[Index(runs)] = steps
        runs += (by_job == (runs & 1)) & (op < size)
        steps += 1
    return latest >> 6, runs


@inline
def block(path: Path, run: int) -> tuple[int, int]:
    """Return the first and the last operation of a run."""
    return path.ops[path.cuts[Index(run + 1)]], path.ops[path.cuts[Index(run)]]


@inline
def single(side: View, op: int) -> Segment:
    source, duration = side.cross_before[op], Int(side.duration[op])
    # After a back-to-back visit the block itself says when `op` may start, and the old time is stale.
    head = side.finish[source] * (side.owner[source] != side.owner[op])
    tail = side.tail[side.cross_after[op]]
    return Segment(duration, head + duration, duration + tail, head + duration + tail)


@inline
def join(left: Segment, right: Segment) -> Segment:
    return Segment(
        left.length + right.length,
        max(left.entering + right.length, right.entering),
        max(left.leaving, left.length + right.leaving),
        max(left.crossing, right.crossing, left.entering + right.leaving),
    )


@inline
def estimate(side: View, op: int, target: int, passed: Segment) -> int:
    """The longest path through the operations that change places when `op` passes `passed`, which ends in `target`."""
    start = side.finish[side.before[op]]
    head = max(start + passed.length, passed.entering, side.finish[side.cross_before[op]])
    tail = max(side.tail[side.after[target]], side.tail[side.cross_after[op]])
    return max(head + side.duration[op] + tail, start + passed.leaving, passed.crossing)


@inline
def note(moves: Moves, count: int, value: int, op: int, target: int, axis: int, direction: int) -> None:
    detail = moves.detail[Index(count)]
    moves.estimate[Index(count)] = value
    detail[0], detail[1], detail[2], detail[3] = op, target, axis, direction


@inline
def unpack(moves: Moves, move: int) -> tuple[int, int, int, int]:
    detail = moves.detail[Index(move)]
    return Int(detail[2]), Int(detail[3]), detail[0], detail[1]


@inline
def gains(side: View, first: int, last: int) -> tuple[bool, bool]:
    """Whether a block can gain at its near end and at its far end: not where the schedule itself ends."""
    near = side.finish[first] > side.duration[first] + side.finish[side.owner[first]]
    return near, side.tail[last] > side.duration[last] + side.tail[side.owner[last]]


@inline
def rate_block(graph: Graph, moves: Moves, count: int, axis: int, direction: int, first: int, last: int) -> int:
    """Add the moves that take an operation to the block's far end, or its first one inside it.

    Swaps of neighbours are the same in both directions, and are added going forward.
    """
    side, size = view(graph, axis, direction), len(graph.order)
    near_gains, far_gains = gains(side, first, last)
    if far_gains:
        op, covered, passed = last, last, single(side, last)
        while op != first:
            op = side.before[op]
            if may_pass(side, op, last, size):  # Most may not, so the segment only catches up when one does.
                while side.before[covered] != op:
                    covered = side.before[covered]
                    passed = join(single(side, covered), passed)
                note(moves, count, estimate(side, op, last, passed), op, last, axis, direction)
                count += (direction == FORWARD) | (covered != last)
    if near_gains:
        target, stop = side.after[first], last if far_gains else side.after[last]
        passed, swap = single(side, target), True
        while target != stop and may_pass(side, first, target, size):
            note(moves, count, estimate(side, first, target, passed), first, target, axis, direction)
            count += (direction == FORWARD) | (not swap)
            target = side.after[target]
            passed, swap = join(passed, single(side, target)), False
    return count


@inline
def rate_moves(graph: Graph, path: Path, runs: int, moves: Moves) -> int:
    """List the N7 moves of a path, in time linear in its length; return their number."""
    count = Int(0)
    for axis in range(graph.axes):
        for run in range(axis, runs, 2):
            first, last = block(path, run)
            arcs = path.cuts[Index(run + 1)] - path.cuts[Index(run)]
            if arcs > 0:
                count = rate_block(graph, moves, count, axis, Int(FORWARD), first, last)
            if arcs > 1:
                count = rate_block(graph, moves, count, axis, Int(BACKWARD), last, first)
    return count


@inline
def add_swap(graph: Graph, moves: Moves, count: int, axis: int, op: int) -> int:
    """Add the swap of `op` with its successor, unless that closes a cycle; return the new count."""
    side = view(graph, axis, FORWARD)
    target = side.after[op]
    note(moves, count, estimate(side, op, target, single(side, target)), op, target, axis, Int(FORWARD))
    return count + may_pass(side, op, target, len(graph.order))


@inline
def border_swaps(graph: Graph, path: Path, runs: int, moves: Moves) -> int:
    """List the swaps at the ends of a path's blocks (N5); return their number."""
    count = Int(0)
    for axis in range(graph.axes):
        side = view(graph, axis, FORWARD)
        for run in range(axis, runs, 2):
            first, last = block(path, run)
            near_gains, far_gains = gains(side, first, last)
            if first != last and near_gains:
                count = add_swap(graph, moves, count, axis, first)
            if first != last and far_gains and not (near_gains and side.before[last] == first):
                count = add_swap(graph, moves, count, axis, side.before[last])
    return count


@inline
def random_swap(graph: Graph, path: Path, runs: int, moves: Moves, seed: np.ndarray) -> int:
    """List one random swap of neighbours on a path (N1); return 1, or 0 if the path allows none."""
    seen = 0
    for axis in range(graph.axes):
        side = view(graph, axis, FORWARD)
        for run in range(axis, runs, 2):
            for at in range(path.cuts[run], path.cuts[run + 1]):
                op, target = path.ops[at + 1], path.ops[at]
                if may_pass(side, op, target, len(graph.order)):
                    seen += 1
                    if below(seed, seen) == 0:
                        add_swap(graph, moves, Int(0), axis, op)
    return min(seen, 1)
