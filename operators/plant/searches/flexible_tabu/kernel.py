"""Tabu search for alternative machines under makespan: N7 on a critical path, and its operations to other machines.

It works on the job shop's graph, whose owners and durations change with the modes. The places for an operation on
another machine, and their estimates, are Mastrolilli and Gambardella's.
"""

from typing import NamedTuple

import numpy as np

from operators.chance import below, word
from operators.jit import NEVER, Index, Int, copy, inline, kernel
from operators.plant.schedule.layout import Layout
from operators.shop.graph import BACKWARD, FORWARD, MACHINE, Graph, may_pass, relocate, retime, view
from operators.shop.local_search.moves import rate_moves, trace
from operators.shop.local_search.tabu import SearchState, Tabu, after_move, choose, is_over, make, note_makespan

LOAD_PRICE = 16  # In 64ths of a tick of makespan, for each tick that a move adds to the total load.
TENURE, TENURE_CHOICES = 4, 11  # For how many moves a mode that was left may not come back.


class Choices(NamedTuple):
    modes: np.ndarray  # By operation: the one that it has,
    best_modes: np.ndarray  # and the one that it has in the record.
    until: np.ndarray  # By mode: the step up to which it may not come back.
    cursor: np.ndarray  # By anchor: a node near where the last look at its machine ended.


class Transfer(NamedTuple):
    score: int  # In 64ths of a tick, with random bits to break ties.
    mode: int
    after: int


@inline
def best_place(graph: Graph, choices: Choices, op: int, anchor: int, duration: int) -> tuple[int, int]:
    """Return the longest path through an operation at its best place on a machine, and the node that it then
    follows.
    """
    ahead, back, size = view(graph, MACHINE, FORWARD), view(graph, MACHINE, BACKWARD), len(graph.order)
    head, tail = ahead.finish[ahead.cross_before[op]], ahead.tail[ahead.cross_after[op]]
    before = choices.cursor[anchor]  # The path is walked backward in time, and so are the machines.
    while before < size and ahead.finish[before] > head:
        before = ahead.before[before]
    choices.cursor[anchor] = before
    lowest, best = NEVER, Int(-1)
    while True:
        behind = ahead.after[before]
        length = max(head, ahead.finish[before]) + duration + max(tail, ahead.tail[behind])
        if length < lowest and may_pass(ahead, op, before, size) and may_pass(back, op, behind, size):
            lowest, best = length, Int(before)
        if ahead.tail[behind] <= tail:
            return lowest, best
        before = behind


@inline
def best_transfer(
    layout: Layout, graph: Graph, tabu: Tabu, choices: Choices, length: int, state: SearchState, seed: np.ndarray
) -> Transfer:
    """The best move of an operation on the path to another machine that is not tabu, or that promises a record."""
    side, size, salt = view(graph, MACHINE, FORWARD), len(graph.order), word(seed)
    for anchor in range(size, len(choices.cursor)):
        choices.cursor[anchor] = side.before[anchor]
    best = Transfer(Int(NEVER), Int(-1), Int(-1))
    for op in tabu.path.ops[:length]:
        facts = layout.ops[op]
        around = side.finish[side.cross_before[op]] + side.tail[side.cross_after[op]]
        for index in range(facts.first_mode, facts.first_mode + facts.modes):
            mode = layout.modes[Index(index)]
            load = LOAD_PRICE * (mode.duration - side.duration[op])
            if index == choices.modes[op] or 64 * (around + mode.duration) + load >= best.score:
                continue
            path, after = best_place(graph, choices, op, Index(mode.anchor), mode.duration)
            if after >= 0 and (choices.until[Index(index)] <= state.moves or path < state.record):
                score = 64 * path + load + Int((salt * np.uint64(index + 1)) >> np.uint64(58))
                if score < best.score:
                    best = Transfer(score, Int(index), after)
    return best


@inline
def transfer(layout: Layout, graph: Graph, choices: Choices, move: Transfer) -> None:
    mode, size, side = layout.modes[Index(move.mode)], len(graph.order), view(graph, MACHINE, FORWARD)
    op, before = Index(mode.op), Index(move.after)
    behind = side.after[before]
    choices.modes[op], graph.duration[op], graph.owner[MACHINE, op] = move.mode, mode.duration, mode.anchor
    if before < size and graph.rank[before] > graph.rank[op]:
        relocate(graph, Int(MACHINE), Int(FORWARD), op, before)
    elif behind < size and graph.rank[behind] < graph.rank[op]:
        relocate(graph, Int(MACHINE), Int(BACKWARD), op, behind)
    else:  # The topological order holds as it is.
        side.after[side.before[op]], side.before[side.after[op]] = side.after[op], side.before[op]
        side.after[before], side.before[op], side.after[op], side.before[behind] = op, before, behind, op
        retime(graph, Int(graph.rank[op]), Int(graph.rank[op]))


@kernel
def search(
    layout: Layout, graph: Graph, tabu: Tabu, choices: Choices, best: np.ndarray, state: SearchState, seed: np.ndarray
) -> SearchState:
    """Search on from the loaded schedule. A record's order goes into `best`, and its modes into `choices`."""
    tabu.until[:] = 0
    choices.until[:] = 0
    while True:
        current, runs = trace(graph, tabu.path, seed)
        if current < state.record:
            copy(choices.modes, choices.best_modes)
        state = note_makespan(graph, best, state, current)
        if is_over(state):
            return state
        count = rate_moves(graph, tabu.path, runs, tabu.moves)
        elsewhere = best_transfer(layout, graph, tabu, choices, Int(tabu.path.cuts[runs]) + 1, state, seed)
        state = after_move(state, True)
        move, score = Int(0), NEVER
        if count:
            move = choose(graph, tabu, count, state.moves, state.record, seed)
            score = tabu.moves.estimate[move]  # NEVER if all are tabu.
        if count and (score <= elsewhere.score):
            make(graph, tabu, move, state.moves + tabu.tenure[0] + below(seed, tabu.tenure[1]))
        elif elsewhere.mode >= 0:
            left = choices.modes[Index(layout.modes[Index(elsewhere.mode)].op)]
            choices.until[Index(left)] = state.moves + TENURE + below(seed, TENURE_CHOICES)
            transfer(layout, graph, choices, elsewhere)
