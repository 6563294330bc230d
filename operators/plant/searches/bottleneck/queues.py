"""The tasks on each machine of a bottleneck, in arrays, with running sums by which a change is rated at once.

What the searches minimize is the penalties of late tasks, plus a price for the machines' load. Under an objective that
is a maximum, a task is late if it does not beat the record, and only the latest on each machine counts.
"""

from typing import NamedTuple

import numpy as np

from operators.jit import NEVER, Index, Int, Record, inline, kernel
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.objective import penalty, penalty_slope
from operators.plant.schedule.timing import end_of, finish_of, setup_between
from operators.plant.searches.bottleneck.relaxation import Relaxation, lateness

_L, _F = np.int64, np.float64
SLOT = np.dtype(
    [
        ("mode", _L),
        ("setup", _L),
        ("arrival", _L),  # In open time, like the next two.
        ("begin", _L),
        ("end", _L),
        # These four run over the machine's tasks up to this one.
        ("load", _L),  # Setups and durations.
        ("cost", _F),  # Penalties.
        ("late_weight", _F),  # The penalties' slopes.
        ("score", _F),  # The true objective.
        # These look ahead from this one.
        ("worst_ahead", _L),  # Under a maximum, the most that a delay of it would carry a task past the target.
        ("delay_cost", _F),  # In a sum, what each tick costs by which it begins later,
        ("slack", _L),  # and after how many ticks
        ("further_cost", _F),  # each costs this much more.
        ("late", _L),
    ]
)
# A machine's tasks lie between two slots without a mode. The first of those ends when the machine is free.
QUEUE = np.dtype([("first", _L), ("stop", _L), ("is_saved", np.bool_)], align=True)
TALLY = np.dtype([("record", _F), ("target", _L), ("load_price", _F), ("work", _L)])


class Queues(NamedTuple):
    relaxation: Relaxation
    machines: np.ndarray  # Each machine's `QUEUE`: its first task's slot, and the slot after its last.
    slots: np.ndarray
    in_use: np.ndarray  # The machines that can run a task.
    mode_of: np.ndarray  # By operation.
    tally: np.ndarray  # One record. `target` is the lateness that is free, and `record` the best score.
    best: np.ndarray  # The modes of the best score, machine by machine.


def new_queues(layout: Layout, relaxation: Relaxation, free: np.ndarray, load_price: float) -> Queues:
    """Allocate room on each machine for all tasks that it can run."""
    of_tasks = np.isin(layout.modes["op"], relaxation.tasks)
    room = np.bincount(relaxation.choices["machine"][of_tasks], minlength=len(free))
    machines, slots = np.zeros(len(free), QUEUE), np.zeros(room.sum() + 2 * len(free), SLOT)
    machines["first"] = np.cumsum(room + 2) - room - 1
    slots["mode"], slots["end"][machines["first"] - 1] = NO_MODE, free
    tally = np.array([(np.inf, 0, load_price, 0)], TALLY)
    mode_of, best = np.full(len(layout.ops), NO_MODE), np.zeros(len(relaxation.tasks), np.int64)
    return Queues(relaxation, machines, slots, np.flatnonzero(room), mode_of, tally, best)


@inline
def end_behind(layout: Layout, queues: Queues, mode: int, set_up: int) -> int:
    """Return when a task ends, if its machine is set up for it at some open time."""
    return end_of(layout, mode, queues.relaxation.choices[Index(mode)].arrival, set_up)


@inline
def penalty_at(layout: Layout, queues: Queues, mode: int, end: int) -> float:
    """Return the penalty of a task that ends at some open time."""
    late = lateness(layout, queues.relaxation, mode, end) - queues.tally[0].target
    return queues.relaxation.choices[Index(mode)].weight * penalty(queues.relaxation.objective, float(late))


@inline
def with_penalty(queues: Queues, cost: float, new: float, old: float) -> float:
    """Return a machine's `cost` once a task's penalty has changed. Under a maximum, `cost` is that of those before."""
    return max(cost, new) if queues.relaxation.objective.is_maximum else cost + new - old


@inline
def with_shift(queues: Queues, cost: float, slot: Record, set_up: int) -> float:
    """Likewise estimate the cost once the machine is set up at another time for a task, and so for all behind it."""
    shift = max(set_up, slot.arrival) - slot.begin
    if queues.relaxation.objective.is_maximum:
        return max(cost, float(slot.worst_ahead + shift))
    return cost + slot.delay_cost * shift + slot.further_cost * max(0, shift - slot.slack)


@inline
def cost_to_change(queues: Queues, before: Record, last: Record) -> float:
    """Return the `cost` that those two start from, for a change behind one slot of a machine that ends with another."""
    return before.cost if queues.relaxation.objective.is_maximum else last.cost


@inline
def cost_of_machine(queues: Queues, machine: int) -> float:
    last = queues.slots[Index(queues.machines[Index(machine)].stop - 1)]
    return last.cost + queues.tally[0].load_price * last.load


@inline
def delay_cost(queues: Queues, machine: int) -> float:
    """Return about what a tick more of setup costs on a machine."""
    if queues.relaxation.objective.is_maximum:
        return queues.tally[0].load_price
    return max(1.0, queues.slots[Index(queues.machines[Index(machine)].stop - 1)].late_weight)


