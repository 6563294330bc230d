"""Simulated annealing on an order of operations, in sweeps through it. At each place one move is tried."""

from math import log

import numpy as np

from operators.chance import below, uniform
from operators.jit import Int, copy, kernel
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.surrogate import Surrogate
from operators.plant.schedule.tariff import Outcome, Parts, Tariff
from operators.plant.searches.serial.moves import NOWHERE, Order, make_move
from operators.plant.searches.serial.trials import (
    ROUNDING,
    SAVED,
    SHORTAGE,
    TIMING_WORK,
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

MOVE_WORK = 6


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
    is_allowed: np.ndarray,
    vectors: np.ndarray,
    record: Parts,
    temperature: float,
    limit: int,
    seed: np.ndarray,
) -> Outcome:
    """Anneal the first of two `vectors` for `limit` units of work. The second gets any that beats the `record`."""
    size, tried, uphill = len(order.ops), 0, 0
    trial.counts[WORK], begin = 0, below(seed, size)
    while trial.counts[WORK] < limit:
        load(layout, needs, floor, surrogate, order, trial, vectors[0])
        copy(floor.empty, floor.state)
        trial.counts[WORK] += min(limit // 2, (2 + TIMING_WORK) * size)
        for place in range(size):
            if place >= begin and is_allowed[order.ops[place]] and trial.counts[WORK] < limit:
                trial.counts[WORK] += MOVE_WORK
                last, known = make_move(layout, needs, network, floor, order, place, seed)
                if last != NOWHERE:
                    threshold, tried = -temperature * log(1 - uniform(seed)), tried + 1
                    copy(floor.state, trial.state)
                    cost = place_again(layout, needs, floor, surrogate, order, trial, (place, last, known), threshold)
                    has_changed = cost <= threshold and trial.counts[SAVED] > 0
                    settle(floor, order, trial, place, last, cost <= threshold)
                    if has_changed:
                        trial.counts[SHORTAGE], uphill = shortage(needs, floor), uphill + (cost > ROUNDING)
                        trial.counts[WORK] += (size - place) // 4
                        update_delay_costs(layout, floor, surrogate, order, place)
                        if cost < ROUNDING:
                            record = note_record(layout, floor, tariff, order, trial, record, vectors[1])
                    copy(trial.state, floor.state)
            claim(layout, needs, floor, Int(order.ops[place]))
        tidy(floor, order, vectors[0])
        begin = 0
    return Outcome(record, tried, uphill)
