"""Moves on an order of operations. Each changes it only from some place on, so all before that stays as it is timed."""

from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.jit import Index, Int, inline
from operators.plant.schedule.layout import NO_MODE, NO_OP, Layout
from operators.plant.serial.floor import Floor
from operators.plant.serial.needs import Needs
from operators.plant.serial.network import BACKWARD, FORWARD, Network

KINDS = PULL, PUSH, SWITCH, STEAL, JOB_SOONER, JOB_LATER = range(6)
NOWHERE = -1
RIVAL = 0.3  # The share of moves that go past an operation which has waited for a crew or a tool.
RUN = 0.4  # The share that take along the operations of the same family that follow on the machine.
KIN = 0.35  # The share that go next to an operation of the same family.
LONGEST_RUN = 6


class Order(NamedTuple):
    ops: np.ndarray
    place: np.ndarray  # By operation, like the next two.
    modes: np.ndarray
    is_carried: np.ndarray  # Scratch, all false between moves.
    carried: np.ndarray  # Scratch.
    kinds: np.ndarray  # Each kind of move, as often as it is to be drawn.
    width: int  # About how many operations are under way at once.


@inline
def machine_at(needs: Needs, order: Order, place: int) -> int:
    return needs.modes[Index(order.modes[Index(order.ops[Index(place)])])].machine


@inline
def family_at(layout: Layout, order: Order, place: int) -> int:
    return layout.modes[Index(order.modes[Index(order.ops[Index(place)])])].family


@inline
def next_on(needs: Needs, order: Order, machine: int, place: int) -> int:
    """Return the first place behind another at which a machine has work, if that is near."""
    for later in range(place + 1, min(len(order.ops), place + 8 * order.width)):
        if machine_at(needs, order, later) == machine:
            return later
    return Int(NOWHERE)


@inline
def along(layout: Layout, needs: Needs, order: Order, machine: int, place: int, family: int, seed: np.ndarray) -> int:
    """Draw a later place on a machine. Some are the next with a `family`, if one is given."""
    seeks_kin = family >= 0 and uniform(seed) < KIN
    found, has_left = Int(NOWHERE), False
    for _ in range(16 if seeks_kin else 1 + below(seed, 1 + below(seed, 5))):
        place = next_on(needs, order, machine, place)
        if place == NOWHERE:
            break
        found = place
        if seeks_kin and family_at(layout, order, place) == family and has_left:
            break
        has_left = has_left or family_at(layout, order, place) != family
    return found


@inline
def rival(floor: Floor, order: Order, place: int, seed: np.ndarray) -> int:
    """Return the place of an operation that has waited for this one's crew or tool, or else of any that is near."""
    for later in range(place + 1, min(len(order.ops), place + 3 * order.width)):
        node = floor.nodes[Index(order.ops[later])]
        if node.is_hindered and node.cause == order.ops[place]:
            return later
    later = place + 1 + below(seed, 2 * order.width)
    return later if later < len(order.ops) else Int(NOWHERE)


@inline
def mark_run(layout: Layout, needs: Needs, order: Order, place: int, stop: int, seed: np.ndarray) -> int:
    """Mark an operation, and perhaps its family's run up to some place. Return the last place marked."""
    order.is_carried[Index(order.ops[Index(place)])], family = True, family_at(layout, order, place)
    for _ in range(LONGEST_RUN if family >= 0 and uniform(seed) < RUN else 0):
        later = next_on(needs, order, machine_at(needs, order, place), place)
        if later == NOWHERE or later >= stop or family_at(layout, order, later) != family:
            break
        order.is_carried[Index(order.ops[Index(later)])], place = True, later
    return place


@inline
def carry(network: Network, order: Order, origin: int, target: int) -> None:
    """Take the marked operations between two places to the second, with all that has to stay on their side."""
    direction, step = (FORWARD, -1) if target < origin else (BACKWARD, 1)
    count, place = 0, origin
    for offset in range(abs(target - origin) + 1):
        op = Index(order.ops[Index(origin + step * offset)])
        if not order.is_carried[op]:
            order.ops[Index(place)], order.place[op], place = op, place, place + step
            continue
        order.carried[count], order.is_carried[op], count = op, False, count + 1
        for arc in range(network.first[direction, op], network.first[direction, op + Index(1)]):
            bound = network.earlier[direction, arc]
            order.is_carried[bound] = order.is_carried[bound] or (target - order.place[bound]) * step >= 0
    for op in order.carried[:count]:
        order.ops[Index(place)], order.place[Index(op)], place = op, place, place + step


