"""Simulated annealing on a plant's schedule."""

from math import log
from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.nodes import Schedule, keep, undo
from operators.plant.schedule.surrogate import Surrogate
from operators.plant.schedule.tariff import Outcome, Parts, Tariff, count_setups, setups_added, true_cost
from operators.plant.searches.annealing.compound_moves import (
    Scratch,
    draw_prices,
    move_order,
    move_run,
    move_stretch,
    put_back,
    put_in_places,
    reassign,
    swap_orders,
)
from operators.plant.searches.annealing.old_plan import (
    OldPlan,
    changes_added,
    count_changes,
    is_settled,
    list_return,
    undo_changes,
)
from operators.plant.searches.annealing.retiming import note_causes, retime, sort_by_key, update_delay_costs
from operators.plant.searches.annealing.single_moves import Scan, choose

KINDS = SHIFT, TRANSFER, RUN, RETURN, REASSIGN, STRETCH, ORDER, SWAP = range(8)
MOVE_WORK = 2  # What drawing a move costs, in operations retimed.
UPDATE_EVERY = 2.5  # Work for each operation, after which the delay costs are brought up to date.
LOOKS = 2  # Jobs that are measured, or operations stored, for each unit of work at most,
SMALL = 200  # beyond this much work, so that a small plant misses no record.
ROUNDING = 1e-6
CRITICAL = 0.97  # The share of moves that begin at an operation on a critical path,
CRITICAL_ORDERS = 0.3  # and of those of whole orders.
UNSETTLED = 0.5  # Where changes or setups have a price: the share of moves that begin where one might be saved.
LOOKS_FOR_ONE = 8  # Draws of such an operation.
CHANGES_OF_A_MOVE = 2


class Neighbourhood(NamedTuple):
    """The moves that are drawn from."""

    kinds: np.ndarray  # Each kind of move, as often as it is to be drawn.
    reach: int  # The most places along a machine that a shift rates.
    allowed: np.ndarray  # The operations at which a move may begin.
    critical: np.ndarray  # Scratch for the operations on critical paths.
    old: OldPlan


@inline
def make_move(
    layout: Layout,
    schedule: Schedule,
    surrogate: Surrogate,
    scratch: Scratch,
    old: OldPlan,
    kind: int,
    op: int,
    scan: Scan,
    seed: np.ndarray,
) -> bool:
    """Relink the schedule by a move of some kind at an operation; return False if none is found. The caller retimes."""
    if kind <= RETURN:
        if kind == RETURN:
            count = list_return(layout, schedule, old, op, scratch.places, seed)
        elif kind == RUN:
            count = move_run(layout, schedule, scratch, op, seed)
        else:
            count = choose(
                layout, schedule, surrogate, op, kind == TRANSFER, scratch.mean_duration, scan, scratch.places, seed
            )
        return count > 0 and put_in_places(layout, schedule, scratch.places, count)
    barred, urgency = Int(NO_MODE), 1.0
    if kind == REASSIGN:
        node = schedule.nodes[Index(op)]
        barred, urgency = Int(node.mode), 1 + node.delay_cost
        count = reassign(layout, schedule, scratch, op, seed)
    elif kind == STRETCH:
        count = move_stretch(layout, schedule, scratch, op, seed)
    elif kind == ORDER:
        count = move_order(layout, schedule, scratch, op, seed)
    else:
        count = swap_orders(layout, schedule, scratch, op, seed)
    return count > 0 and put_back(layout, schedule, scratch, count, barred, draw_prices(urgency, seed), seed)


@inline
def draw_operation(
    schedule: Schedule, surrogate: Surrogate, moves: Neighbourhood, critical: int, kind: int, seed: np.ndarray
) -> int:
    """Draw the operation at which a move begins. So many are `critical`."""
    has_prices = surrogate.change_price + surrogate.setup_price > 0
    if kind == RETURN or (has_prices and uniform(seed) < UNSETTLED):
        op = Int(0)
        for _ in range(LOOKS_FOR_ONE):
            op = Int(moves.allowed[below(seed, len(moves.allowed))])
            if not moves.old.exists or toll(schedule, moves.old, op) == 0:
                break
        return op
    is_free = len(moves.allowed) == len(schedule.by_time)
    if critical and is_free and uniform(seed) < (CRITICAL if kind < ORDER else CRITICAL_ORDERS):
        return Int(moves.critical[below(seed, critical)])
    return Int(moves.allowed[below(seed, len(moves.allowed))])


@inline
def toll(schedule: Schedule, old: OldPlan, op: int) -> int:
    """Return the fewest changes that a move of an operation, or of the one before it, is likely to add."""
    node = schedule.nodes[Index(op)]
    is_bound = node.anchor == len(schedule.nodes) - 1 or (is_settled(old, op) and is_settled(old, Int(node.prev)))
    return CHANGES_OF_A_MOVE if is_bound else 0


@inline
def leeway(schedule: Schedule, surrogate: Surrogate, old: OldPlan, op: int) -> float:
    """Return what a move may save beside the jobs' costs, which are all that its estimate sees."""
    node = schedule.nodes[Index(op)]
    saving = surrogate.setup_price * (node.setup + schedule.nodes[Index(node.next)].setup)
    return saving - surrogate.change_price * toll(schedule, old, op) if old.exists else saving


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
    scratch: Scratch,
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
    prices_order = old.exists or surrogate.setup_price > 0
    changed, updated, critical = True, -NEVER, 0
    tried, uphill, has_gained, next_look = 0, 0, False, 0
    while tally.work < limit:
        tried += 1
        if changed and tally.work > updated + UPDATE_EVERY * size:
            critical = update_delay_costs(layout, schedule, surrogate, neighbourhood.critical)
            changed, updated = False, tally.work
        tally.work += MOVE_WORK
        kind = Int(neighbourhood.kinds[below(seed, len(neighbourhood.kinds))])
        op = draw_operation(schedule, surrogate, neighbourhood, critical, kind, seed)
        threshold = -temperature * log(1 - uniform(seed))
        reach = 1 + below(seed, neighbourhood.reach if kind == SHIFT else neighbourhood.reach // 2)
        scan = Scan(threshold + leeway(schedule, surrogate, old, op) if prices_order else threshold, reach)
        if not make_move(layout, schedule, surrogate, scratch, old, kind, op, scan, seed):
            undo(schedule)
            continue
        more_setups = more_changes = old.flipped[0] = 0
        if prices_order:
            more_setups, more_changes = setups_added(schedule), changes_added(schedule, old)
            tally.change += surrogate.setup_price * more_setups + surrogate.change_price * more_changes
        if not retime(layout, schedule, surrogate, threshold):
            undo(schedule)
            undo_changes(old)
            continue
        setups, changes = setups + more_setups, changes + more_changes
        changed, has_gained = True, has_gained or tally.change < 0
        uphill += tally.change > ROUNDING
        keep(schedule)
        if has_gained and tally.work >= next_look:
            has_gained, next_look = False, tally.work + len(layout.jobs) // LOOKS - SMALL
            found = true_cost(layout, schedule, tariff, setups, changes)
            if found < record:
                record, next_look = found, next_look + size // LOOKS
                store(schedule, best)
    sort_by_key(schedule)
    return Outcome(record, tried, uphill)
