"""Two annealings on an order of jobs. Both pass along the order, so that what lies behind is never decoded again.

Where a move changes which machines later jobs get, or the objective is a sum, it takes a decoding to rate it. Otherwise
heads and tails rate all of a job's places in the time of one, as in Taillard's (1990) insertion for flow shops.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform, word
from operators.jit import Index, Int, copy, inline, kernel
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.two_way import Incumbent, machine_of, offer, ready_time, tail_behind
from operators.plant.searches.job_order.decoder import (
    Side,
    comes_after,
    decode,
    finish_behind,
    move,
    open_front,
    span_of,
    write_vector,
)
from operators.shop.local_search.sweeps import NOISE_BITS

TRIES = 4  # Decoded moves at each rank.
FURTHEST = 100  # Ranks that an order is moved by.


class Scratch(NamedTuple):
    fronts: np.ndarray  # Four of them.
    order_of: np.ndarray  # By operation.
    noise: np.ndarray  # Quantiles of Gumbel's distribution.
    vector: np.ndarray


@inline
def may_move(side: Side, order_of: np.ndarray, source: int, target: int) -> bool:
    for rank in range(min(source, target), max(source, target) + 1):
        if rank != source and comes_after(side, order_of, max(rank, source), min(rank, source)):
            return False
    return True


@inline
def offer_sequence(layout: Layout, sides: tuple[Side, Side], scratch: Scratch, incumbent: Incumbent) -> None:
    write_vector(sides[Index(sides[0].graph.is_backward)], scratch.vector)
    offer(layout, incumbent, scratch.vector)


@kernel
def anneal_by_decoding(
    layout: Layout,
    sides: tuple[Side, Side],
    scratch: Scratch,
    incumbent: Incumbent,
    rank: int,
    temperature: float,
    moves: int,
    seed: np.ndarray,
) -> float:
    """Try insertions and swaps from some rank on, decoded in the direction of the first side. Return the last cost."""
    side, other = sides
    front, trial, count = scratch.fronts[0], scratch.fronts[1], len(side.sequence)
    nothing = -np.inf if side.objective.is_maximum else 0.0
    open_front(side, front)
    behind = decode(layout, side, front, Int(0), rank, nothing, np.inf)
    copy(front, trial)
    cost = lowest = decode(layout, side, trial, rank, count, behind, np.inf)
    for number in range(1, moves + 1 if count > 1 else 0):
        if rank >= count - 1:
            open_front(side, front)
            rank, behind = Int(0), nothing
        far = min(count - 1, rank + Int(exp(uniform(seed) * log(min(FURTHEST, count - rank)))))
        source, target = (rank, far) if below(seed, 2) else (far, rank)
        displaced = target  # In a swap, the rank of the order that goes the other way.
        if below(seed, 3) == 0:
            displaced += 1 if target < source else -1
        back = source if displaced != target else target
        if may_move(side, scratch.order_of, source, target) and may_move(side, scratch.order_of, target, back):
            move(side, other, source, target)
            move(side, other, displaced, back)
            copy(front, trial)
            limit = cost - temperature * log(1 - uniform(seed))
            found = decode(layout, side, trial, rank, count, behind, limit)
            if found > limit:
                move(side, other, back, displaced)
                move(side, other, target, source)
            else:
                cost = found
            if cost < lowest:
                lowest = cost
                offer_sequence(layout, sides, scratch, incumbent)
        if number % TRIES == 0:
            behind = decode(layout, side, front, rank, rank + 1, behind, np.inf)
            rank += 1
    decode(layout, side, front, rank, count, behind, np.inf)
    offer_sequence(layout, sides, scratch, incumbent)
    return cost


@inline
def longest_through(layout: Layout, side: Side, rank: int, front: np.ndarray, ahead: np.ndarray, limit: float) -> float:
    """Return the longest path through the order of a rank, put between two fronts. It gives up above `limit`."""
    first, stop = span_of(side, rank)
    view, longest, ops, placed = side.graph, -np.inf, side.ops[first:stop], 0
    for op in ops:
        mode = view.mode[op]
        machine = Index(machine_of(layout, mode))
        view.finish[op] = finish = finish_behind(layout, view, mode, front[machine], ready_time(view, Int(op)))
        view.before[op], front[machine] = front[machine], op
        placed += 1
        tail = view.margin[op]
        if layout.modes[Index(mode)].duration:
            tail = max(tail, tail_behind(layout, view, mode, Int(ahead[machine])))
        longest = max(longest, finish + tail)
        if longest > limit:
            break
    for at in range(placed - 1, -1, -1):
        front[Index(machine_of(layout, view.mode[ops[at]]))] = view.before[ops[at]]
    return longest


@inline
def step_past(layout: Layout, side: Side, rank: int, ahead: np.ndarray) -> None:
    """Take the order of a rank off the front that lies ahead."""
    for at in range(*span_of(side, rank)):
        op = side.ops[Index(at)]
        ahead[Index(machine_of(layout, side.graph.mode[op]))] = side.graph.after[op]


@inline
def place_fixed(layout: Layout, side: Side, rank: int, front: np.ndarray) -> None:
    """Append the order of a rank, in the modes that it has."""
    view = side.graph
    for at in range(*span_of(side, rank)):
        op = side.ops[Index(at)]
        mode = view.mode[op]
        machine = Index(machine_of(layout, mode))
        view.finish[op] = finish_behind(layout, view, mode, front[machine], ready_time(view, Int(op)))
        view.before[op], front[machine] = front[machine], op


@inline
def draw_place(
    layout: Layout, side: Side, scratch: Scratch, rank: int, temperature: float, seed: np.ndarray
) -> tuple[int, float]:
    """Draw a rank from its own on for an order, by Boltzmann's weights. Return it, and the longest path through it."""
    front, ahead = scratch.fronts[2], scratch.fronts[3]
    copy(scratch.fronts[0], front)
    copy(scratch.fronts[1], ahead)
    chosen, lowest = (rank, 0.0), np.inf
    for place in range(rank, min(len(side.sequence), rank + FURTHEST)):
        if place > rank:
            if comes_after(side, scratch.order_of, place, rank):
                break
            place_fixed(layout, side, place, front)
        step_past(layout, side, place, ahead)
        noise = temperature * scratch.noise[word(seed) >> np.uint64(64 - NOISE_BITS)]
        longest = longest_through(layout, side, rank, front, ahead, lowest + noise)
        if longest - noise < lowest:
            chosen, lowest = (place, longest), longest - noise
    return chosen


