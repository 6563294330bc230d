"""The kernels' statement of the serial scheme. The model's is in `problems.plant.timing.serial_timer`."""

from typing import NamedTuple

import numpy as np

from operators.jit import Bool, Index, Int, Record, copy, inline, kernel
from operators.plant.schedule.calendars import ALWAYS, unbroken_from
from operators.plant.schedule.layout import NO_OP, Layout
from operators.plant.schedule.timing import changeover
from operators.plant.serial.floor import (
    MISFITS,
    NO_LACK,
    QUIET,
    Floor,
    first_lack,
    moment_of,
    open_time,
    opening,
    shortage,
    take,
)
from operators.plant.serial.needs import Needs
from operators.plant.serial.profiles import NO_ROOM, lack_by_profile

NOWHERE = -1  # In place of a start.
ANY_MACHINE = -1


class Turn(NamedTuple):
    """What a mode finds when its turn comes."""

    ready: int  # Its job and its materials,
    free: int  # and its machine.
    setup: int
    in_job: int  # The operation that its job has waited for,
    on_machine: int  # and the one before it on its machine. Either may be NO_OP.


@inline
def turn_of(layout: Layout, needs: Needs, floor: Floor, mode: int) -> Turn:
    choice, own = layout.modes[Index(mode)], needs.modes[Index(mode)]
    facts = layout.ops[Index(choice.op)]
    job, ready, in_job = layout.jobs[Index(facts.job)], facts.earliest, Int(NO_OP)
    for link in range(job.first_part, job.first_fed if facts.is_first else job.first_part + 1):
        earlier = Int(layout.links[Index(link)] if facts.is_first else choice.op - 1)
        if floor.nodes[Index(earlier)].done > ready:
            ready, in_job = floor.nodes[Index(earlier)].done, earlier
    for at in range(own.takes, own.stop):
        claim = needs.claims[Index(at)]
        supplied = delivered(needs, claim.supply, floor.taken[Index(claim.supply)] + claim.amount)
        if supplied > ready:
            ready, in_job = supplied, Int(NO_OP)
    free, setup, last = ready, Int(0), Int(NO_OP)
    if own.machine != needs.no_machine and choice.duration:
        free, setup, last = needs.free[Index(own.machine)], choice.first_setup, floor.last[Index(own.machine)]
    if last != NO_OP:
        before = floor.nodes[Index(last)]
        free, setup = before.key, changeover(layout, layout.modes[Index(before.mode)], choice)
    return Turn(Int(ready), Int(free), Int(setup), in_job, last)


@inline
def delivered(needs: Needs, material: int, total: int) -> int:
    """Return when so much of a material has come, or else when the last of it has."""
    low, high = needs.stocks[Index(material)].first, needs.stocks[Index(material)].stop - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if needs.steps[middle].amount < total else (low, middle)
    return needs.steps[low].time


@inline
def lack_among(needs: Needs, floor: Floor, claims: tuple[int, int], calendar: int, start: int, end: int) -> int:
    for at in range(claims[0], claims[1]):
        claim, until = needs.claims[Index(at)], Int(NO_ROOM)
        if floor.profiles[Index(claim.supply)].size:
            until = lack_by_profile(needs, floor, claim.supply, claim.amount, calendar, start, end)
        if until == NO_ROOM:
            until = first_lack(needs, floor, claim, calendar, start, end)
        if until != NO_LACK:
            return until
    return Int(NO_LACK)


@inline
def fit(
    needs: Needs, floor: Floor, crews: tuple[int, int], calendar: int, since: int, work: int, unbroken: bool
) -> tuple[int, int]:
    """Return the first span from a moment on that holds some work, for all of which its crews are left over."""
    last_try = max(since, floor.totals[QUIET]) + needs.period
    while since <= last_try:
        begin = open_time(needs, calendar, since)
        begin = unbroken_from(needs.calendars, calendar, calendar, begin, work) if unbroken else begin
        start, end = opening(needs, calendar, begin), moment_of(needs, calendar, begin + work)
        since = lack_among(needs, floor, crews, calendar, start, end)
        if since == NO_LACK:
            return start, end
    return Int(NOWHERE), Int(NOWHERE)


