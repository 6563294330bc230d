"""Simulated annealing in which the graph of machines proposes the moves, and the serial scheme has the last word.

The graph has moves of runs and of whole orders, and turns most down for a fraction of what it costs to place them.
"""

import numpy as np

from operators.jit import Int, copy, kernel
from operators.plant.moves import retiming
from operators.plant.moves.neighbourhood import Neighbourhood, try_move
from operators.plant.moves.old_plan import count_changes, undo_changes
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import keep, undo
from operators.plant.schedule.surrogate import Surrogate
from operators.plant.schedule.tariff import Outcome, Parts, Tariff
from operators.plant.searches.serial.guide import Guide, align, link_up, list_moved, reorder
from operators.plant.searches.serial.moves import Order
from operators.plant.searches.serial.trials import (
    ROUNDING,
    SAVED,
    SHORTAGE,
    WORK,
    Trial,
    load,
    note_record,
    place_again,
    settle,
    tidy,
    update_delay_costs,
)
from operators.plant.serial.floor import Floor, shortage
from operators.plant.serial.needs import Needs
from operators.plant.serial.network import Network
from operators.plant.serial.scheme import claim

UPDATE_EVERY, TIDY_EVERY = 3, 24  # Moves that are made, after which delay costs are updated and the order is sorted.


@kernel
def anneal(
    layout: Layout,
    needs: Needs,
    network: Network,
    floor: Floor,
    surrogate: Surrogate,
    tariff: Tariff,
    order: Order,
    trial: Trial,
    guide: Guide,
    moves: Neighbourhood,
    vectors: np.ndarray,
    record: Parts,
    temperature: float,
    limit: int,
    seed: np.ndarray,
) -> Outcome:
    """Anneal the first of two `vectors` for `limit` units of work. The second gets any that beats the `record`."""
    size, schedule, tally = len(order.ops), guide.schedule, guide.schedule.tally[0]
    tried = uphill = made = critical = outdated_from = trial.counts[WORK] = tally.work = 0
    while tally.work + trial.counts[WORK] < limit:
        if outdated_from < size:
            if made % TIDY_EVERY == 0:
                load(layout, needs, floor, surrogate, order, trial, vectors[0])
                link_up(guide, order)
                outdated_from, tally.work = 0, tally.work + min(limit // 4, 6 * size)
            for op in order.ops[outdated_from:]:
                align(guide, floor, surrogate, Int(op))
            if made % UPDATE_EVERY == 0:
                critical = retiming.update_delay_costs(guide.layout, schedule, surrogate, moves.critical)
                count_changes(schedule, moves.old)
            outdated_from, tally.work = size, tally.work + min(limit // 4, size - outdated_from)
        move, tried = try_move(guide.layout, schedule, surrogate, moves, critical, temperature, seed), tried + 1
        count = list_moved(layout, needs, guide, order, seed) if move.pays else 0
        if count:
            first, last = reorder(network, guide, floor, order, trial, count)
            copy(floor.empty, floor.state)
            for op in order.ops[:first]:
                claim(layout, needs, floor, Int(op))
            trial.counts[WORK] += size // 2
            places = first, last, last + order.width
            cost = place_again(layout, needs, floor, surrogate, order, trial, places, move.threshold)
            is_made = cost <= move.threshold and trial.counts[SAVED] > 0
            settle(floor, order, trial, first, last, is_made)
            if is_made:
                keep(schedule)
                trial.counts[SHORTAGE], uphill = shortage(needs, floor), uphill + (cost > ROUNDING)
                outdated_from, made = first, made + 1
                update_delay_costs(layout, floor, surrogate, order, first)
                if cost < ROUNDING:
                    record = note_record(layout, floor, tariff, order, trial, record, vectors[1])
                if made % TIDY_EVERY == 0:
                    tidy(floor, order, vectors[0])
                continue
        undo(schedule)
        undo_changes(moves.old)
    tidy(floor, order, vectors[0])
    return Outcome(record, tried, uphill)
