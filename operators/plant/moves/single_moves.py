"""Moves of one or two operations. Each rates many places by delay costs, and draws among those that may pay.

Most moves are rejected, and an estimate costs a fraction of making a move and undoing it.
"""

from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.jit import Index, Int, Record, inline
from operators.plant.moves.reinsertion import last_by
from operators.plant.schedule.editing import (
    key_ceiling,
    key_floor,
)
from operators.plant.schedule.layout import NO_MODE, Layout, mode_on
from operators.plant.schedule.nodes import Schedule, touch
from operators.plant.schedule.surrogate import Surrogate, cost_of
from operators.plant.schedule.timing import (
    arrival_of,
    changeover,
    done_at,
    finish_of,
    ready_at,
    setup_after,
    setup_between,
)

NOWHERE = -1
TRUST = 0.8  # The share of an estimated gain that is expected to come true, as other paths become critical.


class Scan(NamedTuple):
    """How far a move looks for candidate places, and which of them qualify."""

    threshold: float  # The most that the move may cost.
    reach: int  # How many places to rate.


@inline
def cost_of_shift(node: Record, begin: int) -> float:
    """Estimate what it costs for an operation to begin at another time."""
    shift = begin - node.begin
    return node.delay_cost * shift * (1.0 if shift > 0 else TRUST)


@inline
def cost_to_job(layout: Layout, schedule: Schedule, surrogate: Surrogate, mode: int, end: int) -> float:
    """Estimate what it costs the rest of its job for a mode to end at some open time."""
    choice = layout.modes[Index(mode)]
    facts, following, cost = layout.ops[Index(choice.op)], choice.op + 1, 0.0
    done = done_at(layout, Int(choice.op), finish_of(layout, Int(mode), end))
    if facts.is_last:
        job = layout.jobs[Index(facts.job)]
        cost = cost_of(surrogate, facts.job, done) - schedule.nodes[Index(choice.op)].cost
        if job.first_fed == job.links_end:
            return cost
        following = layout.links[job.first_fed]
    node = schedule.nodes[Index(following)]
    arrival = arrival_of(layout, Int(node.mode), done)
    if node.waits_for_machine or (facts.is_last and schedule.nodes[Index(choice.op)].delay_cost < node.delay_cost):
        arrival = max(arrival, node.begin)
    return cost + cost_of_shift(node, arrival)


@inline
def cost_to_machine(layout: Layout, schedule: Schedule, mode: int, end: int, following: int) -> float:
    """Estimate what it costs for a node to follow a mode that ends at some time, or with no mode to come first."""
    if following >= len(layout.ops):
        return 0.0
    node = schedule.nodes[Index(following)]
    return cost_of_shift(node, max(node.arrival, end + setup_between(layout, mode, Int(node.mode))))


@inline
def mode_of(layout: Layout, schedule: Schedule, index: int) -> int:
    """Return a node's mode, or NO_MODE for an anchor."""
    return Int(schedule.nodes[Index(index)].mode) if index < len(layout.ops) else Int(NO_MODE)


@inline
def end_after(layout: Layout, schedule: Schedule, before: int, mode: int, arrival: int) -> int:
    """Estimate when a mode ends right behind a node. For speed, this lets an unbroken one pause."""
    free = schedule.nodes[Index(before)].end + setup_after(layout, schedule, before, mode)
    return max(arrival, free) + layout.modes[Index(mode)].duration


@inline
def postpone(layout: Layout, schedule: Schedule, surrogate: Surrogate, op: int, scan: Scan, seed: np.ndarray) -> int:
    """Draw a later operation of its machine for an operation to follow."""
    nodes, node, size = schedule.nodes, schedule.nodes[Index(op)], len(layout.ops)
    own, ceiling = layout.modes[Index(node.mode)], key_ceiling(layout, schedule, op)
    passed, chosen, candidates, gained = Int(node.next), Int(NOWHERE), 0, 0.0
    if passed >= size:
        return chosen
    free = nodes[Index(node.prev)].end + setup_after(layout, schedule, Int(node.prev), Int(nodes[Index(passed)].mode))
    for _ in range(scan.reach):
        other = nodes[Index(passed)]
        if other.key >= ceiling:
            break
        schedule.tally[0].work += 2
        theirs = layout.modes[Index(other.mode)]
        their_end = max(other.arrival, free) + theirs.duration
        gained += cost_to_job(layout, schedule, surrogate, Int(other.mode), their_end)
        end = their_end + changeover(layout, theirs, own) + own.duration
        cost = gained + cost_to_job(layout, schedule, surrogate, Int(node.mode), end)
        if cost + cost_to_machine(layout, schedule, Int(node.mode), end, Int(other.next)) <= scan.threshold:
            candidates += 1
            chosen = passed if below(seed, candidates) == 0 else chosen
        passed = Int(other.next)
        if passed >= size:
            break
        free = their_end + nodes[Index(passed)].setup
    return chosen


