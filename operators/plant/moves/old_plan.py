"""The plan before this one: what a move changes of it, and moves that go back to it."""

from typing import NamedTuple

import numpy as np

from operators.chance import below
from operators.jit import Index, Int, inline
from operators.plant.schedule.layout import NO_MODE, NO_OP, Layout, mode_on
from operators.plant.schedule.nodes import Schedule
from problems.plant.timing.numbered import FIRST, Numbered


class OldPlan(NamedTuple):
    """An operation that is *kept* is in both plans and has not begun. All but the first go by operation."""

    exists: bool
    is_kept: np.ndarray
    anchor: np.ndarray  # Of its old machine, or NO_OP if that is gone.
    before: np.ndarray  # The kept operation that it followed there, or that anchor.
    is_changed: np.ndarray
    flipped: np.ndarray  # Scratch: how many the move under way has changed or changed back, and then which.


def old_plan_of(plant: Numbered) -> OldPlan:
    size = len(plant.job)
    anchor = np.where(plant.kept_machine < 0, NO_OP, size + plant.kept_machine).astype(np.int32)
    before = np.where(plant.kept_before == FIRST, anchor, plant.kept_before).astype(np.int32)
    scratch = np.zeros(size, np.bool_), np.zeros(size + 1, np.int32)
    return OldPlan(bool(plant.is_kept.any()), plant.is_kept, anchor, before, *scratch)


@inline
def has_moved(schedule: Schedule, old: OldPlan, op: int) -> bool:
    """Whether a kept operation has another machine, or follows another kept one."""
    node = schedule.nodes[Index(op)]
    before = Int(node.prev)
    while before < len(old.is_kept) and not old.is_kept[Index(before)]:
        before = Int(schedule.nodes[Index(before)].prev)
    return (node.anchor != old.anchor[Index(op)]) | (before != old.before[Index(op)])


@inline
def count_changes(schedule: Schedule, old: OldPlan) -> int:
    count = 0
    for op in range(len(old.is_kept) if old.exists else 0):
        old.is_changed[op] = old.is_kept[op] and has_moved(schedule, old, Int(op))
        count += old.is_changed[op]
    return count


@inline
def changes_added(schedule: Schedule, old: OldPlan) -> int:
    """Bring `is_changed` up to date with the move in the journal, and return by how many there are more.

    Only the first kept operation at or behind a new link can be affected.
    """
    size, added = len(old.is_kept), 0
    for at in range(schedule.tally[0].saved if old.exists else 0):
        op, was = Int(schedule.journal_ids[at]), schedule.journal[at]
        if op >= size or (
            schedule.nodes[Index(op)].prev == was.prev and schedule.nodes[Index(op)].anchor == was.anchor
        ):
            continue
        while op < size and not old.is_kept[Index(op)]:
            op = Int(schedule.nodes[Index(op)].next)
        if op < size and has_moved(schedule, old, op) != old.is_changed[Index(op)]:
            old.is_changed[Index(op)] = not old.is_changed[Index(op)]
            old.flipped[0] += 1
            old.flipped[old.flipped[0]] = op
            added += 1 if old.is_changed[Index(op)] else -1
    return added


@inline
def undo_changes(old: OldPlan) -> None:
    for op in old.flipped[1 : 1 + old.flipped[0]]:
        old.is_changed[Index(op)] = not old.is_changed[Index(op)]


@inline
def is_settled(old: OldPlan, index: int) -> bool:
    """Whether a node is where the old plan had it, so that moving it has a price."""
    return index >= len(old.is_kept) or (old.is_kept[Index(index)] and not old.is_changed[Index(index)])


@inline
def old_place(schedule: Schedule, old: OldPlan, op: int) -> int:
    """Return the last of an operation's old predecessors that is still on its old machine, or that one's anchor."""
    before = Int(old.before[Index(op)])
    while before < len(old.is_kept) and schedule.nodes[Index(before)].anchor != old.anchor[Index(op)]:
        before = Int(old.before[Index(before)])
    return before


@inline
def list_return(layout: Layout, schedule: Schedule, old: OldPlan, op: int, places: np.ndarray, seed: np.ndarray) -> int:
    """List the way back of an operation, and return how many go.

    It takes along those that still follow it on its machine as they did, or else a stretch of its job.
    """
    facts, count, by_job = layout.ops[Index(op)], 0, below(seed, 2) == 0
    last = Int(layout.jobs[Index(facts.job)].last)
    if by_job:
        op = max(Int(layout.jobs[Index(facts.job)].first), op - below(seed, len(places)))
    while count < len(places) and op < len(old.is_kept):
        mode = mode_on(layout, op, Int(old.anchor[Index(op)])) if old.is_kept[Index(op)] else Int(NO_MODE)
        if mode != NO_MODE:
            places[count, 0], places[count, 1] = mode, old_place(schedule, old, op)
            if count and not by_job:
                places[count, 1] = old.before[Index(op)]
            count += 1
        elif count or not by_job:
            break
        following = op + 1 if by_job else Int(schedule.nodes[Index(op)].next)
        if op == last if by_job else following >= len(old.is_kept) or old.before[Index(following)] != op:
            break
        op = following
    return count