@inline
def mode_on(layout: Layout, needs: Needs, op: int, machine: int, seed: np.ndarray) -> int:
    """Draw one of an operation's modes on a machine, or return NO_MODE."""
    facts = layout.ops[Index(op)]
    offset = below(seed, facts.modes)
    for at in range(facts.modes):
        mode = facts.first_mode + (at + offset) % facts.modes
        if needs.modes[Index(mode)].machine == machine:
            return Int(mode)
    return Int(NO_MODE)


@inline
def shift_job(layout: Layout, network: Network, order: Order, place: int, is_later: bool, seed: np.ndarray) -> int:
    """Shift the rest of a job by some places. Return the last place that has changed."""
    size, last = len(order.ops), place
    distance = 1 + Int(order.width * 2 ** (5 * uniform(seed) - 1))
    op = order.ops[place if is_later else min(size - 1, place + distance)]
    count = layout.jobs[Index(layout.ops[Index(op)].job)].last - op + 1
    count = count if below(seed, 2) else 1 + below(seed, count)
    for at in range(count):
        own = op + (count - 1 - at if is_later else at)
        origin, order.is_carried[Index(own)] = Int(order.place[Index(own)]), True
        target = min(size - 1, origin + distance) if is_later else max(place, origin - distance)
        carry(network, order, origin, target)
        last = max(last, origin, target)
    return last


@inline
def make_move(
    layout: Layout, needs: Needs, network: Network, floor: Floor, order: Order, place: int, seed: np.ndarray
) -> tuple[int, int]:
    """Change the order or the modes from a place on.

    Return the last place that has changed, or NOWHERE, and the one by which the machines' next setups are known.
    """
    kind, op, size = order.kinds[below(seed, len(order.kinds))], Int(order.ops[place]), len(order.ops)
    if kind >= JOB_SOONER:
        last = shift_job(layout, network, order, place, kind == JOB_LATER, seed)
        return last, last + order.width
    machine = other_machine = machine_at(needs, order, place)
    facts, family, origin, target = layout.ops[Index(op)], family_at(layout, order, place), place, place
    if kind == SWITCH:
        if facts.modes == 1:
            return Int(NOWHERE), Int(NOWHERE)
        order.modes[op] = (
            facts.first_mode + (order.modes[op] - facts.first_mode + 1 + below(seed, facts.modes - 1)) % facts.modes
        )
        other_machine = machine_at(needs, order, place)
        if other_machine != machine and below(seed, 2):
            target = max(place, along(layout, needs, order, other_machine, place, family, seed))
        order.is_carried[op] = True
    elif kind == STEAL:
        mode = Int(NO_MODE)
        while mode == NO_MODE or other_machine == machine or (below(seed, 2) and origin < place + order.width):
            origin += 1
            if origin >= min(size, place + 4 * order.width):
                return Int(NOWHERE), Int(NOWHERE)
            other_machine = machine_at(needs, order, origin)
            mode = mode_on(layout, needs, Int(order.ops[origin]), machine, seed)
        order.modes[order.ops[origin]], order.is_carried[order.ops[origin]] = mode, True
        mode = mode_on(layout, needs, op, other_machine, seed)
        if mode != NO_MODE and below(seed, 2):
            order.modes[op] = mode
        target = place + below(seed, 2)
    else:
        before = floor.last[Index(machine)]
        if kind == PULL:
            family = layout.modes[Index(order.modes[Index(before)])].family if before != NO_OP else family
        if machine == needs.no_machine or uniform(seed) < RIVAL:
            other = rival(floor, order, place, seed)
        else:
            other = along(layout, needs, order, machine, place, family, seed)
        if other == NOWHERE:
            return other, other
        other_machine = machine_at(needs, order, other)
        if kind == PULL:
            origin = mark_run(layout, needs, order, other, size, seed)
        else:
            mark_run(layout, needs, order, place, other, seed)
            target = other
    carry(network, order, origin, target)
    last = max(origin, target)
    return last, max(last, next_on(needs, order, machine, last), next_on(needs, order, other_machine, last))
