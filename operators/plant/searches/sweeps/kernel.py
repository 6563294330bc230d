"""One sweep times a schedule anew, and on its way offers each operation a move at the front of what is timed.

The times behind the front are fresh and the tails ahead of it still hold, so a move is rated in constant time, by the
longest path through what it changes. Maxima are rounded off, which lets paths that are almost as long count too. The
next sweep goes the other way, with this one's times for its tails.
"""

from typing import NamedTuple

import numpy as np

from operators.chance import word
from operators.jit import Index, Int, inline, kernel
from operators.plant.schedule.layout import NO_MODE, Layout, mode_on
from operators.plant.schedule.two_way import (
    Incumbent,
    View,
    finish_time,
    machine_of,
    offer,
    ready_time,
    setup_time,
)
from operators.shop.local_search.sweeps import MOVED, NOISE_BITS, line_up, soft_max

KINDS = SWAP, TRANSFER, EXCHANGE, CROSS = range(4)
OFFER_EVERY = 8  # Sweeps.


class Sweeps(NamedTuple):
    line: np.ndarray  # The operations in the order in which the next sweep meets them.
    queue: np.ndarray  # The order that the sweep under way has given them.
    place: np.ndarray  # By operation: where it stands in the queue.
    buckets: np.ndarray  # For sorting.
    ready: np.ndarray  # [direction, operation]: when its job is ready for it.
    is_movable: np.ndarray  # By node: whether the sweep has met it, but nothing that follows it in its job.
    machine: np.ndarray  # By node.
    front: np.ndarray  # By machine: the last node that the sweep has met there.
    twin: np.ndarray  # By machine: the first one that is the same in every way.
    kinds: np.ndarray  # 256 draws of a kind of move.
    noise: np.ndarray  # Quantiles of the exponential distribution.
    vector: np.ndarray


class Acceptance(NamedTuple):
    temperature: float
    softness: float  # How near two paths must be for both to count.
    load_price: float  # Of a tick of setup or duration, beside a tick of the longest path.


class Placing(NamedTuple):
    """What would come of an operation in some place."""

    finish: float
    longest: float  # Path through it.
    load: int  # Its duration, and its setups on both sides.


@inline
def soft_finish(layout: Layout, view: View, mode: int, free: float, setup: int, ready: float, softness: float) -> float:
    rounding = soft_max(-abs(free + setup - ready), 0.0, softness)
    return finish_time(layout, view, mode, free, setup, ready) + rounding


@inline
def placing(
    layout: Layout, view: View, sweeps: Sweeps, mode: int, behind: int, following: int, softness: float
) -> Placing:
    """Rate a mode between two nodes."""
    choice, direction = layout.modes[Index(mode)], Index(view.is_backward)
    ready, job_tail = sweeps.ready[direction, Index(choice.op)], sweeps.ready[Index(1 - direction), Index(choice.op)]
    setup = setup_time(layout, view, view.mode[Index(behind)], mode)
    onward = setup_time(layout, view, mode, view.mode[Index(following)])
    finish = soft_finish(layout, view, mode, view.finish[Index(behind)], setup, ready, softness)
    longest = finish + soft_max(onward + view.tail[Index(following)], job_tail, softness)
    return Placing(finish, longest, setup + choice.duration + onward)


@inline
def gap(layout: Layout, view: View, behind: int, following: int) -> Placing:
    """Rate two nodes with nothing between them."""
    setup, finish = (
        setup_time(layout, view, view.mode[Index(behind)], view.mode[Index(following)]),
        view.finish[Index(behind)],
    )
    return Placing(finish, finish + setup + view.tail[Index(following)], setup)


@inline
def cost_of(one: Placing, other: Placing, acceptance: Acceptance) -> float:
    return soft_max(one.longest, other.longest, acceptance.softness) + acceptance.load_price * (one.load + other.load)


@inline
def link(view: View, behind: int, following: int) -> None:
    view.after[Index(behind)], view.before[Index(following)] = following, behind


