"""Building a plant's schedule as a foreman would: whenever a machine is free, it takes the most urgent work at hand.

Urgency is the apparent tardiness cost with setups of Lee, Bhaskaran and Pinedo (1997), in logarithms. A machine is
seldom left idle, so a crowded plant gets far more done than when whole orders are placed one by one.
"""

from typing import NamedTuple

import numpy as np

from operators.heap import pop, push
from operators.jit import NEVER, Index, Int, inline, kernel
from operators.plant.schedule.editing import clear, put_in
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.nodes import OUT, Schedule, keep
from operators.plant.schedule.timing import arrival_of, end_of, finish_of, ready_at, setup_after

MOST_SEEN = 300  # Of the modes that wait for a machine.


class Rule(NamedTuple):
    """An operation's urgency is its `worth`, less prices for its slack and for the time that it wastes of a machine."""

    worth: np.ndarray  # By operation.
    latest: np.ndarray  # By operation: when it has to start, for its order to be on time.
    excess: np.ndarray  # By mode: how much longer it takes than its operation's quickest.
    slack_price: float  # For each tick, like the next two.
    setup_price: float  # Also of the excess.
    idle_price: float
    glance: int  # How long a machine that waits for its choice goes without looking again.


class Queues(NamedTuple):
    """Scratch: who waits for whom."""

    first: np.ndarray  # By machine: the first of the modes that wait for it,
    behind: np.ndarray  # and by mode the next.
    arrival: np.ndarray  # By mode.
    missing: np.ndarray  # By operation: how many that it comes after have yet to be placed.
    is_awake: np.ndarray  # By machine: whether it is in the heap.
    heap: np.ndarray  # Rows of a moment and a machine that chooses then.
    stack: np.ndarray  # Operations that have just become available.


def new_queues(layout: Layout, machines: int) -> Queues:
    modes, ops = len(layout.modes), len(layout.ops)
    return Queues(
        first=np.zeros(machines, np.int64),
        behind=np.zeros(modes, np.int64),
        arrival=np.zeros(modes, np.int64),
        missing=np.zeros(ops, np.int64),
        is_awake=np.zeros(machines, np.bool_),
        heap=np.zeros((machines, 2), np.int64),
        stack=np.zeros(ops, np.int64),
    )


@inline
def open_queues(layout: Layout, queues: Queues, jobs: np.ndarray) -> int:
    """Empty the queues, and stack the first operation of each job that comes after no other. Return how many."""
    queues.first[:], queues.missing[:], queues.is_awake[:] = NO_MODE, 1, False
    stacked = Int(0)
    for index in jobs:
        job = layout.jobs[index]
        queues.missing[job.first], queues.stack[stacked] = job.first_fed - job.first_part, job.first
        stacked += job.first_fed == job.first_part
    return stacked


@inline
def stack_followers(layout: Layout, queues: Queues, op: int, stacked: int) -> int:
    """Stack the operations that were waiting only for one that is now placed. Return the stack's size."""
    facts = layout.ops[Index(op)]
    job = layout.jobs[Index(facts.job)]
    for link in range(job.first_fed, job.links_end if facts.is_last else job.first_fed + 1):
        follower = layout.links[link] if facts.is_last else op + 1
        queues.missing[follower] -= 1
        if not queues.missing[follower]:
            queues.stack[stacked] = follower
            stacked += 1
    return stacked


@inline
def enqueue(queues: Queues, mode: int, machine: int, now: int, awake: int) -> int:
    """Let a mode wait for its machine, and wake that. Return the heap's size."""
    queues.behind[mode], queues.first[machine] = queues.first[machine], mode
    if queues.is_awake[machine]:
        return awake
    queues.is_awake[machine] = True
    return push(queues.heap, awake, now, machine)


@inline
def dequeue(queues: Queues, mode: int, machine: int, before: int) -> None:
    if before == NO_MODE:
        queues.first[machine] = queues.behind[Index(mode)]
    else:
        queues.behind[Index(before)] = queues.behind[Index(mode)]


