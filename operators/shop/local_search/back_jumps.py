"""Nowicki and Smutnicki's tabu search on N5, with back jumps and cycle detection, and its simpler relatives."""

from typing import NamedTuple

import numpy as np

from operators.capabilities import BackJumps
from operators.chance import below, word
from operators.jit import NEVER, Int, copy, inline, kernel
from operators.shop.graph import Graph, load, makespan, relocate, store
from operators.shop.local_search.moves import border_swaps, trace, unpack
from operators.shop.local_search.tabu import Tabu


class Memory(NamedTuple):
    taboo: np.ndarray  # The forbidden swaps, oldest first.
    tried: np.ndarray  # By move of the current neighbourhood: whether an earlier visit took it.
    orders: np.ndarray  # The stack of records to jump back to, a ring. With it, by the same index:
    taboos: np.ndarray
    trieds: np.ndarray
    paths: np.ndarray  # The seed that traced its critical path.
    history: np.ndarray  # The last makespans, a ring.
    echoes: np.ndarray  # By period: for how many steps the makespans have repeated with it.


def new_memory(size: int, params: BackJumps) -> Memory:
    depth, moves = max(1, params.maxl), 2 * size + 1
    return Memory(
        np.zeros(params.maxt, np.int64),
        np.zeros(moves, np.bool_),
        np.zeros((depth, size), np.int32),
        np.zeros((depth, params.maxt), np.int64),
        np.zeros((depth, moves), np.bool_),
        np.zeros((depth + 1, 1), np.uint64),
        np.zeros(params.maxdelta, np.int64),
        np.zeros(params.maxdelta, np.int64),
    )


@kernel
def swap(graph: Graph, tabu: Tabu, move: int) -> int:
    """Make a listed swap, and list the swap that takes it back in its place. Return the makespan."""
    axis, direction, op, target = unpack(tabu.moves, move)
    relocate(graph, axis, direction, op, target)
    tabu.moves.detail[move, 0], tabu.moves.detail[move, 1] = target, op
    return makespan(graph)


@kernel
def neighbourhood(graph: Graph, tabu: Tabu, seed: np.ndarray) -> int:
    """List N5 on a random critical path, with exact makespans; return its size."""
    current, runs = trace(graph, tabu.path, seed)
    count = border_swaps(graph, tabu.path, runs, tabu.moves)
    for move in range(count):
        if tabu.moves.estimate[move] < current:  # Otherwise the longest path runs through the pair, and it is exact.
            tabu.moves.estimate[move] = swap(graph, tabu, move)
            swap(graph, tabu, move)
    return count


@kernel
def random_neighbour(graph: Graph, tabu: Tabu, seed: np.ndarray) -> int:
    count = neighbourhood(graph, tabu, seed)
    return swap(graph, tabu, below(seed, count)) if count else makespan(graph)


@kernel
def descend(graph: Graph, tabu: Tabu, limit: int, seed: np.ndarray) -> tuple[int, int]:
    """Return the makespan reached and the number of neighbourhoods searched."""
    current = makespan(graph)
    for steps in range(1, limit + 1):
        best = Int(-1)
        for move in range(neighbourhood(graph, tabu, seed)):
            if tabu.moves.estimate[move] < current:
                best, current = move, tabu.moves.estimate[move]
        if best < 0:
            return current, steps
        swap(graph, tabu, best)
    return current, limit


@inline
def pair(op: int, target: int) -> int:
    return (Int(op) << 32) + target


@inline
def forbid(taboo: np.ndarray, entry: int) -> None:
    copy(taboo[1:], taboo)
    taboo[len(taboo) - 1] = entry


@inline
def select(tabu: Tabu, memory: Memory, count: int, record: int) -> int:
    """The neighbourhood searching procedure: the best move that is allowed or profitable, or -1 if all are tried."""
    for _ in range(len(memory.taboo)):
        best, lowest, left, last = -1, NEVER, 0, -1
        for move in range(count):
            if not memory.tried[move]:
                _, _, op, target = unpack(tabu.moves, move)
                value, forbidden, left, last = tabu.moves.estimate[move], False, left + 1, move
                for entry in memory.taboo:
                    forbidden |= entry == pair(op, target)
                if value < lowest and (value < record or not forbidden):
                    best, lowest = move, value
        if best >= 0 or left <= 1:
            return best if best >= 0 else last
        forbid(memory.taboo, memory.taboo[len(memory.taboo) - 1])  # Let the oldest expire.
    return last


@inline
def is_cycling(memory: Memory, now: int, current: int, maxc: int) -> bool:
    """Whether the makespans have repeated with some period, `maxc` times over."""
    longest, cycling = len(memory.history), False
    for period in range(1, min(now, longest) + 1):
        repeats = memory.history[(now - period) % longest] == current
        memory.echoes[period - 1] = memory.echoes[period - 1] + 1 if repeats else 0
        cycling |= memory.echoes[period - 1] >= maxc * max(period, 2)
    memory.history[now % longest] = current
    return cycling


@kernel
def search(
    graph: Graph, tabu: Tabu, memory: Memory, params: BackJumps, best: np.ndarray, seed: np.ndarray
) -> tuple[int, int]:
    """Search from the loaded schedule, whose order `best` holds. Return the record and the number of steps."""
    ring, path = len(memory.orders), memory.paths[len(memory.orders)]
    record, top, depth, idle, since_jump, keep, jump = makespan(graph), 0, 0, 0, Int(0), True, False
    for step in range(params.maxiter_total):
        if jump:
            if depth == 0:
                return record, step
            top, depth, idle, since_jump, keep = (top - 1) % ring, depth - 1, 0, 0, True
            load(graph, memory.orders[top])
            copy(memory.taboos[top], memory.taboo)
            copy(memory.trieds[top], memory.tried)
            memory.echoes[:] = 0
        path[0] = traced = memory.paths[top, 0] if jump else word(seed)
        count = neighbourhood(graph, tabu, path)
        move = select(tabu, memory, count, record)
        if move < 0:
            jump = True
            continue
        if keep and params.maxl > 0:  # Remember a record with the moves from it that are still untried.
            memory.tried[move], memory.paths[top, 0] = True, traced
            store(graph, memory.orders[top])
            copy(memory.taboo, memory.taboos[top])
            copy(memory.tried, memory.trieds[top])
            top, depth = (top + 1) % ring, min(depth + 1, ring)
        memory.tried[:count] = False
        _, _, op, target = unpack(tabu.moves, move)
        forbid(memory.taboo, pair(target, op))
        current = swap(graph, tabu, move)
        keep, idle = current < record, idle + 1
        if keep:
            record, idle = current, 0
            store(graph, best)
        jump = is_cycling(memory, since_jump, current, params.maxc) or idle >= params.maxiter
        since_jump += 1
    return record, params.maxiter_total
