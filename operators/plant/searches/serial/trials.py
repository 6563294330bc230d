"""Trying a change to an order of operations: placing it again from there, and keeping or undoing that.

Most changes are given up soon. Each operation knows what it costs to delay it, so the delays so far tell about what
the change will cost in all.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, Record, inline
from operators.plant.schedule.layout import NO_OP, Layout
from operators.plant.schedule.surrogate import PIN_PRICE, Surrogate, own_cost, own_slope
from operators.plant.schedule.tariff import Parts, Tariff, true_cost
from operators.plant.searches.serial.moves import Order
from operators.plant.serial.floor import Floor, open_time, shortage, work_of_looks
from operators.plant.serial.needs import Needs
from operators.plant.serial.scheme import claim, decode, setup_done, time_node, turn_of

TIMING_WORK = 1  # Of timing an operation beyond placing it as it was.
ROUNDING = 1e-6


class Trial(NamedTuple):
    """What it takes to undo a move."""

    ops: np.ndarray  # The order before it.
    state: np.ndarray  # The floor's at its first place.
    journal: np.ndarray  # The nodes that it has changed, as they were,
    changed: np.ndarray  # and which they are.
    delay: np.ndarray  # By operation: by how much open time the move has delayed it,
    spared: np.ndarray  # and the delay costs of those that had waited for it and now come first.
    counts: np.ndarray  # The length of the journal, the work done, and the shortage before the move.


SAVED, WORK, SHORTAGE = range(3)


@inline
def is_as_it_was(needs: Needs, node: Record, mode: int, ready: int, free: int, setup: int, disturbed: int) -> bool:
    """Whether an operation finds all as it was. Crews and tools are used otherwise up to the moment `disturbed`."""
    demand = needs.demands[Index(needs.modes[Index(mode)].demand)]
    is_same = (node.mode == mode) & (node.ready == ready) & (node.free == free) & (node.setup == setup)
    return is_same & ((demand.crews == demand.stop) | (disturbed <= (free if setup else max(free, ready))))


@inline
def place_again(
    layout: Layout,
    needs: Needs,
    floor: Floor,
    surrogate: Surrogate,
    order: Order,
    trial: Trial,
    places: tuple[int, int, int],
    threshold: float,
) -> float:
    """Place the order from a move's first place on. Return its cost, or infinity once that looks above a threshold."""
    first, last, known = places
    cost, foreseen, disturbed = 0.0, 0.0, Int(0)
    for place in range(first, len(order.ops)):
        op = Index(order.ops[place])
        node, mode, saved = floor.nodes[op], Int(order.modes[op]), Index(trial.counts[SAVED])
        turn = turn_of(layout, needs, floor, mode)
        if node.cause != NO_OP and order.place[Index(node.cause)] < place:
            foreseen -= node.delay_cost * trial.delay[Index(node.cause)]
        elif node.cause != NO_OP:
            trial.spared[Index(node.cause)] += node.delay_cost
        trial.journal[saved] = node
        was, facts = trial.journal[saved], layout.ops[op]
        if place <= last or not is_as_it_was(needs, node, mode, turn.ready, turn.free, turn.setup, disturbed):
            time_node(layout, needs, floor, mode, turn)
            trial.counts[WORK] += TIMING_WORK + work_of_looks(floor)
        node.is_changed = claim(layout, needs, floor, Int(op))
        trial.counts[WORK] += 1
        has_moved = (node.key != was.key) | (node.setup_start != was.setup_start) | (node.start != was.start)
        has_moved |= (node.mode != was.mode) | (node.setup != was.setup)
        if has_moved | (node.is_changed != was.is_changed) | (node.ready != was.ready) | (node.free != was.free):
            trial.changed[saved], trial.counts[SAVED] = op, saved + 1
            cost += surrogate.change_price * (Int(node.is_changed) - Int(was.is_changed))
        if has_moved:
            calendar = Int(needs.demands[Index(needs.modes[Index(mode)].demand)].calendar)
            disturbed, node.cost = max(disturbed, node.key, was.key), own_cost(surrogate, facts, op, node)
            trial.delay[op] = open_time(needs, calendar, node.key) - open_time(needs, calendar, was.key)
            cost += node.cost - was.cost + surrogate.setup_price * (setup_done(node) - setup_done(was))
            passed_on = node.delay_cost - own_slope(surrogate, facts, op, was) - trial.spared[op]
            foreseen += passed_on * trial.delay[op]
        trial.spared[op] = 0
        if place >= known and not trial.counts[SHORTAGE]:
            if not trial.counts[SAVED]:
                return np.inf if len(floor.taken) else 0.0  # Other takers of materials may yet be affected.
            if cost + foreseen > threshold:
                return np.inf
    return cost + PIN_PRICE * (shortage(needs, floor) - trial.counts[SHORTAGE])