@inline
def bring_forward(
    layout: Layout, schedule: Schedule, surrogate: Surrogate, op: int, scan: Scan, seed: np.ndarray
) -> int:
    """Draw an earlier node of its machine for an operation to follow."""
    nodes, node, size = schedule.nodes, schedule.nodes[Index(op)], len(layout.ops)
    own, floor = layout.modes[Index(node.mode)], key_floor(layout, schedule, op)
    passed, chosen, candidates = Int(node.prev), Int(NOWHERE), 0
    nearest, lost, idle, usual = nodes[Index(passed)], 0.0, 0, own.duration + node.setup
    for _ in range(scan.reach):
        other = nodes[Index(passed)]
        if passed >= size or other.key <= floor:
            break
        schedule.tally[0].work += 2
        lost += cost_to_job(layout, schedule, surrogate, Int(other.mode), other.end + usual)
        end = end_after(layout, schedule, Int(other.prev), Int(node.mode), node.arrival)
        push = max(0, end + changeover(layout, own, layout.modes[Index(other.mode)]) - other.begin)
        cost = lost * push / usual + cost_to_job(layout, schedule, surrogate, Int(node.mode), end)
        cost += cost_to_machine(layout, schedule, Int(nearest.mode), nearest.end + max(0, push - idle), Int(node.next))
        if cost <= scan.threshold:
            candidates += 1
            chosen = Int(other.prev) if below(seed, candidates) == 0 else chosen
        idle += other.begin - other.setup - nodes[Index(other.prev)].end
        passed = Int(other.prev)
    return chosen


@inline
def transfer(
    layout: Layout, schedule: Schedule, surrogate: Surrogate, mode: int, moment: int, scan: Scan, seed: np.ndarray
) -> tuple[int, int]:
    """Draw a node behind which an operation takes another mode, from some moment on.

    The operation after that node may take the place that is left in exchange. Its mode for that comes second.
    """
    choice, nodes, size = layout.modes[Index(mode)], schedule.nodes, len(layout.ops)
    op = Int(choice.op)
    node, ready, ceiling = nodes[Index(op)], ready_at(layout, schedule, op), key_ceiling(layout, schedule, op)
    arrival = arrival_of(layout, mode, ready)
    behind, ahead = Int(node.prev), Int(node.next)
    left = cost_to_machine(layout, schedule, mode_of(layout, schedule, behind), nodes[Index(behind)].end, ahead)
    after = last_by(layout, schedule, Int(choice.anchor), max(key_floor(layout, schedule, op), ready, moment))
    chosen, candidates = (Int(NOWHERE), Int(NO_MODE)), 0
    for _ in range(scan.reach):
        if nodes[Index(after)].key >= ceiling:
            break
        schedule.tally[0].work += 3
        other, end = Int(nodes[Index(after)].next), end_after(layout, schedule, after, mode, arrival)
        own = cost_to_job(layout, schedule, surrogate, mode, end)
        if own + left + cost_to_machine(layout, schedule, mode, end, other) <= scan.threshold:
            candidates += 1
            chosen = (after, Int(NO_MODE)) if below(seed, candidates) == 0 else chosen
        if other >= size:
            break
        theirs = mode_on(layout, other, Int(node.anchor))
        if theirs != NO_MODE:
            their_arrival = arrival_of(layout, theirs, ready_at(layout, schedule, other))
            their_end = end_after(layout, schedule, behind, theirs, their_arrival)
            cost = own + cost_to_job(layout, schedule, surrogate, theirs, their_end)
            cost += cost_to_machine(layout, schedule, theirs, their_end, ahead)
            cost += cost_to_machine(layout, schedule, mode, end, Int(nodes[Index(other)].next))
            if cost <= scan.threshold:
                candidates += 1
                chosen = (after, theirs) if below(seed, candidates) == 0 else chosen
        after = other
    return chosen


@inline
def loosen_between(schedule: Schedule, first: int, last: int) -> None:
    """Have the operations that a move passes retimed first, since their delay costs will no longer hold."""
    touch(schedule, first).loose = True
    while first != last:
        first = Int(schedule.nodes[Index(first)].next)
        touch(schedule, first).loose = True


@inline
def choose(
    layout: Layout,
    schedule: Schedule,
    surrogate: Surrogate,
    op: int,
    elsewhere: bool,
    mean_duration: float,
    scan: Scan,
    places: np.ndarray,
    seed: np.ndarray,
) -> int:
    """List a move of an operation in `places`, as rows of a mode and the node that it is to follow.

    Return their number. The move is to another machine if `elsewhere`.
    """
    node, facts, size = schedule.nodes[Index(op)], layout.ops[Index(op)], len(layout.ops)
    if elsewhere:
        mode = Int(facts.first_mode + below(seed, facts.modes - 1))
        mode += mode >= node.mode
        if facts.modes == 1 or layout.modes[Index(mode)].duration == 0:
            return 0
        moment = node.key - (node.end - node.begin) - Int(mean_duration * scan.reach * uniform(seed))
        after, theirs = transfer(layout, schedule, surrogate, mode, moment, scan, seed)
        places[0, 0], places[0, 1], places[1, 0], places[1, 1] = mode, after, theirs, node.prev
        return Int(after != NOWHERE) + Int(theirs != NO_MODE)
    if below(seed, 2):
        after = bring_forward(layout, schedule, surrogate, op, scan, seed)
        first, last = Int(schedule.nodes[Index(max(after, 0))].next), Int(node.prev)
    else:  # Postpone its machine predecessor instead, which lets it start earlier too.
        op = Int(node.prev)
        after = postpone(layout, schedule, surrogate, op, scan, seed) if op < size else Int(NOWHERE)
        first, last = Int(schedule.nodes[Index(op)].next), after
    if after == NOWHERE:
        return 0
    loosen_between(schedule, first, last)
    places[0, 0], places[0, 1] = schedule.nodes[Index(op)].mode, after
    return 1
