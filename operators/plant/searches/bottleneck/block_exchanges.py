"""Exchanges of two neighbouring blocks of tasks on a machine, of any length.

An exchange changes only three setups, so the time that it adds is known before anything is timed. Most add too much,
and are dropped at once. That filter is Subramanian and Farias's (2017).
"""

from math import log

import numpy as np

from operators.chance import below, uniform
from operators.cooling import Cooling
from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.timing import setup_between
from operators.plant.searches.bottleneck.queues import (
    Queues,
    cost_to_change,
    delay_cost,
    end_behind,
    note_record,
    penalty_at,
    retime,
    with_penalty,
    with_shift,
)

LONGEST = 64  # Of a block, in tasks.
SHORT, UNFILTERED = 2, 4  # Of blocks this short, one in so many may add any setup. A due date can be worth it.
TEMPERATURES = 16  # The steps in which a call cools.


@inline
def time_block(
    layout: Layout, queues: Queues, first: int, stop: int, set_up: int, cost: float, limit: float
) -> tuple[int, float]:
    """Time a block of slots anew, from when the machine is set up for the first. Return its end, and the new `cost`.

    It gives up once the cost has passed `limit` and can only rise.
    """
    slots, end = queues.slots, set_up - queues.slots[Index(first)].setup
    for at in range(first, stop):
        slot = slots[Index(at)]
        end = end_behind(layout, queues, slot.mode, end + slot.setup)
        new, old = penalty_at(layout, queues, slot.mode, end), slot.cost - slots[Index(at - 1)].cost
        cost = with_penalty(queues, cost, new, old)
        queues.tally[0].work += 1
        if cost > limit and end >= slot.end:
            break
    return end, cost


@inline
def choose_end(
    layout: Layout, queues: Queues, first: int, middle: int, stop: int, allowance: int, threshold: float
) -> tuple[int, float]:
    """Find a block from `middle` on that may pass the one from `first`. Return where it stops, and the change in cost.

    If there is none up to `stop` that costs at most `threshold`, that place is 0.
    """
    slots, tally = queues.slots, queues.tally[0]
    before, head, tail, last = (
        slots[Index(first - 1)],
        slots[Index(first)],
        slots[Index(middle - 1)],
        slots[Index(stop - 1)],
    )
    opening = setup_between(layout, before.mode, slots[Index(middle)].mode)
    added_so_far = opening - head.setup - slots[Index(middle)].setup
    if added_so_far > allowance:
        return 0, 0.0
    late_weight = 0.0 if queues.relaxation.objective.is_maximum else tail.late_weight - before.late_weight
    least_length = tail.load - before.load - head.setup  # Of the first block, if it never waits.
    timed, set_up, cost = middle, before.end + opening, cost_to_change(queues, before, last)
    for cut in range(middle + 1, min(stop, middle + LONGEST) + 1):
        behind = slots[Index(cut)]
        joining = setup_between(layout, slots[Index(cut - 1)].mode, head.mode)
        closing = setup_between(layout, tail.mode, behind.mode)
        added = added_so_far + joining + closing - behind.setup
        tally.work += 1
        if added > allowance:
            continue
        end, cost = time_block(layout, queues, timed, cut, set_up, cost, np.inf)
        timed, set_up = cut, end + behind.setup
        limit, soonest_end = last.cost + threshold - tally.load_price * added, end + joining + least_length
        least = with_shift(queues, cost, behind, soonest_end + closing)
        if least + late_weight * (soonest_end - tail.end) > limit:
            continue
        room = limit if queues.relaxation.objective.is_maximum else limit - (least - cost)
        end, found = time_block(layout, queues, first, middle, end + joining, cost, room)
        if found > room:
            continue
        _, found = time_block(layout, queues, cut, stop, end + closing, found, limit)
        if found <= limit:
            return cut, found - last.cost + tally.load_price * added
    return 0, 0.0


@inline
def reverse(slots: np.ndarray, first: int, stop: int) -> None:
    for offset in range((stop - first) // 2):
        one, other = slots[Index(first + offset)], slots[Index(stop - 1 - offset)]
        one.mode, other.mode = other.mode, one.mode


@kernel
def anneal(layout: Layout, queues: Queues, cooling: Cooling, allowance: float, limit: int, seed: np.ndarray) -> float:
    """Exchange blocks for `limit` units of work. Return the change in cost.

    Temperatures are in ticks, and so count for what a tick of delay costs on the machine at that moment. The setup that
    an exchange may add is drawn anew each time, with `allowance` for its mean.
    """
    tally, slots, tasks = queues.tally[0], queues.slots, queues.relaxation.tasks
    tally.work, change = 0, 0.0
    for step in range(1, TEMPERATURES + 1):
        temperature = cooling.first * (cooling.last / cooling.first) ** (step / TEMPERATURES)
        while tally.work * TEMPERATURES < limit * step:
            tally.work += 8
            mode = queues.mode_of[Index(tasks[below(seed, len(tasks))])]
            machine = Int(queues.relaxation.choices[Index(mode)].machine)
            queue = queues.machines[Index(machine)]
            first = queue.first + below(seed, queue.stop - queue.first)
            middle = first + 1 + below(seed, min(LONGEST, queue.stop - first - 1))
            if middle == queue.stop:
                continue
            threshold = -temperature * delay_cost(queues, machine) * log(1 - uniform(seed))
            most_added = Int(-allowance * log(1 - uniform(seed)))
            if middle - first <= SHORT and below(seed, UNFILTERED) == 0:
                most_added = NEVER
            cut, cost = choose_end(layout, queues, first, middle, queue.stop, most_added, threshold)
            if cut:
                reverse(slots, first, middle)
                reverse(slots, middle, cut)
                reverse(slots, first, cut)
                retime(layout, queues, machine, first)
                note_record(layout, queues)
                change += cost
    return change
