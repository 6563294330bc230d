"""The mix of moves that suits a plant, and trying one of them."""

from math import log
from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.jit import Index, Int, inline
from operators.plant.moves.compound_moves import (
    Scratch,
    draw_prices,
    move_order,
    move_run,
    move_stretch,
    new_scratch,
    put_back,
    put_in_places,
    reassign,
    swap_orders,
)
from operators.plant.moves.old_plan import (
    OldPlan,
    changes_added,
    is_settled,
    list_return,
    old_plan_of,
)
from operators.plant.moves.retiming import retime
from operators.plant.moves.single_moves import Scan, choose
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.nodes import Schedule
from operators.plant.schedule.surrogate import Surrogate
from operators.plant.schedule.tariff import setups_added

KINDS = SHIFT, TRANSFER, RUN, RETURN, REASSIGN, STRETCH, ORDER, SWAP = range(8)
MOVE_WORK = 2  # What drawing a move costs, in operations retimed.
LONG_SETUPS = 0.33  # The mean setup, in mean operations, from which setups count as long.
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
    scratch: Scratch


class Try(NamedTuple):
    pays: bool  # Whether it costs no more than the threshold.
    threshold: float
    more_setups: int  # In ticks.
    more_changes: int


class Mix:
    """Chooses the moves for a plant.

    Attributes
    ----------
    setups
        How much they matter, from 0 to 1.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        numbered, self.size = evaluator.plant.numbered, evaluator.operations
        self.scratch, self.old_plan = new_scratch(evaluator.mean_duration), old_plan_of(numbered)
        self.setups = min(1.0, evaluator.mean_setup / evaluator.mean_duration / LONG_SETUPS)
        has_choices, has_families = len(numbered.operation) > self.size, len(numbered.families) > 1
        shares = {
            SHIFT: 40,
            TRANSFER: 20 if has_choices else 0,
            RUN: 10 if has_families else 0,
            REASSIGN: 2 if has_choices else 0,
            STRETCH: round(15 - 11 * self.setups),
            ORDER: round(3 - 2 * self.setups),
            SWAP: round(1 - self.setups),
        }
        self.kinds = np.repeat(list(shares), list(shares.values()))
        self.kinds_with_returns = np.append(self.kinds, [RETURN] * 15)

    def neighbourhood(self, surrogate: Surrogate, allowed: np.ndarray | None) -> Neighbourhood:
        """Return the moves that begin at the `allowed` operations, by default at all."""
        return Neighbourhood(
            kinds=self.kinds_with_returns if surrogate.change_price and self.old_plan.exists else self.kinds,
            reach=int(6 + 14 * self.setups),
            allowed=(np.arange(self.size) if allowed is None else allowed).astype(np.int32),
            critical=np.empty(self.size + 1, np.int32),
            old=self.old_plan,
            scratch=self.scratch,
        )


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
def try_move(
    layout: Layout,
    schedule: Schedule,
    surrogate: Surrogate,
    moves: Neighbourhood,
    critical: int,
    temperature: float,
    seed: np.ndarray,
) -> Try:
    """Draw a move and a threshold, make the move and retime. The caller keeps it, or undoes it and its changes."""
    tally, old = schedule.tally[0], moves.old
    prices_order = old.exists or surrogate.setup_price > 0
    tally.work += MOVE_WORK
    kind = Int(moves.kinds[below(seed, len(moves.kinds))])
    op = draw_operation(schedule, surrogate, moves, critical, kind, seed)
    threshold = -temperature * log(1 - uniform(seed))
    reach = 1 + below(seed, moves.reach if kind == SHIFT else moves.reach // 2)
    scan = Scan(threshold + leeway(schedule, surrogate, old, op) if prices_order else threshold, reach)
    more_setups = more_changes = old.flipped[0] = Int(0)
    pays = make_move(layout, schedule, surrogate, moves.scratch, old, kind, op, scan, seed)
    if pays and prices_order:
        more_setups, more_changes = setups_added(schedule), changes_added(schedule, old)
        tally.change += surrogate.setup_price * more_setups + surrogate.change_price * more_changes
    return Try(pays and retime(layout, schedule, surrogate, threshold), threshold, more_setups, more_changes)
