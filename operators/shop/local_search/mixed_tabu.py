"""SLENP's small-neighbourhood search: tabu search on N5 and N6', with triple moves and the repeat check."""

import numpy as np

from operators.capabilities import Mixture
from operators.chance import below, uniform
from operators.jit import Int, inline, kernel
from operators.shop.graph import FORWARD, Graph, may_pass, view
from operators.shop.local_search.moves import (
    border_swaps,
    estimate,
    join,
    note,
    random_swap,
    rate_moves,
    single,
    trace,
    unpack,
)
from operators.shop.local_search.tabu import SearchState, Tabu, after_move, choose, is_over, make, note_makespan, shake

HISTORY = 1 << 12
PERTURBATION = 3  # N1 moves.


@inline
def add_triples(graph: Graph, tabu: Tabu, runs: int, count: int) -> int:
    """Add the reversals of the three operations at either end of each block, listed as the first passing the third."""
    path, size = tabu.path, len(graph.order)
    for run in range(runs):
        low, high = Int(path.cuts[run]), Int(path.cuts[run + 1]) - 2
        if run & 1 < graph.axes and high >= low:
            side = view(graph, run & 1, FORWARD)
            for at in range(low, high + 1, max(1, high - low)):
                third, second, first = path.ops[at], path.ops[at + 1], path.ops[at + 2]
                if may_pass(side, first, third, size) and may_pass(side, second, third, size):
                    value = estimate(side, first, second, join(single(side, third), single(side, second)))
                    note(tabu.moves, count, value, first, third, run & 1, Int(FORWARD))
                    count += 1
    return count


@inline
def advance(graph: Graph, tabu: Tabu, params: Mixture, runs: int, now: int, record: int, seed: np.ndarray) -> bool:
    """Make one move; return False if there is none."""
    if uniform(seed) < params.n5:
        plain = border_swaps(graph, tabu.path, runs, tabu.moves)
    else:  # N6', which is also known as N7.
        plain = rate_moves(graph, tabu.path, runs, tabu.moves)
    if plain == 0:
        plain = random_swap(graph, tabu.path, runs, tabu.moves, seed)
    if plain == 0:
        return False
    count = add_triples(graph, tabu, runs, plain) if uniform(seed) < params.triples else plain
    move = choose(graph, tabu, count, now, record, seed)
    axis, _, op, target = unpack(tabu.moves, move)
    second = view(graph, axis, FORWARD).after[op]
    until = now + params.tenure_min + below(seed, params.tenure_max - params.tenure_min + 1)
    for _ in range(1 + (move >= plain)):  # A reversal takes a second move.
        make(graph, tabu, move, until)
        note(tabu.moves, move, Int(0), second, target, axis, Int(FORWARD))
    return True


@kernel
def search(
    graph: Graph, tabu: Tabu, best: np.ndarray, state: SearchState, seed: np.ndarray, params: Mixture, seen: np.ndarray
) -> SearchState:
    """Run SLENP's tabu search, with the arguments and result of `tabu.search`.

    `seen` starts at zero, and marks each pair of consecutive makespans with the era in which it occurred.
    """
    tabu.until[:] = 0
    previous, era, repeats = 0, 1, 0
    tolerance = params.repeats_min
    while True:
        current, runs = trace(graph, tabu.path, seed)
        state = note_makespan(graph, best, state, current)
        if is_over(state):
            return state
        slot = (previous * 67 + current) & (HISTORY - 1)
        repeats = repeats + 1 if seen[slot] == era else 0
        seen[slot], previous = era, current
        moved = True
        if repeats > tolerance:
            shake(graph, tabu, Int(PERTURBATION), seed)
            era, repeats = era + 1, 0
            tolerance = params.repeats_min + below(seed, params.repeats_max - params.repeats_min + 1)
        else:
            moved = advance(graph, tabu, params, runs, state.moves + 1, state.record, seed)
        state = after_move(state, moved)
        if not moved:
            return state
