"""Ejection chains: a task leaves its machine and takes another's place, which moves on in turn, until one fits in.

A chain goes on only while its gain so far could still pay for it, as in Lin and Kernighan's search. Where good places
are rare, as with changeovers, that finds far more moves that pay than ruin and recreation does.
"""

from math import log

import numpy as np

from operators.chance import below, uniform
from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.timing import setup_between
from operators.plant.searches.bottleneck.queues import Queues
from operators.plant.searches.bottleneck.splicing import (
    Journal,
    Splice,
    estimate,
    estimate_removal,
    least_cost,
    machine_of,
    make,
    settle,
)

LONGEST = 6  # Tasks that a chain moves.
UNFILTERED = 32  # One chain in so many tries every place, whatever its setup and duration.
BLINK = 10  # One ejection in so many is overlooked.


@inline
def is_listed(tasks: np.ndarray, count: int, op: int) -> bool:
    found = False
    for at in range(count):
        found |= tasks[at] == op
    return found


@inline
def next_link(
    layout: Layout,
    queues: Queues,
    moved: np.ndarray,
    count: int,
    hole: int,
    allowance: int,
    budget: float,
    seed: np.ndarray,
) -> Splice:
    """Find a place for the last of the `moved` tasks, other than the slot `hole`, that costs at most `budget`.

    That is the cheapest insertion if there is one, else the most promising ejection, else a splice without a mode.
    Places whose setup is above the `allowance` are skipped, and so are modes that take that much longer than need be.
    """
    facts, slots, objective = layout.ops[Index(moved[count - 1])], queues.slots, queues.relaxation.objective
    modes = queues.relaxation.by_speed[facts.first_mode : facts.first_mode + facts.modes]
    insertion = ejection = Splice(Int(0), Int(0), Int(0), Int(NO_MODE))
    to_insert = to_eject = budget
    for mode in modes:
        if layout.modes[Index(mode)].duration - layout.modes[Index(modes[0])].duration > allowance:
            break
        machine = machine_of(queues, mode)
        queue = queues.machines[Index(machine)]
        queues.tally[0].work += 2 + queue.stop - queue.first
        for at in range(queue.first, queue.stop + 1):
            before, slot = slots[Index(at - 1)], slots[Index(at)]
            setup = setup_between(layout, before.mode, mode)
            if setup > allowance:
                continue
            queues.tally[0].work += 4
            splice = Splice(machine, Int(at), Int(0), mode)
            cost = estimate(layout, queues, splice, setup, to_insert)
            if cost <= to_insert and at != hole:
                insertion, to_insert = splice, cost
            if at == queue.stop or insertion.mode != NO_MODE:
                continue
            ejected, splice = Int(layout.modes[Index(slot.mode)].op), Splice(machine, Int(at), Int(1), mode)
            cost = estimate(layout, queues, splice, setup, np.inf) + least_cost(layout, queues, ejected)
            cost += 0.0 if objective.is_maximum else slot.cost - before.cost  # It will be about as late elsewhere.
            if cost <= to_eject and not is_listed(moved, count, ejected) and below(seed, BLINK):
                ejection, to_eject = splice, cost
    return ejection if insertion.mode == NO_MODE else insertion


@kernel
def anneal(
    layout: Layout,
    queues: Queues,
    journal: Journal,
    moved: np.ndarray,
    temperature: float,
    allowance: int,
    limit: int,
    seed: np.ndarray,
) -> float:
    """Try chains for `limit` units of work. Return the change in cost."""
    tally, move, slots, tasks = queues.tally[0], journal.tally[0], queues.slots, queues.relaxation.tasks
    tally.work, change = 0, 0.0
    while tally.work < limit:
        tally.work += 8
        machine = machine_of(queues, queues.mode_of[Index(tasks[below(seed, len(tasks))])])
        queue = queues.machines[Index(machine)]
        hole, threshold = queue.first + below(seed, queue.stop - queue.first), -temperature * log(1 - uniform(seed))
        moved[0] = layout.modes[Index(slots[Index(hole)].mode)].op
        if estimate_removal(layout, queues, machine, hole, Int(1)) + least_cost(layout, queues, moved[0]) > threshold:
            continue
        link, count = Splice(machine, hole, Int(1), Int(NO_MODE)), Int(1)
        most = allowance if below(seed, UNFILTERED) else NEVER
        while link.length and count <= LONGEST:
            moved[count - 1] = layout.modes[Index(slots[Index(link.at)].mode)].op
            make(layout, queues, journal, link)
            link = next_link(layout, queues, moved, count, hole, most, threshold - move.change, seed)
            count, hole = count + 1, Int(0)
        is_closed = link.mode != NO_MODE and not link.length
        if is_closed:
            make(layout, queues, journal, link)
        change += settle(layout, queues, journal, is_closed and move.change <= threshold)
    return change
