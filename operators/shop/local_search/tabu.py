"""Tabu search over N7 moves: the local search that nearly all of a shop's time is spent in."""

from typing import NamedTuple

import numpy as np

from operators.chance import below, word
from operators.jit import NEVER, Index, Int, inline, kernel
from operators.shop.graph import FORWARD, Graph, relocate, store, view
from operators.shop.local_search.moves import Moves, Path, new_moves, new_path, random_swap, rate_moves, trace, unpack

ARC_BITS = 14


class Tabu(NamedTuple):
    path: Path
    moves: Moves
    until: np.ndarray  # By hashed arc: the step up to which it may not come back.
    tenure: np.ndarray  # The least number of steps for which a reversal holds, and the number of choices from there.


class SearchState(NamedTuple):
    """How a search stands, and when it ends."""

    record: int  # The best makespan so far.
    current: int
    age: int  # Moves since the record.
    moves: int
    goal: int  # A makespan that ends the search.
    patience: int  # The age that ends it.
    limit: int  # The moves after which it pauses.


def new_tabu(size: int) -> Tabu:
    return Tabu(new_path(size), new_moves(size), np.zeros(1 << ARC_BITS, np.int32), np.array([4, 9]))


@inline
def arc(early: int, late: int, direction: int) -> np.uint64:
    source, sink = (early, late) if direction == FORWARD else (late, early)
    pair = (np.uint64(source) << np.uint64(24)) + np.uint64(sink)
    return (pair * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(64 - ARC_BITS)


@inline
def is_tabu(graph: Graph, tabu: Tabu, move: int, now: int) -> bool:
    """Whether a move would bring back an arc that was reversed lately."""
    axis, direction, op, target = unpack(tabu.moves, move)
    after, passed = view(graph, axis, direction).after, op
    while passed != target:
        passed = after[passed]
        if tabu.until[arc(passed, op, direction)] > now:
            return True
    return False


@inline
def choose(graph: Graph, tabu: Tabu, count: int, now: int, record: int, seed: np.ndarray) -> int:
    """Return the best move that is not tabu or promises a record, else a random one."""
    scores, salt = tabu.moves.estimate, word(seed)
    for move in range(count):  # Six random bits break ties.
        scores[move] = 64 * scores[move] + Int((salt * np.uint64(move + 1)) >> np.uint64(58))
    for _ in range(count):
        best, lowest = 0, NEVER
        for move in range(count):
            best, lowest = move if scores[move] < lowest else best, min(lowest, scores[move])
        if lowest >> 6 < record or not is_tabu(graph, tabu, best, now):
            return best
        scores[Index(best)] = NEVER
    return below(seed, count)


@inline
def make(graph: Graph, tabu: Tabu, move: int, until: int) -> None:
    """Make a move, and forbid the arcs that it reverses."""
    axis, direction, op, target = unpack(tabu.moves, move)
    after, passed = view(graph, axis, direction).after, op
    while passed != target:
        passed = after[passed]
        tabu.until[arc(op, passed, direction)] = until
    relocate(graph, axis, direction, op, target)


@inline
def note_makespan(graph: Graph, best: np.ndarray, state: SearchState, current: int) -> SearchState:
    """Note the makespan of the loaded schedule, and keep its order in `best` if it is a record."""
    record, _, age, moves, goal, patience, limit = state
    if current < record:
        record, age = current, 0
        store(graph, best)
    if record <= goal:
        age = patience
    return SearchState(record, current, age, moves, goal, patience, limit)


@inline
def is_over(state: SearchState) -> bool:
    return state.age >= state.patience or state.moves >= state.limit


@inline
def after_move(state: SearchState, moved: bool) -> SearchState:
    """Count a move. If none could be made, the search has run out of patience."""
    record, current, age, moves, goal, patience, limit = state
    return SearchState(record, current, age + 1 if moved else patience, moves + 1, goal, patience, limit)


@kernel
def search(graph: Graph, tabu: Tabu, best: np.ndarray, state: SearchState, seed: np.ndarray) -> SearchState:
    """Search on from the loaded schedule, and keep in `best` any order that beats the record."""
    tabu.until[:] = 0
    while True:
        current, runs = trace(graph, tabu.path, seed)
        state = note_makespan(graph, best, state, current)
        if is_over(state):
            return state
        count = rate_moves(graph, tabu.path, runs, tabu.moves)
        if count == 0:  # With repeat visits an empty N7 proves nothing.
            count = random_swap(graph, tabu.path, runs, tabu.moves, seed)
        state = after_move(state, count > 0)
        if count == 0:
            return state
        move = choose(graph, tabu, count, state.moves, state.record, seed)
        make(graph, tabu, move, state.moves + tabu.tenure[0] + below(seed, tabu.tenure[1]))


@kernel
def shake(graph: Graph, tabu: Tabu, swaps: int, seed: np.ndarray) -> int:
    """Swap random neighbours on critical paths of the loaded schedule; return the makespan."""
    while True:
        current, runs = trace(graph, tabu.path, seed)
        if swaps <= 0 or random_swap(graph, tabu.path, runs, tabu.moves, seed) == 0:
            return current
        axis, direction, op, target = unpack(tabu.moves, Int(0))
        relocate(graph, axis, direction, op, target)
        swaps -= 1