@inline
def urgency_of(rule: Rule, op: int, now: int) -> float:
    return rule.worth[Index(op)] - rule.slack_price * max(0.0, rule.latest[Index(op)] - now)


@inline
def next_look(rule: Rule, now: int, moment: int) -> int:
    """Return when a machine that would wait until a moment chooses again, since more work may come."""
    return min(moment, now + max(rule.glance, (moment - now) // 2))


@inline
def announce(layout: Layout, schedule: Schedule, queues: Queues, op: int, now: int, awake: int) -> tuple[int, int]:
    """Queue an operation at each of its machines, and wake those.

    Return the heap's size, and the operation's mode that takes no time, if it has one. That waits for no machine.
    """
    facts, ready = layout.ops[Index(op)], ready_at(layout, schedule, op)
    for mode in range(facts.first_mode, facts.first_mode + facts.modes):
        if not layout.modes[Index(mode)].duration:
            return awake, Int(mode)
        queues.arrival[mode] = arrival_of(layout, Int(mode), ready)
        awake = enqueue(queues, Int(mode), layout.modes[Index(mode)].anchor - len(layout.ops), now, awake)
    return awake, Int(NO_MODE)


@inline
def most_urgent(
    layout: Layout, schedule: Schedule, queues: Queues, rule: Rule, machine: int, now: int
) -> tuple[int, int]:
    """Return the mode that a machine should take next, and the open time at which its setup would have to begin."""
    last = Int(schedule.nodes[Index(len(layout.ops) + machine)].prev)
    free, chosen, highest = schedule.nodes[Index(last)].end, (Int(NO_MODE), Int(0)), -np.inf
    before, mode, seen, open_now = Int(NO_MODE), queues.first[machine], 0, -NEVER
    while mode != NO_MODE and seen < MOST_SEEN:
        choice, behind = layout.modes[Index(mode)], queues.behind[Index(mode)]
        if schedule.nodes[Index(choice.op)].anchor != OUT:  # Another machine has taken it.
            dequeue(queues, mode, machine, before)
            mode = behind
            continue
        urgency = urgency_of(rule, Int(choice.op), now)
        if urgency > highest:
            open_now = open_now if seen else arrival_of(layout, mode, now)
            setup = setup_after(layout, schedule, last, mode)
            set_up = max(free + setup, open_now)
            begin = end_of(layout, mode, queues.arrival[Index(mode)], set_up) - choice.duration
            urgency -= rule.setup_price * (set_up - max(free, open_now) + rule.excess[Index(mode)])
            urgency -= rule.idle_price * (begin - set_up)
            if urgency > highest:
                chosen, highest = (mode, begin - setup), urgency
        before, mode, seen = mode, behind, seen + 1
    schedule.tally[0].work += 8 + seen // 2
    return chosen


@kernel
def dispatch(layout: Layout, schedule: Schedule, queues: Queues, rule: Rule, jobs: np.ndarray) -> None:
    """Build a schedule by a rule. Where queues are too long to be seen whole, they stand in the order of `jobs`."""
    clear(layout, schedule)
    stacked, awake, now = open_queues(layout, queues, jobs), Int(0), Int(0)
    schedule.tally[0].work = 0
    while stacked or awake:
        if stacked:
            stacked -= 1
            awake, mode = announce(layout, schedule, queues, queues.stack[stacked], now, awake)
        else:
            now, machine = queues.heap[0, 0], queues.heap[0, 1]
            awake = pop(queues.heap, awake)
            mode, setup_begins = most_urgent(layout, schedule, queues, rule, machine, now)
            if mode == NO_MODE:
                queues.is_awake[machine] = False
                continue
            moment = finish_of(layout, mode, setup_begins + 1) - 1
            if moment > now:
                awake = push(queues.heap, awake, next_look(rule, now, moment), machine)
                continue
            awake = push(queues.heap, awake, now, machine)
        if mode != NO_MODE:
            choice = layout.modes[Index(mode)]
            put_in(layout, schedule, Int(choice.op), mode, Int(schedule.nodes[Index(choice.anchor)].prev))
            keep(schedule)
            stacked = stack_followers(layout, queues, Int(choice.op), stacked)
