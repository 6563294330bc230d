"""A plant's schedule as linked lists with times, and a journal by which changes to it are undone.

Operations are the nodes below n. Each machine is a circular list through its operations and one *anchor* node. The
last node is the anchor of what takes no time, and has no list. Times on a machine are in its open time, so a calendar
costs one conversion in and one out.

Every arc leads to a node whose `key` is no lower, and along a machine to a higher one. So keys keep cycles out.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Record, inline
from problems.plant.timing.numbered import Numbered

_I, _L, _F, _B = np.int32, np.int64, np.float64, np.bool_
NODE = np.dtype(
    [
        ("arrival", _L),  # Of its job. In open time, like the next three.
        ("setup", _L),
        ("begin", _L),
        ("end", _L),
        ("key", _L),  # Its end on the wall clock, except in the midst of a move.
        ("done", _L),  # When its job can go on, on the wall clock.
        ("delay_cost", _F),  # What it would cost to delay it by a tick: the weight of the critical paths through it.
        ("expected", _F),  # The cost that is expected of retiming it.
        ("cost", _F),  # Of its job, if it is the last of that.
        ("mode", _I),
        ("anchor", _I),
        ("prev", _I),
        ("next", _I),
        ("rank", _I),  # Its place in `by_time`.
        ("waits_for_machine", _B),  # And not for its job.
        ("stale", _B),  # Whether it has to be retimed.
        ("loose", _B),  # Whether a move has outdated its rank and delay cost, so that it is retimed first.
        ("saved", _B),  # Whether it is in the journal.
    ],
    align=True,
)
# The counters of the move under way.
TALLY = np.dtype(
    [
        ("saved", _L),  # The length of the journal.
        ("stacked", _L),
        ("flagged", _L),
        ("cursor", _L),  # No word of `flags` before this one has a bit set.
        ("change", _F),  # Of the cost, so far in this move.
        ("expected", _F),  # The sum over the stale nodes.
        ("work", _L),
        ("hint_span", _L),  # The ticks that one column of `hints` covers.
    ]
)
OUT = -1  # The anchor of an operation that has been taken out.


class Schedule(NamedTuple):
    nodes: np.ndarray
    tally: np.ndarray  # One record.
    journal: np.ndarray  # The nodes that this move has changed, as they were,
    journal_ids: np.ndarray  # and which they are.
    by_time: np.ndarray  # The operations by their keys, as of the last update of the delay costs.
    flags: np.ndarray  # By rank, a bit for each stale operation,
    stack: np.ndarray  # except those that are loose, which are here.
    hints: np.ndarray  # [machine, stretch of time]: a node from which to look for a place.


def new_schedule(plant: Numbered) -> Schedule:
    """Allocate a schedule. Each machine's anchor ends when that machine is first free."""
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
def touch(schedule: Schedule, index: int) -> Record:
    """Return a node that is about to change, having put it into the journal."""
    node, tally = schedule.nodes[Index(index)], schedule.tally[0]
    if not node.saved:
        schedule.journal[Index(tally.saved)], schedule.journal_ids[Index(tally.saved)] = node, index
        node.saved = True
        tally.saved += 1
    return node


@inline
def keep(schedule: Schedule) -> None:
    """Accept the changes in the journal, and empty it."""
    tally = schedule.tally[0]
    for index in schedule.journal_ids[: tally.saved]:
        schedule.nodes[Index(index)].saved = False
    tally.saved, tally.change, tally.expected = 0, 0.0, 0.0


@inline
def undo(schedule: Schedule) -> None:
    """Restore the nodes in the journal, and empty it."""
    tally = schedule.tally[0]
    for at in range(tally.saved):
        schedule.nodes[Index(schedule.journal_ids[at])] = schedule.journal[at]
        schedule.flags[Index(schedule.journal[at].rank >> 6)] = 0
    tally.saved, tally.stacked, tally.flagged, tally.change, tally.expected = 0, 0, 0, 0.0, 0.0
