"""Carlier's branch and bound for one machine with heads and tails."""

from typing import NamedTuple

import numpy as np

from operators.heap import pop, push
from operators.jit import NEVER, Int, copy, inline, kernel

HEAD, TAIL = 0, 1


class Scratch(NamedTuple):
    stack: np.ndarray  # [node, HEAD or TAIL, job]
    heaps: np.ndarray
    sequence: np.ndarray
    start: np.ndarray  # By place in the sequence.


def solve(
    times: np.ndarray, duration: np.ndarray, precedences: np.ndarray, nodes: int = 100
) -> tuple[np.ndarray, int, int]:
    """Return the best sequence within so many nodes, its makespan and the nodes used.

    `times` holds the heads and the tails, and `precedences` rows of two jobs that must keep their order.
    """
    jobs = len(duration)
    stack, heaps = np.empty((nodes + 2, 2, jobs), np.int64), np.empty((2, jobs, 2), np.int64)
    sequence, start, best = np.empty((3, jobs), np.int64)
    stack[0] = times
    return best, *_branch(Scratch(stack, heaps, sequence, start), times, duration, precedences, best)


@inline
def enforce(node: np.ndarray, duration: np.ndarray, precedences: np.ndarray) -> None:
    """Raise heads and tails until Schrage's rule keeps every precedence by itself."""
    changed = True
    while changed:
        changed = False
        for row in range(len(precedences)):
            early, late = precedences[row, 0], precedences[row, 1]
            head, tail = node[HEAD, early] + duration[early], node[TAIL, late] + duration[late]
            changed |= head > node[HEAD, late] or tail > node[TAIL, early]
            node[HEAD, late], node[TAIL, early] = max(head, node[HEAD, late]), max(tail, node[TAIL, early])


@inline
def schrage(work: Scratch, node: np.ndarray, duration: np.ndarray) -> int:
    """Always start the available job with the longest tail. Return the place of the last job that ends the schedule."""
    coming, available, now, latest, last = Int(0), Int(0), 0, -1, 0
    for job in range(len(duration)):
        coming = push(work.heaps[0], coming, node[HEAD, job], job)
    for place in range(len(duration)):
        if not available:
            now = max(now, work.heaps[0, 0, 0])
        while coming and work.heaps[0, 0, 0] <= now:
            available = push(work.heaps[1], available, -node[TAIL, work.heaps[0, 0, 1]], work.heaps[0, 0, 1])
            coming = pop(work.heaps[0], coming)
        job = work.heaps[1, 0, 1]
        available = pop(work.heaps[1], available)
        work.sequence[place], work.start[place], now = job, now, now + duration[job]
        if now + node[TAIL, job] >= latest:
            latest, last = now + node[TAIL, job], place
    return last


@inline
def value(sequence: np.ndarray, times: np.ndarray, duration: np.ndarray) -> int:
    now, latest = 0, 0
    for job in sequence:
        now = max(now, times[HEAD, job]) + duration[job]
        latest = max(latest, now + times[TAIL, job])
    return latest


@inline
def interference(work: Scratch, node: np.ndarray, duration: np.ndarray, last: int) -> tuple[int, int, int, int]:
    """Go back over the critical jobs to one with a shorter tail than the last, -1 if there is none.

    Return it with the least head, the load and the least tail of the critical jobs after it.
    """
    head, load, tail = NEVER, 0, node[TAIL, work.sequence[last]]
    for place in range(last, -1, -1):
        job = work.sequence[place]
        if place < last and work.start[place] + duration[job] < work.start[place + 1]:
            break
        if node[TAIL, job] < tail:
            return job, head, load, tail
        head, load = min(head, node[HEAD, job]), load + duration[job]
    return -1, head, load, tail


@kernel
def _branch(
    work: Scratch, times: np.ndarray, duration: np.ndarray, precedences: np.ndarray, best: np.ndarray
) -> tuple[int, int]:
    record, depth, nodes, sequence = Int(NEVER), Int(1), Int(0), work.sequence
    while depth and nodes < len(work.stack) - 2:
        depth, nodes = depth - 1, nodes + 1
        node = work.stack[depth]
        enforce(node, duration, precedences)
        place = schrage(work, node, duration)
        makespan = value(sequence, times, duration)
        if makespan < record:
            record = makespan
            copy(sequence, best)
        critical, head, load, tail = interference(work, node, duration, place)
        if critical < 0 or head + load + tail >= record:
            continue
        for side in range(2):
            copy(node[side], work.stack[depth + 1, side])
        node[TAIL, critical] = max(node[TAIL, critical], load + tail)  # It goes before them all,
        work.stack[depth + 1, HEAD, critical] = max(node[HEAD, critical], head + load)  # or after them all.
        depth += 2
    return record, nodes