@inline
def time_node(layout: Layout, needs: Needs, floor: Floor, mode: int, turn: Turn) -> None:
    """Give an operation a mode and its earliest times. If it takes no time or fits nowhere, it ends once ready."""
    choice, demand = layout.modes[Index(mode)], needs.demands[Index(needs.modes[Index(mode)].demand)]
    node, facts, calendar = floor.nodes[Index(choice.op)], layout.ops[Index(choice.op)], Int(demand.setup_calendar)
    crews, setters, tools = (
        (demand.crews, demand.setup_crews),
        (demand.setup_crews, demand.tools),
        (demand.tools, demand.stop),
    )
    node.mode, node.ready, node.free, node.setup = mode, turn.ready, turn.free, turn.setup
    node.setup_start = node.setup_end = node.start = node.key = turn.ready
    node.cause, node.is_hindered, floor.blocker[0] = turn.in_job, False, NO_OP
    free, last_try = turn.free, max(turn.ready, turn.free, floor.totals[QUIET]) + needs.period
    while choice.duration and free <= last_try:
        begun, set_up = (
            fit(needs, floor, setters, calendar, free, turn.setup, Bool(False)) if turn.setup else (free, free)
        )
        cause = turn.on_machine if floor.blocker[0] == NO_OP else floor.blocker[0]
        floor.blocker[0] = NO_OP
        node.is_hindered = cause != turn.on_machine
        cause = cause if set_up > turn.ready else turn.in_job
        since = max(turn.ready, set_up)
        start, end = fit(needs, floor, crews, Int(demand.calendar), since, choice.duration, facts.unbroken)
        if begun == NOWHERE or start == NOWHERE:
            break
        if floor.blocker[0] != NO_OP:
            node.is_hindered, cause = True, floor.blocker[0]
        if not turn.setup:
            begun = set_up = start
        elif start > set_up and (setters[0] == setters[1] or tools[0] < tools[1]):
            over = open_time(needs, calendar, start)
            just_in_time = opening(needs, calendar, over - turn.setup), moment_of(needs, calendar, over)
            if lack_among(needs, floor, setters, calendar, just_in_time[0], just_in_time[1]) == NO_LACK:
                begun, set_up = just_in_time
        free = lack_among(needs, floor, tools, Int(ALWAYS), begun, end)
        if free == NO_LACK:
            node.setup_start, node.setup_end, node.start, node.key, node.cause = begun, set_up, start, end, cause
            break
    node.done = node.key + facts.wait


@inline
def claim(layout: Layout, needs: Needs, floor: Floor, op: int) -> bool:
    """Give a timed operation all that it needs. Return whether it has another place than in the old plan."""
    node = floor.nodes[Index(op)]
    own = needs.modes[Index(node.mode)]
    for at in range(own.takes, own.stop):
        floor.taken[Index(needs.claims[Index(at)].supply)] += needs.claims[Index(at)].amount
    if node.key > node.start:
        demand = needs.demands[Index(own.demand)]
        floor.last[Index(own.machine)], floor.totals[QUIET] = op, max(floor.totals[QUIET], node.key)
        if node.setup:
            setters = demand.setup_crews, demand.tools
            take(needs, floor, setters, Int(demand.setup_calendar), node.setup_start, node.setup_end, op)
        take(needs, floor, (demand.crews, demand.setup_crews), Int(demand.calendar), node.start, node.key, op)
        take(needs, floor, (demand.tools, demand.stop), Int(ALWAYS), node.setup_start, node.key, op)
    else:
        floor.totals[MISFITS] += layout.modes[Index(node.mode)].duration > 0
    if not needs.is_kept[Index(op)]:
        return False
    before, floor.last_kept[Index(own.machine)] = floor.last_kept[Index(own.machine)], op
    return own.machine != needs.kept_machine[Index(op)] or before != needs.kept_before[Index(op)]


@inline
def setup_done(node: Record) -> int:
    """Return an operation's setup, unless it fits nowhere."""
    return node.setup if node.key > node.start else 0


@kernel
def decode(layout: Layout, needs: Needs, floor: Floor, vector: np.ndarray) -> int:
    """Place the modes of a solution vector, and return the shortage."""
    copy(floor.empty, floor.state)
    for mode in vector:
        time_node(layout, needs, floor, Int(mode), turn_of(layout, needs, floor, Int(mode)))
        op = Int(layout.modes[Index(mode)].op)
        floor.nodes[Index(op)].is_changed = claim(layout, needs, floor, op)
    return shortage(needs, floor)


@kernel
def choose_modes(
    layout: Layout, needs: Needs, floor: Floor, order: np.ndarray, machines: np.ndarray, tolls: np.ndarray
) -> None:
    """Place operations in an order, each in the mode on its machine whose end plus toll is least."""
    copy(floor.empty, floor.state)
    for op in order:
        facts, node = layout.ops[Index(op)], floor.nodes[Index(op)]
        chosen, lowest, stop = Int(facts.first_mode), np.inf, facts.first_mode + facts.modes
        for option in range(facts.first_mode, stop + 1):  # The last round times the chosen one again.
            mode = Int(option) if option < stop else chosen
            is_able = machines[op] == ANY_MACHINE or machines[op] == needs.modes[Index(mode)].machine
            if option == stop or (is_able and facts.modes > 1):
                time_node(layout, needs, floor, mode, turn_of(layout, needs, floor, mode))
                fits = node.key > node.start or layout.modes[Index(mode)].duration == 0
                if fits and node.key + tolls[mode] < lowest:
                    chosen, lowest = mode, node.key + tolls[mode]
        claim(layout, needs, floor, Int(op))