@inline
def settle(floor: Floor, order: Order, trial: Trial, first: int, last: int, is_kept: bool) -> None:
    """Keep the move in the journal, or undo it."""
    for at in range(trial.counts[SAVED]):
        op = Index(trial.changed[at])
        trial.delay[op] = 0
        if not is_kept:
            floor.nodes[op] = trial.journal[at]
    trial.counts[SAVED] = 0
    for place in range(first, last + 1):
        op = order.ops[place] if is_kept else trial.ops[place]
        order.ops[place] = trial.ops[place] = op
        order.place[Index(op)], order.modes[Index(op)] = place, floor.nodes[Index(op)].mode


@inline
def update_delay_costs(layout: Layout, floor: Floor, surrogate: Surrogate, order: Order, first: int) -> None:
    """Let each operation from a place on pass its delay cost to the one that it has waited for."""
    for op in order.ops[first:]:
        floor.nodes[Index(op)].delay_cost = own_slope(surrogate, layout.ops[Index(op)], op, floor.nodes[Index(op)])
    for place in range(len(order.ops) - 1, first, -1):
        node = floor.nodes[Index(order.ops[place])]
        if node.cause != NO_OP:
            floor.nodes[Index(node.cause)].delay_cost += node.delay_cost


@inline
def tidy(floor: Floor, order: Order, vector: np.ndarray) -> None:
    """Sort the order by starts as far as that changes no time, so that places stand for times. Write its vector."""
    for place in range(1, len(order.ops)):
        op = order.ops[place]
        node, at = floor.nodes[Index(op)], place
        while at > max(0, place - 8 * order.width):
            other = floor.nodes[Index(order.ops[at - 1])]
            if other.start <= node.start or (node.is_hindered and other.setup_start < node.key):
                break
            order.ops[at], at = order.ops[at - 1], at - 1
        order.ops[at] = op
    for place in range(len(order.ops)):
        vector[place] = floor.nodes[Index(order.ops[place])].mode


@inline
def cost_on(layout: Layout, floor: Floor, tariff: Tariff, short: int) -> Parts:
    setups = changes = 0
    for op in range(len(floor.nodes) if tariff.setup_time or tariff.counts_changes else 0):
        setups, changes = setups + setup_done(floor.nodes[op]), changes + floor.nodes[op].is_changed
    overrun, objective, changes, makespan = true_cost(layout, floor.nodes, tariff, setups, changes)
    return overrun + short, objective, changes, makespan


@inline
def load(
    layout: Layout, needs: Needs, floor: Floor, surrogate: Surrogate, order: Order, trial: Trial, vector: np.ndarray
) -> None:
    """Place a solution vector, and make it the order."""
    trial.counts[SHORTAGE] = decode(layout, needs, floor, vector)
    floor.looks[0] = 0
    for place in range(len(vector)):
        op = layout.modes[Index(vector[place])].op
        order.ops[place], node = op, floor.nodes[Index(op)]
        node.cost = own_cost(surrogate, layout.ops[Index(op)], op, node)
    settle(floor, order, trial, Int(0), len(vector) - 1, True)
    update_delay_costs(layout, floor, surrogate, order, Int(0))


@inline
def note_record(
    layout: Layout, floor: Floor, tariff: Tariff, order: Order, trial: Trial, record: Parts, best: np.ndarray
) -> Parts:
    """Return the record. If the order has just beaten it, `best` gets its vector."""
    found = cost_on(layout, floor, tariff, trial.counts[SHORTAGE])
    if not found < record:
        return record
    for place in range(len(best)):
        best[place] = order.modes[Index(order.ops[place])]
    return found