@kernel
def anneal_by_insertion(
    layout: Layout,
    sides: tuple[Side, Side],
    scratch: Scratch,
    incumbent: Incumbent,
    rank: int,
    temperature: float,
    moves: int,
    seed: np.ndarray,
) -> float:
    """Pass back and forth along the order from some rank on, and offer each job the places that lie ahead.

    Return the longest path through the job that was placed last.
    """
    side, other = sides
    front, ahead = scratch.fronts[0], scratch.fronts[1]
    count, lowest, longest = len(side.sequence), 0.0, 0.0
    open_front(side, front)
    open_front(other, ahead)
    decode(layout, side, front, Int(0), rank, 0.0, np.inf)
    decode(layout, other, ahead, Int(0), count - rank, 0.0, np.inf)
    for _ in range(moves):
        if rank == count:
            side, other, rank = other, side, Int(0)
            copy(front, ahead)
            open_front(side, front)
        target, longest = draw_place(layout, side, scratch, rank, temperature, seed)
        if target > rank:
            for passed in range(rank, target + 1):
                step_past(layout, side, passed, ahead)
            move(side, other, rank, target)
            decode(layout, other, ahead, count - 1 - target, count - rank, 0.0, np.inf)
            if longest < lowest:
                offer_sequence(layout, sides, scratch, incumbent)
                lowest = longest
        decode(layout, side, front, rank, rank + 1, 0.0, np.inf)
        step_past(layout, side, rank, ahead)
        rank += 1
    offer_sequence(layout, sides, scratch, incumbent)
    return longest
