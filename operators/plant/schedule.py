"""A plant's schedule as linked lists with times, and the changes to it that can be undone.

Operations are the nodes below n. Each machine is a circular list through its operations and one *anchor* node. The
last node is the anchor of what takes no time, and has no list. Times on a machine are in its open time, so a calendar
costs one conversion in and one out.

Every arc leads to a node whose `key` is no lower, and along a machine to a higher one. So keys keep cycles out.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, Int, Record, inline, kernel
from operators.plant.calendars import to_open, to_wall, unbroken_from
from operators.plant.layout import UNLISTED, Layout
from problems.plant.timing.numbered import NO_FAMILY, Numbered

_I, _L, _F, _B = np.int32, np.int64, np.float64, np.bool_
NODE = np.dtype(
    [
        ("arrival", _L),  # Of its job. In open time, like the next three.
        ("setup", _L),
        ("begin", _L),
        ("end", _L),
        ("key", _L),  # Its end on the wall clock, except in the midst of a move.
        ("done", _L),  # When its job can go on, on the wall clock.
        ("flow", _F),  # What it would cost to delay it by a tick: the weight of the critical paths through it.
        ("expected", _F),  # The cost that is expected of retiming it.
        ("cost", _F),  # Of its job, if it is the last of that.
        ("mode", _I),
        ("anchor", _I),
        ("prev", _I),
        ("next", _I),
        ("rank", _I),  # Its place in `by_time`.
        ("queued", _B),  # Whether it waits for its machine, and not for its job.
        ("stale", _B),  # Whether it has to be retimed.
        ("loose", _B),  # Whether it has moved since it was ranked.
        ("saved", _B),  # Whether it is in the journal.
    ],
    align=True,
)
TALLY = np.dtype(
    [
        ("saved", _L),  # The length of the journal.
        ("stacked", _L),
        ("flagged", _L),
        ("cursor", _L),  # No word of `flags` before this one has a bit set.
        ("change", _F),  # Of the cost, so far in this move.
        ("expected", _F),  # The sum over the stale nodes.
        ("work", _L),
        ("hint_span", _L),
    ]
)
OUT = -1  # The anchor of an operation that has been taken out.


class Schedule(NamedTuple):
    nodes: np.ndarray
    tally: np.ndarray  # One record.
    journal: np.ndarray  # The nodes that this move has changed, as they were,
    journal_ids: np.ndarray  # and which they are.
    by_time: np.ndarray  # The operations by their keys, as of the last survey.
    flags: np.ndarray  # By rank, a bit for each stale operation,
    stack: np.ndarray  # except those that are loose, which are here.
    hints: np.ndarray  # [machine, stretch of time]: a node from which to look for a place.


def new_schedule(plant: Numbered) -> Schedule:
    size, machines = len(plant.job), len(plant.calendars)
    nodes = np.zeros(size + machines + 1, NODE)
    nodes["anchor"] = np.arange(len(nodes))
    nodes["end"][size:-1] = [c.open_time(free) for c, free in zip(plant.calendars, plant.free, strict=True)]
    nodes["key"][size:] = -1
    return Schedule(
        nodes,
        tally=np.zeros(1, TALLY),
        journal=np.zeros_like(nodes),
        journal_ids=np.zeros(len(nodes), np.int32),
        by_time=np.zeros(size, np.int32),
        flags=np.zeros(size // 64 + 1, np.uint64),
        stack=np.zeros(size, np.int32),
        hints=np.zeros((machines, 1 + size // (2 * machines)), np.int32),
    )


@inline
def setup_after(layout: Layout, schedule: Schedule, before: int, mode: int) -> int:
    """The setup that a mode needs when it follows a node."""
    later = layout.modes[Index(mode)]
    if before >= len(layout.ops):
        return later.first_setup
    earlier = layout.modes[Index(schedule.nodes[Index(before)].mode)]
    return changeover(layout, earlier, later)


@inline
def changeover(layout: Layout, earlier: Record, later: Record) -> int:
    if (earlier.row != UNLISTED) & (later.column != UNLISTED):
        listed = layout.changeovers[Index(earlier.row + later.column)]
        if listed != UNLISTED:
            return listed
    return 0 if (earlier.family == later.family) & (later.family != NO_FAMILY) else later.setup


@inline
def ready_at(layout: Layout, schedule: Schedule, op: int) -> int:
    """When an operation's job is ready for it, on the wall clock."""
    facts = layout.ops[Index(op)]
    if not facts.is_first:
        return max(facts.earliest, schedule.nodes[Index(op - 1)].done)
    job, ready = layout.jobs[Index(facts.job)], facts.earliest
    for link in range(job.first_part, job.first_fed):
        ready = max(ready, schedule.nodes[Index(layout.links[link])].done)
    return ready


@inline
def begin_of(layout: Layout, mode: int, earliest: int) -> int:
    """When a mode can begin, once both its job and its machine are ready."""
    choice = layout.modes[Index(mode)]
    if layout.ops[Index(choice.op)].unbroken:
        return unbroken_from(layout.calendars, choice.calendar, mode, earliest, choice.duration)
    return earliest


@inline
def set_times(layout: Layout, schedule: Schedule, op: int) -> None:
    """Time an operation by its arrival and by the node before it."""
    node = schedule.nodes[Index(op)]
    mode, free = layout.modes[Index(node.mode)], schedule.nodes[Index(node.prev)].end + node.setup
    node.queued = free > node.arrival
    node.begin = begin_of(layout, node.mode, max(free, node.arrival))
    node.end = node.begin + mode.duration
    node.key = to_wall(layout.calendars, mode.calendar, node.mode, node.end)
    node.done = node.key + layout.ops[Index(op)].wait


@inline
def touch(schedule: Schedule, index: int) -> Record:
    """Return a node that is about to change, having put it into the journal."""
    node, tally = schedule.nodes[Index(index)], schedule.tally[0]
    if not node.saved:
        schedule.journal[Index(tally.saved)], schedule.journal_ids[Index(tally.saved)] = node, index
        node.saved = True
        tally.saved += 1
    return node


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
    node.arrival = to_open(layout.calendars, choice.calendar, node.mode, ready_at(layout, schedule, op))
    set_times(layout, schedule, op)


@inline
def key_floor(layout: Layout, schedule: Schedule, op: int) -> int:
    """The highest key of what an operation comes after in its job or assembly. NEVER if one of those is out."""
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
    """The lowest key of what comes after an operation in its job or assembly, and is not out."""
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
    """The key of a node as a successor. An anchor then stands for the end of time."""
    return schedule.nodes[Index(index)].key if index < len(layout.ops) else NEVER


@inline
def put_in_safely(layout: Layout, schedule: Schedule, op: int, mode: int, after: int) -> bool:
    """Put an operation in, unless no key between those of its neighbours rules out a cycle."""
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


@inline
def keep(schedule: Schedule) -> None:
    tally = schedule.tally[0]
    for index in schedule.journal_ids[: tally.saved]:
        schedule.nodes[Index(index)].saved = False
    tally.saved, tally.change, tally.expected = 0, 0.0, 0.0


@inline
def undo(schedule: Schedule) -> None:
    tally = schedule.tally[0]
    for at in range(tally.saved):
        schedule.nodes[Index(schedule.journal_ids[at])] = schedule.journal[at]
        schedule.flags[Index(schedule.journal[at].rank >> 6)] = 0
    tally.saved, tally.stacked, tally.flagged, tally.change, tally.expected = 0, 0, 0, 0.0, 0.0


@kernel
def clear(layout: Layout, schedule: Schedule) -> None:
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
