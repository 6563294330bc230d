"""Moves of several operations: runs of one family, stretches of a job, and whole orders.

Each lists in the scratch arrays what is to move, and returns how many that is. `put_in_places` or `put_back` then makes
the move.
"""

from math import exp
from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.jit import Index, Int, inline
from operators.plant.moves.reinsertion import Prices, last_by, reinsert
from operators.plant.schedule.editing import (
    put_in_safely,
    take_out,
)
from operators.plant.schedule.layout import LARGEST_ORDER, Layout
from operators.plant.schedule.nodes import OUT, Schedule, touch
from problems.plant.timing.numbered import NO_FAMILY

MOST_RUN = 8  # Operations that move as a unit.
MOST_PASSED = 40
ONE_MORE_RUN = 0.4  # The chance that a run passes another.
ONE_MORE_STEP = 0.5  # The chance that a stretch of a job takes in another operation.
LONGEST_PULL = 8  # Of such a stretch, in mean operations.
PACED = 0.3  # The share of moved orders that keep the waits between their operations.


class Scratch(NamedTuple):
    """Scratch for a move, and the sizes that it goes by."""

    ops: np.ndarray  # Taken out, in the order in which they go back,
    moments: np.ndarray  # and when each is to go.
    places: np.ndarray  # Or else rows of a mode and the node that it is to follow.
    mean_duration: float  # Of an operation, in ticks.


def new_scratch(mean_duration: float) -> Scratch:
    room = 2 * LARGEST_ORDER
    return Scratch(np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros((MOST_RUN, 2), np.int64), mean_duration)


@inline
def steps(seed: np.ndarray, onward: float, most: int) -> int:
    """Draw from 1 to `most`, each number less likely than the one before by a factor."""
    count = 1
    while count < most and uniform(seed) < onward:
        count += 1
    return count


@inline
def spread(seed: np.ndarray, low: float, high: float) -> float:
    """Draw a number whose logarithm is uniform."""
    return low * exp(uniform(seed) * np.log(high / low))


@inline
def is_on_machine(schedule: Schedule, op: int) -> bool:
    return schedule.nodes[Index(op)].anchor < len(schedule.nodes) - 1


@inline
def start_of(schedule: Schedule, op: int) -> int:
    """Estimate an operation's start on the wall clock, as its finish less its duration."""
    node = schedule.nodes[Index(op)]
    return node.key - (node.end - node.begin)


@inline
def draw_prices(urgency: float, seed: np.ndarray) -> Prices:
    """Draw the prices by which one move rates places. No one set suits every move."""
    return Prices(urgency * spread(seed, 1.0, 20.0), 4 * uniform(seed), 1.0, 1 + below(seed, 6))


@inline
def family_of(layout: Layout, schedule: Schedule, index: int) -> int:
    """Return the family of a node. A machine's anchor gets one that matches no operation."""
    return layout.modes[Index(schedule.nodes[Index(index)].mode)].family if index < len(layout.ops) else NO_FAMILY - 1


@inline
def move_run(layout: Layout, schedule: Schedule, scratch: Scratch, op: int, seed: np.ndarray) -> int:
    """List the move of a run of one family along its machine, past a few other runs. Return its length."""
    nodes, size, family = schedule.nodes, len(layout.ops), family_of(layout, schedule, op)
    first, last, count, forward = op, op, 1, below(seed, 2) == 0
    while count < MOST_RUN and family_of(layout, schedule, Int(nodes[Index(first)].prev)) == family and below(seed, 8):
        first, count = Int(nodes[Index(first)].prev), count + 1
    while count < MOST_RUN and family_of(layout, schedule, Int(nodes[Index(last)].next)) == family and below(seed, 8):
        last, count = Int(nodes[Index(last)].next), count + 1
    edge, runs = last if forward else first, steps(seed, ONE_MORE_RUN, 10)
    for _ in range(MOST_PASSED):
        passed = Int(nodes[Index(edge)].next if forward else nodes[Index(edge)].prev)
        runs -= edge in (first, last) or family_of(layout, schedule, passed) != family_of(layout, schedule, edge)
        if passed >= size or runs < 0:
            break
        touch(schedule, passed).loose, edge = True, passed
    if edge in (first, last):
        return 0
    after = edge if forward else Int(nodes[Index(edge)].prev)
    for at in range(count):
        scratch.places[at, 0], scratch.places[at, 1] = nodes[Index(first)].mode, after
        after, first = first, Int(nodes[Index(first)].next)
    return count


@inline
def put_in_places(layout: Layout, schedule: Schedule, places: np.ndarray, count: int) -> bool:
    """Take out the operations of the listed modes, and put each behind its node."""
    for at in range(count):
        take_out(layout, schedule, Int(layout.modes[Index(places[at, 0])].op))
    for at in range(count):
        mode, after = places[at, 0], places[at, 1]
        is_there = schedule.nodes[Index(after)].anchor == layout.modes[Index(mode)].anchor
        if not (is_there and put_in_safely(layout, schedule, Int(layout.modes[Index(mode)].op), mode, after)):
            return False
    return True


