"""Putting an operation back at the place where it seems to cost least."""

from typing import NamedTuple

import numpy as np

from operators.chance import below
from operators.jit import NEVER, Index, Int, inline
from operators.plant.schedule.editing import (
    key_ceiling,
    key_floor,
    key_of,
    put_in_safely,
)
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import Schedule
from operators.plant.schedule.timing import (
    arrival_of,
    changeover,
    end_of,
    finish_of,
    ready_at,
    setup_after,
)

MOST_MODES = 6  # That are tried for one operation.


class Prices(NamedTuple):
    """What a tick of each kind costs when a place is rated. The next operation's delay cost is added to `push`."""

    delay: float  # By which the operation ends later.
    capacity: float  # That it takes of a machine, setups included.
    push: float  # By which the next operation gives way.
    places: int  # How many are tried on each machine.


@inline
def last_by(layout: Layout, schedule: Schedule, anchor: int, moment: int) -> int:
    """Return the last node of a machine whose key is at most some moment, or its anchor if there is none."""
    nodes, size = schedule.nodes, len(layout.ops)
    hints = schedule.hints[Index(anchor - size)]
    stretch = max(0, min(len(hints) - 1, moment // schedule.tally[0].hint_span))
    while stretch > 0 and (hints[stretch] >= size or nodes[Index(hints[stretch])].anchor != anchor):
        stretch -= 1
    at = Int(hints[stretch]) if nodes[Index(hints[stretch])].anchor == anchor else anchor
    while at < size and nodes[Index(at)].key > moment:
        at = Int(nodes[Index(at)].prev)
    while key_of(layout, schedule, Int(nodes[Index(at)].next)) <= moment:
        at = Int(nodes[Index(at)].next)
    return at


@inline
def best_place(
    layout: Layout, schedule: Schedule, mode: int, ready: int, window: tuple[int, int], prices: Prices, lowest: float
) -> tuple[int, float]:
    """Return the node within a window of keys behind which a mode costs least, if less than `lowest`, and that cost."""
    choice, nodes, best = layout.modes[Index(mode)], schedule.nodes, -1
    if choice.duration == 0:
        return Int(choice.anchor), -1.0
    arrival = arrival_of(layout, Int(mode), ready)
    after = last_by(layout, schedule, Int(choice.anchor), window[0])
    for _ in range(prices.places):
        before = nodes[Index(after)]
        if before.key >= window[1]:
            break
        schedule.tally[0].work += 1
        setup = setup_after(layout, schedule, after, Int(mode))
        end = end_of(layout, Int(mode), arrival, before.end + setup)
        cost = prices.delay * (finish_of(layout, Int(mode), end) - ready)
        cost += prices.capacity * (choice.duration + setup)
        is_last = before.next >= len(layout.ops)
        if not is_last:
            following = nodes[Index(before.next)]
            onward = changeover(layout, choice, layout.modes[Index(following.mode)])
            cost += prices.capacity * (onward - following.setup)
            cost += (prices.push + following.delay_cost) * max(0, end + onward - following.begin)
        if cost < lowest:
            best, lowest = after, cost
        if is_last:
            break
        after = Int(before.next)
    return best, lowest


@inline
def reinsert(
    layout: Layout, schedule: Schedule, op: int, moment: int, barred: int, prices: Prices, seed: np.ndarray
) -> bool:
    """Put an operation in at about some moment or, if later, when its job is ready.

    It may not take the `barred` mode.
    """
    facts, floor = layout.ops[Index(op)], key_floor(layout, schedule, op)
    if floor == NEVER:
        return False
    ready, ceiling = ready_at(layout, schedule, op), key_ceiling(layout, schedule, op)
    window = max(floor, min(max(ready, moment), ceiling - 1)), ceiling
    chosen, place, lowest, offset = -1, -1, np.inf, below(seed, facts.modes)
    for turn in range(offset, offset + min(facts.modes, MOST_MODES)):
        mode = facts.first_mode + (turn if turn < facts.modes else turn - facts.modes)
        if mode != barred:
            after, cost = best_place(layout, schedule, mode, ready, window, prices, lowest)
            if after >= 0:
                chosen, place, lowest = mode, after, cost
    schedule.tally[0].work += 4
    return chosen >= 0 and put_in_safely(layout, schedule, op, chosen, place)
