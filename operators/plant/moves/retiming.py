"""Bringing times up to date after a move: only those that change, and no further than the move can still pay.

An operation's *delay cost* is the weight of the late jobs whose critical paths pass through it. That times its shift
estimates what retiming all that follows will cost. As the cost is convex in the shifts, calendars aside, the estimate
errs low, and a move whose estimate has passed the threshold can be given up.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from operators.jit import NEVER, Index, Int, inline
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import Schedule, touch
from operators.plant.schedule.surrogate import Surrogate, own_cost, own_slope
from operators.plant.schedule.timing import (
    arrival_of,
    ready_at,
    set_times,
)


@inline
def mark(schedule: Schedule, op: int, expected: float) -> None:
    """Note that an operation has to be retimed, and what that is expected to cost."""
    node, tally = touch(schedule, op), schedule.tally[0]
    tally.expected += expected - node.expected
    node.expected = expected
    if node.stale:
        return
    node.stale = True
    if node.loose:
        schedule.stack[Index(tally.stacked)] = op
        tally.stacked += 1
    else:
        word = node.rank >> 6
        schedule.flags[Index(word)] |= np.uint64(1) << np.uint64(node.rank & 63)
        tally.cursor = min(tally.cursor, word)
        tally.flagged += 1


@inline
def notify_on_machine(schedule: Schedule, op: int) -> None:
    """Mark an operation if it may shift, now that the node before it on its machine is another or ends otherwise."""
    node = schedule.nodes[Index(op)]
    shift = schedule.nodes[Index(node.prev)].end + node.setup - node.begin
    if node.waits_for_machine:
        if shift != 0 or node.stale:
            mark(schedule, op, node.delay_cost * shift)
    elif shift > 0:
        mark(schedule, op, node.expected)


@inline
def notify_in_job(layout: Layout, schedule: Schedule, op: int) -> None:
    """Update an operation's arrival after what precedes it in its job was retimed, and mark it if it may shift."""
    node = schedule.nodes[Index(op)]
    arrival = arrival_of(layout, Int(node.mode), ready_at(layout, schedule, op))
    if arrival != node.arrival:
        touch(schedule, op).arrival = arrival
        if not node.waits_for_machine:
            mark(schedule, op, node.delay_cost * (arrival - node.begin))
        elif arrival > node.begin:
            mark(schedule, op, node.expected)


@inline
def settle(layout: Layout, schedule: Schedule, surrogate: Surrogate, op: int) -> None:
    """Retime an operation, and tell those that follow it."""
    node, tally, facts = schedule.nodes[Index(op)], schedule.tally[0], layout.ops[Index(op)]
    tally.expected -= node.expected
    node.stale, node.expected = False, 0.0
    set_times(layout, schedule, op)
    if node.next < len(layout.ops):
        notify_on_machine(schedule, Int(node.next))
    if facts.is_last | facts.is_pinned:
        cost = own_cost(surrogate, facts, op, node)
        tally.change += cost - node.cost
        node.cost = cost
    if not facts.is_last:
        notify_in_job(layout, schedule, op + 1)
        return
    job = layout.jobs[Index(facts.job)]
    for link in range(job.first_fed, job.links_end):
        notify_in_job(layout, schedule, Int(layout.links[link]))


@inline
def next_stale(schedule: Schedule) -> int:
    """Take the next operation that has to be retimed: those that have moved first, and then the others by rank.

    One that is retimed before a predecessor will just be marked again.
    """
    tally = schedule.tally[0]
    if tally.stacked:
        tally.stacked -= 1
        return Int(schedule.stack[Index(tally.stacked)])
    word = tally.cursor
    while schedule.flags[Index(word)] == 0:
        word += 1
    bits = schedule.flags[Index(word)]
    schedule.flags[Index(word)] = bits & (bits - np.uint64(1))
    tally.cursor = word
    tally.flagged -= 1
    return Int(schedule.by_time[Index(64 * word + Int(trailing_zeros(bits)))])


