"""Moves of tasks between machines, made splice by splice, and undone if they do not pay."""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, inline, kernel
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.timing import setup_between
from operators.plant.searches.bottleneck.queues import (
    Queues,
    cost_of_machine,
    cost_to_change,
    end_behind,
    note_record,
    penalty_at,
    retime,
    with_penalty,
    with_shift,
)

TALLY = np.dtype([("saved", np.int64), ("change", np.float64)])


class Journal(NamedTuple):
    """What it takes to undo the move under way."""

    machines: np.ndarray  # Rows of a machine that has changed, and the `stop` that it had.
    modes: np.ndarray  # By slot, on those machines.
    tally: np.ndarray  # One record: the number of those rows, and the change in cost so far.


class Splice(NamedTuple):
    """Some tasks leave a machine, and one may take their place."""

    machine: int
    at: int  # The slot.
    length: int  # Of the string that leaves, which may be 0.
    mode: int  # That comes, or NO_MODE.


def new_journal(queues: Queues) -> Journal:
    machines, modes = np.zeros((len(queues.machines), 2), np.int64), np.zeros(len(queues.slots), np.int64)
    return Journal(machines, modes, np.zeros(1, TALLY))


@inline
def machine_of(queues: Queues, mode: int) -> int:
    return Int(queues.relaxation.choices[Index(mode)].machine)


@inline
def least_cost(layout: Layout, queues: Queues, op: int) -> float:
    """Return the price of a task's shortest duration, which is about the least that it can cost to put it back."""
    quickest = queues.relaxation.by_speed[Index(layout.ops[Index(op)].first_mode)]
    return queues.tally[0].load_price * layout.modes[Index(quickest)].duration


@inline
def estimate(layout: Layout, queues: Queues, splice: Splice, setup: int, limit: float) -> float:
    """Estimate what a splice costs, given the setup that would begin it. Return soon if that is above `limit`."""
    slots, mode = queues.slots, splice.mode
    before, gone = slots[Index(splice.at - 1)], slots[Index(splice.at + splice.length - 1)]
    behind, last = (
        slots[Index(splice.at + splice.length)],
        slots[Index(queues.machines[Index(splice.machine)].stop - 1)],
    )
    duration = onward = 0
    if mode != NO_MODE:
        duration, onward = layout.modes[Index(mode)].duration, setup_between(layout, mode, behind.mode)
    for_load = queues.tally[0].load_price * (setup + duration + onward - behind.setup - (gone.load - before.load))
    if splice.length == 0 and for_load > limit:
        return for_load
    end, own = before.end + setup, 0.0
    if mode != NO_MODE:
        end = end_behind(layout, queues, mode, end)
        own = penalty_at(layout, queues, mode, end)
    penalties = with_penalty(queues, cost_to_change(queues, before, last), own, gone.cost - before.cost)
    return for_load + with_shift(queues, penalties, behind, end + onward) - last.cost


@inline
def estimate_removal(layout: Layout, queues: Queues, machine: int, at: int, length: int) -> float:
    setup = setup_between(layout, queues.slots[Index(at - 1)].mode, queues.slots[Index(at + length)].mode)
    return estimate(layout, queues, Splice(machine, at, length, Int(NO_MODE)), setup, np.inf)


@kernel
def make(layout: Layout, queues: Queues, journal: Journal, splice: Splice) -> None:
    machine, at, length, mode = splice
    queue, slots, tally = queues.machines[Index(machine)], queues.slots, journal.tally[0]
    if not queue.is_saved:
        journal.machines[tally.saved, 0], journal.machines[tally.saved, 1] = machine, queue.stop
        for place in range(queue.first, queue.stop):
            journal.modes[Index(place)] = slots[Index(place)].mode
        queue.is_saved = True
        tally.saved += 1
    tally.change -= cost_of_machine(queues, machine)
    growth = (mode != NO_MODE) - length
    first, stop, step = (queue.stop - 1, at - 1, -1) if growth > 0 else (at + length, queue.stop, 1)
    for place in range(first, stop, step):
        slots[Index(place + growth)].mode = slots[Index(place)].mode
    if mode != NO_MODE:
        slots[Index(at)].mode = mode
    queue.stop += growth
    retime(layout, queues, machine, at)
    tally.change += cost_of_machine(queues, machine)


@kernel
def settle(layout: Layout, queues: Queues, journal: Journal, is_accepted: bool) -> float:
    """Keep the move under way, or undo it. Return the change in cost that is left."""
    slots, tally = queues.slots, journal.tally[0]
    for row in range(tally.saved):
        machine = journal.machines[row, 0]
        queue = queues.machines[Index(machine)]
        queue.is_saved = False
        if is_accepted:
            for at in range(queue.first, queue.stop):
                queues.mode_of[Index(layout.modes[Index(slots[Index(at)].mode)].op)] = slots[Index(at)].mode
            continue
        queue.stop, since = journal.machines[row, 1], queue.first
        while since < queue.stop and slots[Index(since)].mode == journal.modes[Index(since)]:
            since += 1
        for at in range(since, queue.stop):
            slots[Index(at)].mode = journal.modes[Index(at)]
        retime(layout, queues, machine, since)
    change = tally.change if is_accepted else 0.0
    tally.saved, tally.change = 0, 0.0
    if is_accepted:
        note_record(layout, queues)
    return change
