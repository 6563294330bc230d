"""Simulated annealing on a plant's schedule."""

from math import log

import numpy as np

from operators.chance import below, uniform
from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.annealing.aim import Aim, measure
from operators.plant.annealing.moves import NO_MODE, prices_for, put_back, Bench, move_orders, move_stretch, reassign, move_run, put_in_places
from operators.plant.annealing.retiming import retime, survey
from operators.plant.annealing.single_moves import Outlook, choose
from operators.plant.layout import Layout
from operators.plant.schedule import Schedule, keep, undo

SHIFT, SHIFT_RUN, TRANSFER, REASSIGN, STRETCH, ORDER, SWAP, STRING, RESHUFFLE = range(9)
MOVE_WORK = 2  # What proposing a move costs, in operations retimed.


@inline
def propose(
    layout: Layout, schedule: Schedule, aim: Aim, bench: Bench, kind: int, op: int, threshold: float, seed: np.ndarray
) -> bool:
    if kind <= TRANSFER:
        if kind == SHIFT_RUN:
            count = move_run(layout, schedule, bench, op, seed)
        else:
            outlook = Outlook(threshold, 1 + below(seed, Int(bench.knobs[15 if kind == SHIFT else 35])), bench.knobs[36])
            count = choose(layout, schedule, aim, op, kind == TRANSFER, bench.operation * bench.knobs[37], outlook, bench.places, seed)
        return count > 0 and put_in_places(layout, schedule, bench.places, count)
    barred, urgency = Int(NO_MODE), 1.0
    if kind == REASSIGN:
        node = schedule.nodes[Index(op)]
        count, barred, urgency = reassign(layout, schedule, bench, op, seed), Int(node.mode), 1 + node.flow
    elif kind == STRETCH:
        count = move_stretch(layout, schedule, bench, op, seed)
    else:
        count = move_orders(layout, schedule, bench, op, kind - ORDER, seed)
    return count > 0 and put_back(layout, schedule, bench, count, barred, prices_for(bench, urgency, seed), seed)


@inline
def store(schedule: Schedule, best: np.ndarray) -> None:
    for op in range(best.shape[1]):
        best[0, op], best[1, op] = schedule.nodes[op].mode, schedule.nodes[op].key


@kernel
def anneal(
    layout: Layout,
    schedule: Schedule,
    aim: Aim,
    bench: Bench,
    menu: np.ndarray,
    pools: tuple[np.ndarray, np.ndarray],
    best: np.ndarray,
    record: tuple[float, int],
    temperature: float,
    limit: int,
    seed: np.ndarray,
    stats: np.ndarray,
) -> bool:
    """Anneal the loaded schedule for `limit` units of work. Return whether `best` has the modes and keys of a new record."""
    tally, improved = schedule.tally[0], False
    critical, allowed = pools
    tally.work = 0
    count, surveyed, changed = 0, -NEVER, True
    while tally.work < limit:
        if changed and tally.work > surveyed + bench.knobs[25] * len(layout.ops):
            count, changed = survey(layout, schedule, aim, critical), False
            surveyed = tally.work
        began = tally.work
        tally.work += MOVE_WORK
        kind = Int(menu[below(seed, len(menu))])
        if count and len(allowed) == len(layout.ops) and uniform(seed) < bench.knobs[26 if kind < ORDER else 27]:
            op = Int(critical[below(seed, count)])
        else:
            op = Int(allowed[below(seed, len(allowed))])
        threshold = -temperature * log(1 - uniform(seed))
        stats[kind, 0] += 1
        if not (
            propose(layout, schedule, aim, bench, kind, op, threshold, seed)
            and retime(layout, schedule, aim, threshold, bench.knobs[28] * temperature + bench.knobs[29] * bench.operation)
        ):
            undo(schedule)
            stats[kind, 1] += tally.work - began
            continue
        stats[kind, 1] += tally.work - began
        stats[kind, 2] += tally.change != 0
        stats[kind, 3] += abs(tally.change)
        gained, changed = tally.change < 0, True
        keep(schedule)
        found = measure(layout, schedule, aim) if gained else record
        if found < record:
            record, improved = found, True
            store(schedule, best)
    return improved
