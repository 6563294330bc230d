"""Ruin and recreation: strings of tasks leave a few machines, and each task returns to its cheapest place.

It follows Christiaens and Vanden Berghe's (2020) slack induction by string removals, with machines for vehicles.
"""

from math import log

import numpy as np

from operators.chance import below, uniform, word
from operators.jit import Index, Int, inline, kernel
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

MOST_STRINGS, LONGEST = 3, 5
BLINK = np.uint64(2**64 // 50)  # One place in fifty is overlooked.


@inline
def remove_strings(
    layout: Layout, queues: Queues, journal: Journal, removed: np.ndarray, threshold: float, seed: np.ndarray
) -> tuple[int, float]:
    """Remove a random string, and others from machines on which the removed tasks would be quick.

    A string stays if its gap needs a setup that the move could not pay for. Return how many tasks are listed in
    `removed`, and the least that it will cost to put them back.
    """
    relaxation, slots = queues.relaxation, queues.slots
    mode = queues.mode_of[Index(relaxation.tasks[below(seed, len(relaxation.tasks))])]
    count, owed, along = 0, 0.0, uniform(seed)
    for _ in range(1 + below(seed, MOST_STRINGS)):
        machine = machine_of(queues, mode)
        queue = queues.machines[Index(machine)]
        length = min(queue.stop - queue.first, 1 + below(seed, 1 + below(seed, LONGEST)))
        along = uniform(seed) if relaxation.objective.is_maximum else along  # Due dates keep tasks to their time.
        at, also_owed = queue.first + Int(along * (queue.stop - queue.first - length + 1)), 0.0
        for offset in range(length):
            removed[count + offset] = layout.modes[Index(slots[Index(at + offset)].mode)].op
            also_owed += least_cost(layout, queues, removed[count + offset])
        if (
            journal.tally[0].change + estimate_removal(layout, queues, machine, at, length) + owed + also_owed
            <= threshold
        ):
            make(layout, queues, journal, Splice(machine, at, length, Int(NO_MODE)))
            count, owed = count + length, owed + also_owed
        if not count:
            break
        facts = layout.ops[Index(removed[below(seed, count)])]
        mode = relaxation.by_speed[Index(facts.first_mode + Int(facts.modes * uniform(seed) ** 3))]
    return count, owed


@inline
def cheapest_place(layout: Layout, queues: Queues, op: int, seed: np.ndarray) -> Splice:
    facts, slots, tally = layout.ops[Index(op)], queues.slots, queues.tally[0]
    chosen, lowest = Splice(Int(0), Int(0), Int(0), Int(NO_MODE)), np.inf
    for mode in queues.relaxation.by_speed[facts.first_mode : facts.first_mode + facts.modes]:
        if tally.load_price * layout.modes[Index(mode)].duration >= lowest:
            break
        machine = machine_of(queues, mode)
        queue = queues.machines[Index(machine)]
        tally.work += 2 * (2 + queue.stop - queue.first)
        for at in range(queue.first, queue.stop + 1):
            splice = Splice(machine, Int(at), Int(0), mode)
            cost = estimate(layout, queues, splice, setup_between(layout, slots[Index(at - 1)].mode, mode), lowest)
            if cost < lowest and (lowest == np.inf or word(seed) > BLINK):
                chosen, lowest = splice, cost
    return chosen


@kernel
def anneal(
    layout: Layout,
    queues: Queues,
    journal: Journal,
    removed: np.ndarray,
    temperature: float,
    limit: int,
    seed: np.ndarray,
) -> float:
    """Ruin and recreate for `limit` units of work. Return the change in cost."""
    tally, move, change = queues.tally[0], journal.tally[0], 0.0
    tally.work = 0
    while tally.work < limit:
        tally.work += 12
        threshold = -temperature * log(1 - uniform(seed))
        count, owed = remove_strings(layout, queues, journal, removed, threshold, seed)
        while count and move.change + owed <= threshold:
            pick = below(seed, count)
            count -= 1
            op, removed[pick] = removed[pick], removed[count]
            owed -= least_cost(layout, queues, op)
            make(layout, queues, journal, cheapest_place(layout, queues, op, seed))
        if move.saved:
            change += settle(layout, queues, journal, count == 0 and move.change <= threshold)
    return change
