"""Taking operations out of a schedule and putting them in, without closing a cycle."""

import numpy as np

from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import OUT, Schedule, keep, touch
from operators.plant.schedule.timing import (
    arrival_of,
    changeover,
    ready_at,
    set_times,
    setup_after,
)


@inline
def take_out(layout: Layout, schedule: Schedule, op: int) -> None:
    """Unlink an operation. Others keep their times until they are retimed."""
    node = touch(schedule, op)
    if node.anchor < len(schedule.nodes) - 1:
        before, after = touch(schedule, Int(node.prev)), touch(schedule, Int(node.next))
        before.next, after.prev = node.next, node.prev
        if node.next < len(layout.ops):
            after.setup = setup_after(layout, schedule, node.prev, after.mode)
    node.anchor, node.loose = OUT, True


@inline
def put_in(layout: Layout, schedule: Schedule, op: int, mode: int, after: int) -> None:
    """Link an operation in behind a node, and time it. Those that follow keep their times until they are retimed."""
    node, choice = touch(schedule, op), layout.modes[Index(mode)]
    node.mode, node.anchor = mode, choice.anchor
    node.prev = node.next = choice.anchor
    node.setup = 0
    if choice.duration:
        before = touch(schedule, after)
        following = touch(schedule, Int(before.next))
        node.prev, node.next = after, before.next
        before.next = following.prev = op
        node.setup = setup_after(layout, schedule, after, node.mode)
        if node.next < len(layout.ops):
            following.setup = changeover(layout, choice, layout.modes[Index(following.mode)])
    node.arrival = arrival_of(layout, Int(node.mode), ready_at(layout, schedule, op))
    set_times(layout, schedule, op)


@inline
def key_floor(layout: Layout, schedule: Schedule, op: int) -> int:
    """Return the highest key of what an operation comes after in its job or assembly. NEVER if one of those is out."""
    facts = layout.ops[Index(op)]
    if not facts.is_first:
        before = schedule.nodes[Index(op - 1)]
        return NEVER if before.anchor == OUT else before.key
    job, floor = layout.jobs[Index(facts.job)], -1
    for link in range(job.first_part, job.first_fed):
        part = schedule.nodes[Index(layout.links[link])]
        floor = max(floor, NEVER if part.anchor == OUT else part.key)
    return floor


@inline
def key_ceiling(layout: Layout, schedule: Schedule, op: int) -> int:
    """Return the lowest key of what comes after an operation in its job or assembly, and is not out."""
    facts = layout.ops[Index(op)]
    if not facts.is_last:
        after = schedule.nodes[Index(op + 1)]
        return NEVER if after.anchor == OUT else after.key
    job, ceiling = layout.jobs[Index(facts.job)], NEVER
    for link in range(job.first_fed, job.links_end):
        fed = schedule.nodes[Index(layout.links[link])]
        ceiling = min(ceiling, NEVER if fed.anchor == OUT else fed.key)
    return ceiling


@inline
def key_of(layout: Layout, schedule: Schedule, index: int) -> int:
    """Return the key of a node that follows another. The anchor after a machine's last operation gets NEVER."""
    return schedule.nodes[Index(index)].key if index < len(layout.ops) else NEVER


@inline
def put_in_safely(layout: Layout, schedule: Schedule, op: int, mode: int, after: int) -> bool:
    """Put an operation in behind a node if that surely closes no cycle; return whether it did.

    It is safe if there is a key above those of all its predecessors and below those of all its successors.
    """
    before = schedule.nodes[Index(after)]
    low, high = max(key_floor(layout, schedule, op), before.key), key_ceiling(layout, schedule, op)
    if layout.modes[Index(mode)].duration:
        high = min(high, key_of(layout, schedule, Int(before.next)))
    if low >= high:
        return False
    put_in(layout, schedule, op, mode, after)
    node = schedule.nodes[Index(op)]
    node.key = max(low, min(node.key, high - 1))
    return True


@kernel
def clear(layout: Layout, schedule: Schedule) -> None:
    """Take all operations out."""
    for index in range(len(schedule.nodes)):
        node = schedule.nodes[index]
        node.prev = node.next = index
        node.loose = False
        node.anchor = OUT if index < len(layout.ops) else index


@kernel
def load(layout: Layout, schedule: Schedule, vector: np.ndarray) -> None:
    """Make the schedule that of a solution vector."""
    clear(layout, schedule)
    for at in range(len(vector)):
        mode = layout.modes[Index(vector[at])]
        put_in(layout, schedule, Int(mode.op), Int(vector[at]), Int(schedule.nodes[Index(mode.anchor)].prev))
        keep(schedule)