@inline
def time_tasks(layout: Layout, queues: Queues, since: int, stop: int) -> None:
    """Time the tasks in a stretch of slots, and carry the running sums through it."""
    objective, target = queues.relaxation.objective, queues.tally[0].target
    for at in range(since, stop):
        before, slot = queues.slots[Index(at - 1)], queues.slots[Index(at)]
        duration, weight = layout.modes[Index(slot.mode)].duration, queues.relaxation.choices[Index(slot.mode)].weight
        slot.setup = setup_between(layout, before.mode, slot.mode)
        slot.end = end_behind(layout, queues, slot.mode, before.end + slot.setup)
        slot.arrival, slot.begin = queues.relaxation.choices[Index(slot.mode)].arrival, slot.end - duration
        late = lateness(layout, queues.relaxation, slot.mode, slot.end)
        slot.late = late - target
        slot.load = before.load + slot.setup + duration
        slot.cost = with_penalty(queues, before.cost, weight * penalty(objective, float(slot.late)), 0.0)
        slot.late_weight = before.late_weight + weight * penalty_slope(objective, float(slot.late))
        if objective.is_maximum:
            slot.score = max(before.score, float(late))
        else:
            slot.score = before.score + weight * (late > 0) if objective.step > 0 else slot.cost


@inline
def price_delays(queues: Queues, first: int, stop: int) -> None:
    """Work out from the back what it costs to delay each of a machine's tasks."""
    closing = queues.slots[Index(stop)]
    closing.mode, closing.setup, closing.begin = NO_MODE, 0, queues.slots[Index(stop - 1)].end
    closing.arrival, closing.worst_ahead = 0, -NEVER
    closing.delay_cost, closing.slack, closing.further_cost = 0.0, NEVER, 0.0
    for at in range(stop - 1, first - 1, -1):
        slot, behind = queues.slots[Index(at)], queues.slots[Index(at + 1)]
        idle = behind.begin - behind.setup - slot.end
        if queues.relaxation.objective.is_maximum:
            slot.worst_ahead = max(slot.late, behind.worst_ahead - idle)
            continue
        per_tick, slack, further_cost = behind.delay_cost, behind.slack + idle, behind.further_cost
        if idle > 0 and per_tick > 0:
            per_tick, slack, further_cost = 0.0, idle, per_tick
        if 0 <= -slot.late < slack:
            slack, further_cost = -slot.late, queues.relaxation.choices[Index(slot.mode)].weight
        own = slot.late_weight - queues.slots[Index(at - 1)].late_weight
        slot.delay_cost, slot.slack, slot.further_cost = per_tick + own, slack, further_cost


@kernel
def retime(layout: Layout, queues: Queues, machine: int, since: int) -> None:
    """Bring a machine up to date, after its tasks have changed from one slot on."""
    queue = queues.machines[Index(machine)]
    time_tasks(layout, queues, since, queue.stop)
    price_delays(queues, queue.first, queue.stop)
    queues.tally[0].work += 2 + 2 * queue.stop - queue.first - since


@kernel
def write_modes(queues: Queues, modes: np.ndarray) -> None:
    """List the tasks' modes, machine by machine."""
    count = 0
    for machine in queues.in_use:
        for at in range(queues.machines[Index(machine)].first, queues.machines[Index(machine)].stop):
            modes[count] = queues.slots[Index(at)].mode
            count += 1


@inline
def note_record(layout: Layout, queues: Queues) -> None:
    """Keep the queues as the best if they beat the record. Under a maximum, aim just below the new one."""
    tally, is_maximum, score = queues.tally[0], queues.relaxation.objective.is_maximum, 0.0
    for machine in queues.in_use:
        own = queues.slots[Index(queues.machines[Index(machine)].stop - 1)].score
        score = max(score, own) if is_maximum else score + own
    if score >= tally.record:
        return
    tally.record = score
    write_modes(queues, queues.best)
    if is_maximum:
        tally.target = max(0, Int(score) - 1)
        for machine in queues.in_use:
            retime(layout, queues, machine, queues.machines[Index(machine)].first)


@kernel
def load(layout: Layout, queues: Queues, modes: np.ndarray) -> None:
    """Queue the tasks up in some modes, in the order given."""
    for machine in queues.in_use:
        queues.machines[Index(machine)].stop = queues.machines[Index(machine)].first
    for mode in modes:
        queue = queues.machines[Index(queues.relaxation.choices[Index(mode)].machine)]
        queues.slots[Index(queue.stop)].mode = queues.mode_of[Index(layout.modes[Index(mode)].op)] = mode
        queue.stop += 1
    for machine in queues.in_use:
        retime(layout, queues, machine, queues.machines[Index(machine)].first)
    note_record(layout, queues)


@kernel
def write_finishes(layout: Layout, queues: Queues, finishes: np.ndarray) -> None:
    """Write each task's end on the wall clock into an array by operation."""
    for machine in queues.in_use:
        for slot in queues.slots[queues.machines[Index(machine)].first : queues.machines[Index(machine)].stop]:
            finishes[Index(layout.modes[Index(slot.mode)].op)] = finish_of(layout, slot.mode, slot.end)
