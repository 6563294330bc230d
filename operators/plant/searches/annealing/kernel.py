"""Simulated annealing on a plant's schedule."""

import numpy as np

from operators.jit import NEVER, inline, kernel
from operators.plant.moves.neighbourhood import Neighbourhood, try_move
from operators.plant.moves.old_plan import (
    count_changes,
    undo_changes,
)
from operators.plant.moves.retiming import note_causes, sort_by_key, update_delay_costs
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import Schedule, keep, undo
from operators.plant.schedule.surrogate import Surrogate
from operators.plant.schedule.tariff import Outcome, Parts, Tariff, count_setups, true_cost

UPDATE_EVERY = 2.5  # Work for each operation, after which the delay costs are brought up to date.
LOOKS = 2  # Jobs that are measured, or operations stored, for each unit of work at most,
SMALL = 200  # beyond this much work, so that a small plant misses no record.
ROUNDING = 1e-6


@inline
def store(schedule: Schedule, best: np.ndarray) -> None:
    """Copy each operation's mode and key into the two rows of `best`."""
    for op in range(best.shape[1]):
        best[0, op], best[1, op] = schedule.nodes[op].mode, schedule.nodes[op].key


@kernel
def anneal(
    layout: Layout,
    schedule: Schedule,
    surrogate: Surrogate,
    tariff: Tariff,
    neighbourhood: Neighbourhood,
    best: np.ndarray,
    record: Parts,
    temperature: float,
    limit: int,
    seed: np.ndarray,
) -> Outcome:
    """Anneal the loaded schedule for `limit` units of work, and leave `by_time` sorted.

    If it beats the `record`, `best` has the modes and keys of the new one.
    """
    tally, size, old = schedule.tally[0], len(layout.ops), neighbourhood.old
    tally.work = 0
    note_causes(schedule)
    setups, changes = count_setups(schedule), count_changes(schedule, old)
    changed, updated, critical = True, -NEVER, 0
    tried, uphill, has_gained, next_look = 0, 0, False, 0
    while tally.work < limit:
        tried += 1
        if changed and tally.work > updated + UPDATE_EVERY * size:
            critical = update_delay_costs(layout, schedule, surrogate, neighbourhood.critical)
            changed, updated = False, tally.work
        move = try_move(layout, schedule, surrogate, neighbourhood, critical, temperature, seed)
        if not move.pays:
            undo(schedule)
            undo_changes(old)
            continue
        setups, changes = setups + move.more_setups, changes + move.more_changes
        changed, has_gained = True, has_gained or tally.change < 0
        uphill += tally.change > ROUNDING
        keep(schedule)
        if has_gained and tally.work >= next_look:
            has_gained, next_look = False, tally.work + len(layout.jobs) // LOOKS - SMALL
            found = true_cost(layout, schedule.nodes, tariff, setups, changes)
            if found < record:
                record, next_look = found, next_look + size // LOOKS
                store(schedule, best)
    sort_by_key(schedule)
    return Outcome(record, tried, uphill)
