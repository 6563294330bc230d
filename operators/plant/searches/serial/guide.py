"""The graph of the relaxed plant, made to follow an order that is placed by the true rules, and the way back.

Each operation in it is drawn out by what it now waits for crews and tools, so the graph has the true times.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, inline
from operators.plant.schedule import editing
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.layout import NO_OP, Layout
from operators.plant.schedule.nodes import Schedule, new_schedule
from operators.plant.schedule.surrogate import Surrogate, own_cost
from operators.plant.schedule.timing import arrival_of, finish_of, ready_at, set_times
from operators.plant.searches.serial.moves import Order, mode_on
from operators.plant.searches.serial.trials import (
    Trial,
)
from operators.plant.serial.floor import Floor
from operators.plant.serial.needs import Needs
from operators.plant.serial.network import FORWARD, Network
from problems.plant.timing.numbered import Numbered

WAITING = -1  # In place of an operation's place, while the order is made anew.


class Guide(NamedTuple):
    layout: Layout  # Its durations and earliest times change.
    schedule: Schedule
    durations: np.ndarray  # By its modes, like the next: as they were.
    machines: np.ndarray
    earliest: np.ndarray  # By operation: as it was.
    eased: np.ndarray  # By the true plant's modes: its own.
    moved: np.ndarray  # Scratch: rows of a start and an operation.
    stack: np.ndarray  # Scratch, like the next.
    vector: np.ndarray


def guide_of(full: Numbered, relaxation: Evaluator) -> Guide:
    easy, layout = relaxation.plant.numbered, relaxation.layout
    keys, wanted = (own.operation * len(own.calendars) + own.machine for own in (easy, full))
    return Guide(
        layout=layout._replace(ops=layout.ops.copy(), modes=layout.modes.copy()),
        schedule=new_schedule(easy),
        durations=easy.duration,
        machines=easy.machine,
        earliest=easy.earliest,
        eased=np.searchsorted(keys, wanted),
        moved=np.zeros((len(easy.job), 2), np.int64),
        stack=np.zeros(len(easy.job), np.int64),
        vector=np.zeros(len(easy.job), np.int32),
    )


@inline
def link_up(guide: Guide, order: Order) -> None:
    """Give the graph the order's machines and sequences."""
    for mode in range(len(guide.durations)):
        guide.layout.modes[mode].duration = guide.durations[mode]
    for place in range(len(order.ops)):
        guide.schedule.by_time[place] = order.ops[place]
        guide.vector[place] = guide.eased[Index(order.modes[Index(order.ops[place])])]
    editing.load(guide.layout, guide.schedule, guide.vector)


@inline
def align(guide: Guide, floor: Floor, surrogate: Surrogate, op: int) -> None:
    """Give an operation of the graph its true end. One that may not be drawn out is held back instead."""
    layout, schedule = guide.layout, guide.schedule
    node, true, facts = schedule.nodes[Index(op)], floor.nodes[Index(op)], layout.ops[Index(op)]
    for mode in range(facts.first_mode, facts.first_mode + facts.modes * node.loose):
        layout.modes[Index(mode)].duration = guide.durations[Index(mode)]
    choice, duration, facts.earliest = (
        layout.modes[Index(node.mode)],
        guide.durations[Index(node.mode)],
        guide.earliest[Index(op)],
    )
    is_elastic, ready = (duration > 0) & (not facts.unbroken), ready_at(layout, schedule, op)
    held_until = true.start if true.is_hindered and not is_elastic else true.ready
    if held_until > ready:
        ready = facts.earliest = held_until
    node.arrival, node.loose = arrival_of(layout, Int(node.mode), ready), False
    if is_elastic:
        begin = max(node.arrival, schedule.nodes[Index(node.prev)].end + node.setup)
        choice.duration = max(duration, arrival_of(layout, Int(node.mode), true.key) - begin)
    set_times(layout, schedule, op)
    node.cost = own_cost(surrogate, facts, op, node)


@inline
def list_moved(layout: Layout, needs: Needs, guide: Guide, order: Order, seed: np.ndarray) -> int:
    """List by their starts the operations that the graph's move has loosened, and give them their modes."""
    schedule, count = guide.schedule, 0
    for op in schedule.journal_ids[: schedule.tally[0].saved]:
        node, at = schedule.nodes[Index(op)], count
        if op >= len(order.ops) or not node.loose:
            continue
        if guide.eased[Index(order.modes[Index(op)])] != node.mode:
            order.modes[Index(op)] = mode_on(layout, needs, Int(op), guide.machines[Index(node.mode)], seed)
        start = finish_of(guide.layout, Int(node.mode), node.begin + 1) - 1
        while at and guide.moved[at - 1, 0] > start:
            guide.moved[at, 0], guide.moved[at, 1], at = guide.moved[at - 1, 0], guide.moved[at - 1, 1], at - 1
        guide.moved[at, 0], guide.moved[at, 1], count = start, op, count + 1
    return count


@inline
def append(network: Network, guide: Guide, order: Order, op: int, length: int) -> int:
    """Add an operation to the order, behind all that it has to follow in its job and on its machine."""
    guide.stack[0], depth = op, Int(order.place[Index(op)] == WAITING)
    while depth:
        top = Index(guide.stack[depth - 1])
        before = Int(guide.schedule.nodes[top].prev)
        before = before if before < len(order.ops) and order.place[Index(before)] == WAITING else Int(NO_OP)
        for arc in range(network.first[FORWARD, top], network.first[FORWARD, top + Index(1)]):
            earlier = network.earlier[FORWARD, arc]
            before = Int(earlier) if order.place[earlier] == WAITING else before
        if before == NO_OP:
            order.ops[length], order.place[top], length, depth = top, length, length + 1, depth - 1
        else:
            guide.stack[depth], depth = before, depth + 1
    return length


@inline
def reorder(network: Network, guide: Guide, floor: Floor, order: Order, trial: Trial, count: int) -> tuple[int, int]:
    """Put the moved operations where they now start, and return the first and the last place that have changed."""
    size = first = len(order.ops)
    last = at = 0
    for op in guide.moved[:count, 1]:
        first, last = min(first, Int(order.place[op])), max(last, Int(order.place[op]))
    while first and floor.nodes[Index(trial.ops[first - 1])].start > guide.moved[0, 0]:
        first -= 1
    for op in guide.moved[:count, 1]:
        following = guide.schedule.nodes[op].next
        first = min(first, Int(order.place[Index(following)])) if following < size else first
    for op in trial.ops[first:]:
        order.place[Index(op)] = WAITING
    length, place = first, first
    while length < size:
        op = Int(trial.ops[min(place, size - 1)])
        if at < count and (place == size or guide.moved[at, 0] < floor.nodes[Index(op)].start):
            op, at = guide.moved[at, 1], at + 1
        else:
            place += 1
            if guide.schedule.nodes[Index(op)].loose:
                continue
        length = append(network, guide, order, op, length)
    for place in range(last, size):
        last = place if order.ops[place] != trial.ops[place] else last
    return first, last
