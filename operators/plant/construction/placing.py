"""Building a plant's schedule: order by order into the gaps, or operation by operation at the machines' ends."""

import numpy as np

from operators.jit import Index, Int, inline, kernel
from operators.plant.schedule.editing import (
    clear,
    put_in,
)
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.layout import NO_MODE, Layout
from operators.plant.schedule.nodes import Schedule, keep
from operators.plant.schedule.timing import (
    arrival_of,
    changeover,
    end_of,
    finish_of,
    ready_at,
    setup_after,
)
from problems.problem import Solution

DEEPEST = 150  # How many operations back from a machine's end a gap is looked for.


def placed(
    evaluator: Evaluator, keys: np.ndarray, price: float, depth: int = DEEPEST, pinned: np.ndarray | None = None
) -> Solution:
    """Return the solution of placing the operations by some keys, each into the best gap of any of its machines."""
    layout, per_machine = evaluator.layout, evaluator.operations // len(evaluator.plant.numbered.calendars)
    evaluator.charge(len(layout.modes) * (2 + min(depth, per_machine) // 8))
    pinned = np.full(evaluator.operations, NO_MODE) if pinned is None else pinned
    fill_gaps(layout, evaluator.schedule, evaluator.sorted(evaluator.repaired(keys)), pinned, price, depth)
    return evaluator.assemble(evaluator.loaded("mode"), evaluator.loaded("key"))


@inline
def best_gap(layout: Layout, schedule: Schedule, mode: int, ready: int, price: float, depth: int) -> tuple[int, float]:
    """Return the node behind which a mode fits without moving any other, and its cost.

    That is when it ends, plus a price for each tick that it takes of the machine.
    """
    choice, nodes, size = layout.modes[Index(mode)], schedule.nodes, len(layout.ops)
    if choice.duration == 0:
        return Int(choice.anchor), float(ready)
    arrival = arrival_of(layout, mode, ready)
    after, best, lowest = Int(nodes[Index(choice.anchor)].prev), -1, np.inf
    for _ in range(depth):
        before = nodes[Index(after)]
        taken = setup_after(layout, schedule, after, mode)
        end = end_of(layout, mode, arrival, before.end + taken)
        fits = True
        if before.next < size:
            following = nodes[Index(before.next)]
            onward = changeover(layout, choice, layout.modes[Index(following.mode)])
            fits = end + onward <= following.begin
            taken += onward - following.setup
        if fits:
            cost = finish_of(layout, mode, end) + price * (taken + choice.duration)
            if cost < lowest:
                best, lowest = after, cost
        if after >= size or before.begin < arrival + choice.duration:
            break
        after = Int(before.prev)
    return best, lowest


@kernel
def fill_gaps(
    layout: Layout, schedule: Schedule, sequence: np.ndarray, pinned: np.ndarray, price: float, depth: int
) -> None:
    """Place the operations in an order that their jobs allow. At a `depth` of 1, each goes to a machine's end.

    So does one that has a mode in `pinned`.
    An operation that lands in a gap can shorten the setup of the next, so the times may not be the earliest.
    """
    clear(layout, schedule)
    for op in sequence:
        facts, ready = layout.ops[Index(op)], ready_at(layout, schedule, op)
        is_free = pinned[op] == NO_MODE
        first, count = (facts.first_mode, facts.modes) if is_free else (pinned[op], 1)
        chosen, place, lowest = -1, -1, np.inf
        for mode in range(first, first + count):
            after, cost = best_gap(layout, schedule, Int(mode), ready, price, depth if is_free else 1)
            if cost < lowest:
                chosen, place, lowest = Int(mode), after, cost
        put_in(layout, schedule, op, chosen, place)
        keep(schedule)


@kernel
def by_apparent_cost(
    facts: np.ndarray, release: np.ndarray, weight: np.ndarray, lookahead: float, chosen: np.ndarray
) -> None:
    """Sequence orders as if the plant were one machine, by Vepsalainen and Morton's apparent tardiness cost.

    `facts` has each order's time on that machine, and the latest moment at which it can start there and be on time.
    """
    now = 0.0
    for turn in range(len(chosen)):
        best, highest = turn, -np.inf
        for at in range(turn, len(chosen)):
            order = chosen[at]
            slack = max(0.0, facts[1, order] - now) + 4 * max(0.0, release[order] - now)
            urgency = weight[order] - slack / lookahead
            if urgency > highest:
                best, highest = at, urgency
        chosen[turn], chosen[best] = chosen[best], chosen[turn]
        now += facts[0, chosen[turn]]