@inline
def put(layout: Layout, view: View, sweeps: Sweeps, mode: int, behind: int, following: int, finish: float) -> None:
    """Make a mode the front of its machine, between two nodes."""
    op, machine = Int(layout.modes[Index(mode)].op), machine_of(layout, mode)
    link(view, behind, op)
    link(view, op, following)
    view.mode[Index(op)], view.finish[Index(op)] = mode, finish
    sweeps.machine[Index(op)], sweeps.front[Index(machine)] = machine, op


@inline
def try_swap(
    layout: Layout, view: View, sweeps: Sweeps, op: int, kept: Placing, acceptance: Acceptance, threshold: float
) -> int:
    """Let an operation pass the one before it on its machine. Return that one if it does, else the operation itself."""
    passed, following, softness = Int(view.before[Index(op)]), Int(view.after[Index(op)]), acceptance.softness
    if not sweeps.is_movable[Index(passed)]:
        return op
    behind, mode, theirs = Int(view.before[Index(passed)]), view.mode[Index(op)], view.mode[Index(passed)]
    job_tails, old_finish = sweeps.ready[Index(not view.is_backward)], view.finish[Index(op)]
    their_load = setup_time(layout, view, view.mode[Index(behind)], theirs) + layout.modes[Index(theirs)].duration
    leaving = Placing(0.0, view.finish[Index(passed)] + job_tails[Index(passed)], their_load)
    setup, ready = (
        setup_time(layout, view, view.mode[Index(behind)], mode),
        sweeps.ready[Index(view.is_backward), Index(op)],
    )
    finish = view.finish[Index(op)] = soft_finish(
        layout, view, mode, view.finish[Index(behind)], setup, ready, softness
    )
    first = Placing(finish, finish + job_tails[Index(op)], setup + layout.modes[Index(mode)].duration)
    second = placing(layout, view, sweeps, theirs, op, following, softness)
    if cost_of(first, second, acceptance) - cost_of(leaving, kept, acceptance) >= threshold:
        view.finish[Index(op)] = old_finish
        return op
    link(view, behind, op)
    put(layout, view, sweeps, theirs, op, following, second.finish)
    return passed


@inline
def try_elsewhere(
    layout: Layout,
    view: View,
    sweeps: Sweeps,
    kind: int,
    mode: int,
    kept: Placing,
    acceptance: Acceptance,
    threshold: float,
) -> int:
    """Move an operation to the front of another machine. Return the last operation that has been timed.

    In an exchange, the front there takes its place. In a crossing, all that follows on the two machines changes over.
    """
    op, softness = Int(layout.modes[Index(mode)].op), acceptance.softness
    here, there = sweeps.machine[Index(op)], machine_of(layout, mode)
    behind, following = Int(view.before[Index(op)]), Int(view.after[Index(op)])
    front = Int(sweeps.front[Index(there)])
    ahead = Int(view.after[Index(front)])
    if kind == EXCHANGE and sweeps.is_movable[Index(front)]:
        theirs, before_front = mode_on(layout, front, len(layout.ops) + here), Int(view.before[Index(front)])
        if theirs != NO_MODE:
            left = placing(layout, view, sweeps, view.mode[Index(front)], before_front, ahead, softness)
            moved = placing(layout, view, sweeps, mode, before_front, ahead, softness)
            come = placing(layout, view, sweeps, theirs, behind, following, softness)
            if cost_of(moved, come, acceptance) - cost_of(kept, left, acceptance) >= threshold:
                return op
            put(layout, view, sweeps, mode, before_front, ahead, moved.finish)
            put(layout, view, sweeps, theirs, behind, following, come.finish)
            return front
    before = cost_of(kept, gap(layout, view, front, ahead), acceptance)
    if kind == CROSS and sweeps.twin[Index(here)] == sweeps.twin[Index(there)]:
        ahead, following = following, ahead
    moved = placing(layout, view, sweeps, mode, front, ahead, softness)
    if cost_of(moved, gap(layout, view, behind, following), acceptance) - before < threshold:
        link(view, behind, following)
        sweeps.front[Index(here)] = behind
        put(layout, view, sweeps, mode, front, ahead, moved.finish)
    return op


