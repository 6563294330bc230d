"""Dispatching where crews, tools or materials can be short: work that would have to wait for them is less urgent."""

import numpy as np

from operators.heap import pop, push
from operators.jit import Index, Int, copy, inline, kernel
from operators.plant.construction.dispatching import (
    MOST_SEEN,
    Queues,
    Rule,
    dequeue,
    enqueue,
    next_look,
    open_queues,
    stack_followers,
    urgency_of,
)
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.timing import arrival_of, finish_of
from operators.plant.serial.floor import Floor
from operators.plant.serial.needs import Needs
from operators.plant.serial.scheme import claim, time_node, turn_of

PLACED = -1  # In place of the number of operations that one is still missing.
MISFIT = -1e30  # The urgency of a mode that fits nowhere.
TIMING_WORK = 4


@inline
def most_urgent(
    layout: Layout, needs: Needs, floor: Floor, queues: Queues, rule: Rule, tolls: np.ndarray, machine: int, now: int
) -> tuple[int, int]:
    """Return the mode that a machine should take next, and the work of finding it."""
    chosen, highest, before, mode, seen, timed = Int(NO_MODE), -np.inf, Int(NO_MODE), queues.first[machine], 0, 0
    while mode != NO_MODE and seen < MOST_SEEN:
        op, behind = Int(layout.modes[Index(mode)].op), queues.behind[Index(mode)]
        if queues.missing[op] == PLACED:
            dequeue(queues, mode, machine, before)
            mode = behind
            continue
        urgency = urgency_of(rule, op, now) - rule.setup_price * rule.excess[Index(mode)]
        if urgency > highest:
            turn, demand = turn_of(layout, needs, floor, mode), needs.modes[Index(mode)].demand
            free, open_now = arrival_of(layout, mode, turn.free), arrival_of(layout, mode, now)
            set_up = max(free + turn.setup, open_now) if machine != needs.no_machine else open_now
            urgency -= rule.setup_price * max(0, set_up - max(free, open_now)) + tolls[demand] * turn.setup
            if urgency - rule.idle_price * max(0, arrival_of(layout, mode, turn.ready) - set_up) > highest:
                time_node(layout, needs, floor, mode, turn)
                node, timed = floor.nodes[Index(op)], timed + 1
                lost = arrival_of(layout, mode, node.key) - layout.modes[Index(mode)].duration - set_up
                urgency = urgency - rule.idle_price * max(0, lost) if node.key > node.start else MISFIT
                if urgency > highest:
                    chosen, highest = mode, urgency
        before, mode, seen = mode, behind, seen + 1
    return chosen, 8 + seen + TIMING_WORK * timed


@inline
def last_call(layout: Layout, floor: Floor, mode: int) -> int:
    """Return the moment by which a mode that has just been timed has to be chosen."""
    node = floor.nodes[Index(layout.modes[Index(mode)].op)]
    return max(node.setup_start, finish_of(layout, mode, arrival_of(layout, mode, node.start) - node.setup + 1) - 1)


@kernel
def dispatch(
    layout: Layout,
    needs: Needs,
    floor: Floor,
    queues: Queues,
    rule: Rule,
    tolls: np.ndarray,
    jobs: np.ndarray,
    vector: np.ndarray,
) -> int:
    """Fill a solution vector by a rule, and return the work.

    `tolls` adds to each demand's price for a tick of setup. What needs no machine waits for one that is always free.
    """
    copy(floor.empty, floor.state)
    stacked, awake, now, placed, work = open_queues(layout, queues, jobs), Int(0), Int(0), 0, 0
    while stacked or awake:
        mode = machine = Int(NO_MODE)
        if stacked:
            stacked -= 1
            facts = layout.ops[Index(queues.stack[stacked])]
            for own in range(facts.first_mode, facts.first_mode + facts.modes):
                mode = Int(own) if not layout.modes[Index(own)].duration else mode
            for own in range(facts.first_mode, facts.first_mode + facts.modes * (mode == NO_MODE)):
                awake = enqueue(queues, Int(own), Int(needs.modes[Index(own)].machine), now, awake)
        else:
            now, machine = queues.heap[0, 0], queues.heap[0, 1]
            awake = pop(queues.heap, awake)
            mode, spent = most_urgent(layout, needs, floor, queues, rule, tolls, machine, now)
            queues.is_awake[machine], work = mode != NO_MODE, work + spent
        if mode == NO_MODE:
            continue
        time_node(layout, needs, floor, mode, turn_of(layout, needs, floor, mode))
        op = Int(layout.modes[Index(mode)].op)
        if machine != NO_MODE:
            moment = last_call(layout, floor, mode)
            if moment > now:
                awake = push(queues.heap, awake, next_look(rule, now, moment), machine)
                continue
            free = now if machine == needs.no_machine else max(now, floor.nodes[Index(op)].key)
            awake = push(queues.heap, awake, free, machine)
        claim(layout, needs, floor, op)
        vector[placed], placed, queues.missing[op] = mode, placed + 1, PLACED
        stacked = stack_followers(layout, queues, op, stacked)
    return work
