"""Simulated annealing on a plant's schedule."""

from math import log
from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.annealing.aim import Aim, measure
from operators.plant.annealing.compound_moves import (
    NO_MODE,
    Bench,
    draw_prices,
    move_order,
    move_run,
    move_stretch,
    put_back,
    put_in_places,
    reassign,
    swap_orders,
)
from operators.plant.annealing.retiming import retime, survey
from operators.plant.annealing.single_moves import Outlook, choose
from operators.plant.layout import Layout
from operators.plant.schedule import Schedule, keep, undo

KINDS = SHIFT, TRANSFER, RUN, REASSIGN, STRETCH, ORDER, SWAP = range(7)
MOVE_WORK = 2  # What drawing a move costs, in operations retimed.
SURVEY_EVERY = 2.5  # Work for each operation, after which the flows are brought up to date.
CRITICAL = 0.97  # The share of moves that begin at an operation on a critical path,
CRITICAL_ORDERS = 0.3  # and of those of whole orders.


class Menu(NamedTuple):
    kinds: np.ndarray  # Each kind of move, as often as it is to be drawn.
    reach: int  # The most places along a machine that a shift rates.
    allowed: np.ndarray  # The operations at which a move may begin.
    critical: np.ndarray  # Scratch.


@inline
def make_move(
    layout: Layout, schedule: Schedule, aim: Aim, bench: Bench, kind: int, op: int, outlook: Outlook, seed: np.ndarray
) -> bool:
    """Change the lists, or return False. The retiming is left to the caller."""
    if kind <= RUN:
        if kind == RUN:
            count = move_run(layout, schedule, bench, op, seed)
        else:
            count = choose(layout, schedule, aim, op, kind == TRANSFER, bench.operation, outlook, bench.places, seed)
        return count > 0 and put_in_places(layout, schedule, bench.places, count)
    barred, urgency = Int(NO_MODE), 1.0
    if kind == REASSIGN:
        node = schedule.nodes[Index(op)]
        barred, urgency = Int(node.mode), 1 + node.flow
        count = reassign(layout, schedule, bench, op, seed)
    elif kind == STRETCH:
        count = move_stretch(layout, schedule, bench, op, seed)
    elif kind == ORDER:
        count = move_order(layout, schedule, bench, op, seed)
    else:
        count = swap_orders(layout, schedule, bench, op, seed)
    return count > 0 and put_back(layout, schedule, bench, count, barred, draw_prices(urgency, seed), seed)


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
    menu: Menu,
    best: np.ndarray,
    record: tuple[float, int],
    temperature: float,
    limit: int,
    seed: np.ndarray,
) -> bool:
    """Anneal the loaded schedule for `limit` units of work. Return whether `best` has a new record's modes and keys.

    The `record` is an objective and a makespan.
    """
    tally, size = schedule.tally[0], len(layout.ops)
    tally.work = 0
    improved, changed, surveyed, critical = False, True, -NEVER, 0
    while tally.work < limit:
        if changed and tally.work > surveyed + SURVEY_EVERY * size:
            critical = survey(layout, schedule, aim, menu.critical)
            changed, surveyed = False, tally.work
        tally.work += MOVE_WORK
        kind = Int(menu.kinds[below(seed, len(menu.kinds))])
        if critical and len(menu.allowed) == size and uniform(seed) < (CRITICAL if kind < ORDER else CRITICAL_ORDERS):
            op = Int(menu.critical[below(seed, critical)])
        else:
            op = Int(menu.allowed[below(seed, len(menu.allowed))])
        threshold = -temperature * log(1 - uniform(seed))
        outlook = Outlook(threshold, 1 + below(seed, menu.reach if kind == SHIFT else menu.reach // 2))
        if not (
            make_move(layout, schedule, aim, bench, kind, op, outlook, seed)
            and retime(layout, schedule, aim, threshold)
        ):
            undo(schedule)
            continue
        gained, changed = tally.change < 0, True
        keep(schedule)
        found = measure(layout, schedule, aim) if gained else record
        if found < record:
            record, improved = found, True
            store(schedule, best)
    return improved