@inline
def put_back(
    layout: Layout, schedule: Schedule, scratch: Scratch, count: int, barred: int, prices: Prices, seed: np.ndarray
) -> bool:
    """Take out the listed operations, and put each back at its moment."""
    for op in scratch.ops[:count]:
        if schedule.nodes[Index(op)].anchor == OUT:
            return False
        take_out(layout, schedule, op)
    for at in range(count):
        if not reinsert(layout, schedule, scratch.ops[at], scratch.moments[at], barred, prices, seed):
            return False
    return True


@inline
def reassign(layout: Layout, schedule: Schedule, scratch: Scratch, op: int, seed: np.ndarray) -> int:
    """List an operation for reinsertion on another machine.

    To make room, half the time this also lists an operation that runs at about that time on one of its machines.
    """
    node, facts = schedule.nodes[Index(op)], layout.ops[Index(op)]
    if facts.modes == 1:
        return 0
    count = 1
    scratch.ops[0] = op
    scratch.moments[0] = start_of(schedule, op) - Int(scratch.mean_duration * 2 * uniform(seed))
    if below(seed, 2):
        anchor = Int(layout.modes[Index(facts.first_mode + below(seed, facts.modes))].anchor)
        if anchor != node.anchor and anchor < len(schedule.nodes) - 1:
            moment = node.key + Int(scratch.mean_duration * (3 * uniform(seed) - 1))
            other = last_by(layout, schedule, anchor, moment)
            if other < len(layout.ops):
                scratch.ops[1], scratch.moments[1], count = other, min(start_of(schedule, other), scratch.moments[0]), 2
    return count


@inline
def list_order(
    layout: Layout, schedule: Schedule, scratch: Scratch, count: int, op: int, delay: int, paced: bool
) -> int:
    """Append the operations of a customer order, to begin later by `delay`. Return the new count.

    If `paced` they keep their gaps, and else they follow each other closely. Of a very long job, only a stretch around
    `op` is taken.
    """
    job = layout.jobs[Index(layout.ops[Index(op)].job)]
    low, high = Int(job.order_start), Int(job.order_end)
    if high - low > LARGEST_ORDER:
        low = max(low, min(high - LARGEST_ORDER, low + op - job.first - LARGEST_ORDER // 2))
        high = low + LARGEST_ORDER
    for member in layout.ordered[low:high]:
        leads = paced or layout.ops[Index(member)].is_first
        scratch.ops[count], scratch.moments[count] = member, start_of(schedule, member) + delay if leads else 0
        count += 1
    return count


@inline
def draw_delay(schedule: Schedule, scratch: Scratch, seed: np.ndarray) -> int:
    """Draw a shift in time of either sign, from a mean operation up to half the schedule."""
    horizon = schedule.tally[0].hint_span * schedule.hints.shape[1]
    length = spread(seed, scratch.mean_duration, max(scratch.mean_duration, horizon / 2))
    return Int(length if below(seed, 2) else -length)


@inline
def move_stretch(layout: Layout, schedule: Schedule, scratch: Scratch, op: int, seed: np.ndarray) -> int:
    """List a move that lets an operation start earlier.

    Either it goes ahead with a few of its job predecessors, or its machine predecessor goes back with a few of that
    one's job successors.
    """
    job = layout.jobs[Index(layout.ops[Index(op)].job)]
    delay = Int(spread(seed, 0.5 * scratch.mean_duration, LONGEST_PULL * scratch.mean_duration))
    length = steps(seed, ONE_MORE_STEP, LARGEST_ORDER)
    if below(seed, 2):
        first, last, delay = max(Int(job.first), op - length), op, -delay
    else:
        op = Int(schedule.nodes[Index(op)].prev)
        if op >= len(layout.ops):
            return 0
        job = layout.jobs[Index(layout.ops[Index(op)].job)]
        first, last = op, min(Int(job.last), op + length)
    for at in range(last - first + 1):
        scratch.ops[at] = first + at
        scratch.moments[at] = start_of(schedule, first + at) + delay if at == 0 or delay < 0 else 0
    return last - first + 1


@inline
def move_order(layout: Layout, schedule: Schedule, scratch: Scratch, op: int, seed: np.ndarray) -> int:
    """Move an operation's whole order to another time."""
    return list_order(layout, schedule, scratch, Int(0), op, draw_delay(schedule, scratch, seed), uniform(seed) < PACED)


@inline
def swap_orders(layout: Layout, schedule: Schedule, scratch: Scratch, op: int, seed: np.ndarray) -> int:
    """Let two orders that meet on a machine take each other's time."""
    node = schedule.nodes[Index(op)]
    if not is_on_machine(schedule, op):
        return 0
    other = last_by(layout, schedule, Int(node.anchor), node.key + draw_delay(schedule, scratch, seed))
    if other >= len(layout.ops):
        return 0
    first, second = (op, other) if below(seed, 2) else (other, op)
    apart = start_of(schedule, second) - start_of(schedule, first)
    early, paced = Int(2 * scratch.mean_duration * uniform(seed)), uniform(seed) < PACED
    count = list_order(layout, schedule, scratch, Int(0), first, apart - early, paced)
    return list_order(layout, schedule, scratch, count, second, -apart - early, paced)