@inline
def retime(layout: Layout, schedule: Schedule, surrogate: Surrogate, threshold: float) -> bool:
    """Retime after the changes in the journal. Return whether the cost has risen by no more than `threshold`.

    If not, it may have stopped halfway, and the move must be undone.
    """
    tally, size = schedule.tally[0], len(layout.ops)
    tally.cursor = len(schedule.flags)
    tally.work += tally.saved
    for at in range(tally.saved - 1, -1, -1):
        op = Int(schedule.journal_ids[at])
        if op < size and schedule.nodes[Index(op)].loose:
            mark(schedule, op, 0.0)
        elif op < size:
            notify_on_machine(schedule, op)
    while tally.stacked or tally.flagged:
        if not tally.stacked and tally.change + tally.expected > threshold:
            return False
        settle(layout, schedule, surrogate, next_stale(schedule))
        tally.work += 1
    return tally.change <= threshold


@inline
def note_causes(schedule: Schedule) -> None:
    """Work out afresh which operations wait for their machine. Moves leave that as it was where times stay the same."""
    for op in range(len(schedule.by_time)):
        node = schedule.nodes[op]
        node.waits_for_machine = schedule.nodes[Index(node.prev)].end + node.setup > node.arrival


@inline
def sort_by_key(schedule: Schedule) -> None:
    """Sort `by_time` by the nodes' keys. Little has changed since the last time, so insertion sort is quickest."""
    order, nodes = schedule.by_time, schedule.nodes
    for rank in range(1, len(order)):
        op, place = order[rank], rank
        key = nodes[Index(op)].key
        while place > 0 and nodes[Index(order[place - 1])].key > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = op


@inline
def binding_part(layout: Layout, schedule: Schedule, op: int) -> int:
    """Return the operation of its job or assembly that an operation waits for, or -1."""
    facts = layout.ops[Index(op)]
    if not facts.is_first:
        return op - 1
    job, binding, latest = layout.jobs[Index(facts.job)], -1, facts.earliest
    for link in range(job.first_part, job.first_fed):
        if schedule.nodes[Index(layout.links[link])].done > latest:
            binding = Int(layout.links[link])
            latest = schedule.nodes[Index(binding)].done
    return binding


@inline
def update_delay_costs(layout: Layout, schedule: Schedule, surrogate: Surrogate, critical: np.ndarray) -> int:
    """Work out each operation's delay cost, by following the critical paths back from all late jobs.

    On the way it ranks the operations anew, and renews the hints.
    Lists in `critical` those on such a path that wait for their machine, and returns their number.
    """
    nodes, hints, size, count = schedule.nodes, schedule.hints, len(layout.ops), 0
    sort_by_key(schedule)
    span = schedule.tally[0].hint_span = 1 + nodes[Index(schedule.by_time[size - 1])].key // hints.shape[1]
    for machine in range(len(hints)):
        hints[machine, :] = size + machine
    for op in range(size):
        node, facts = nodes[op], layout.ops[op]
        node.delay_cost, node.loose = 0.0, False
        if facts.is_last | facts.is_pinned:
            node.delay_cost = own_slope(surrogate, facts, Int(op), node)
            node.cost = own_cost(surrogate, facts, Int(op), node)
    stretch, floor = hints.shape[1] - 1, NEVER
    for rank in range(size - 1, -1, -1):
        op = Int(schedule.by_time[rank])
        node = nodes[Index(op)]
        node.rank = rank
        if node.key < floor:
            stretch = node.key // span
            floor = stretch * span
        if node.anchor < len(nodes) - 1:
            hints[Index(node.anchor - size), Index(stretch)] = op
        cause = Int(node.prev) if node.waits_for_machine else binding_part(layout, schedule, op)
        if 0 <= cause < size:
            nodes[Index(cause)].delay_cost += node.delay_cost
        critical[count] = op
        count += node.waits_for_machine & (node.delay_cost > 0)
    schedule.tally[0].work += size // 2
    return count