@inline
def meet(layout: Layout, view: View, sweeps: Sweeps, op: int) -> float:
    """Bring an operation up to the front, and return when its job is ready. A crossing may have changed its machine."""
    ready = sweeps.ready[Index(view.is_backward), Index(op)] = ready_time(view, op)
    for at in range(view.first_arc[Index(op)], view.first_arc[Index(op + 1)]):
        sweeps.is_movable[Index(view.arcs[Index(at)].op)] = False
    machine = sweeps.machine[Index(op)] = sweeps.machine[view.before[Index(op)]]
    if machine != machine_of(layout, view.mode[Index(op)]):
        view.mode[Index(op)] = mode_on(layout, op, len(layout.ops) + machine)
    sweeps.front[Index(machine)], sweeps.is_movable[Index(op)] = op, True
    return ready


@inline
def sweep(layout: Layout, view: View, sweeps: Sweeps, acceptance: Acceptance, moves: bool, seed: np.ndarray) -> None:
    """Time the line anew, with or without moves, and leave its new order in the queue."""
    queue, place, end = sweeps.queue, sweeps.place, 0
    for machine in range(len(sweeps.front)):
        sweeps.front[machine] = view.first_end + machine
    for index in sweeps.line:
        op = Int(index)
        ready = meet(layout, view, sweeps, op)
        place[index], queue[Index(end)] = end, op
        end += 1
        mode, facts = view.mode[index], layout.ops[index]
        if layout.modes[Index(mode)].duration == 0:
            view.finish[index] = ready
            continue
        kept = placing(layout, view, sweeps, mode, Int(view.before[index]), Int(view.after[index]), acceptance.softness)
        view.finish[index] = kept.finish
        if not moves:
            continue
        bits = word(seed)
        threshold = acceptance.temperature * sweeps.noise[bits >> np.uint64(64 - NOISE_BITS)]
        kind = Int(sweeps.kinds[bits & np.uint64(255)])
        if kind == SWAP or facts.modes == 1:
            last = try_swap(layout, view, sweeps, op, kept, acceptance, threshold)
        else:
            other = facts.first_mode + ((Int(bits >> np.uint64(8)) & 65535) * (facts.modes - 1) >> 16)
            other += other >= mode
            if layout.modes[Index(other)].duration == 0:
                continue
            last = try_elsewhere(layout, view, sweeps, kind, other, kept, acceptance, threshold)
        if last != op:
            queue[place[Index(last)]] = MOVED
            place[Index(last)], queue[Index(end)] = end, last
            end += 1
    filled = 0
    for index in queue[:end]:
        queue[Index(filled)] = index
        filled += index != MOVED


@inline
def link_up(layout: Layout, views: tuple[View, View], sweeps: Sweeps) -> None:
    """Make the graph that of the solution vector, and line its operations up for a sweep forward."""
    forward, backward = views
    for machine in range(len(sweeps.front)):
        sweeps.front[machine] = forward.first_end + machine
        link(forward, forward.first_end + machine, backward.first_end + machine)
    for at in range(len(sweeps.vector)):
        mode = Int(sweeps.vector[at])
        machine = machine_of(layout, mode)
        put(layout, forward, sweeps, mode, Int(sweeps.front[Index(machine)]), backward.first_end + machine, 0.0)
        sweeps.line[at] = layout.modes[Index(mode)].op


@kernel
def anneal(
    layout: Layout,
    views: tuple[View, View],
    sweeps: Sweeps,
    incumbent: Incumbent,
    rounds: int,
    acceptance: Acceptance,
    seed: np.ndarray,
) -> None:
    """Sweep back and forth from the solution vector of `sweeps`, and leave the last solution there."""
    size = len(sweeps.line)
    link_up(layout, views, sweeps)
    for number in range(2 * rounds + 1):
        view = views[number % 2]
        if number:
            line_up(view.tail, sweeps, size)
        sweep(layout, view, sweeps, acceptance, number > 0, seed)
        if number % OFFER_EVERY == 0 or number == 2 * rounds:
            for at in range(size):
                sweeps.vector[at] = view.mode[sweeps.queue[at]]
            offer(layout, incumbent, sweeps.vector)
