"""The times that a plant's jobs would have if none ever met another, and no machine needed a setup."""

import numpy as np

from operators.jit import NEVER, Index, Int, kernel
from operators.plant.schedule.layout import Layout
from operators.plant.schedule.nodes import Schedule
from operators.plant.schedule.timing import arrival_of, done_at, end_of, finish_of, ready_at


def times_alone(layout: Layout, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    """Return each operation's head, which is when it could be ready at the soonest, and when each job could be done."""
    head, scratch = np.empty(len(layout.ops), np.int64), schedule._replace(nodes=schedule.nodes.copy())
    _time_alone(layout, scratch, head)
    return head, scratch.nodes["done"][layout.jobs["last"]]


@kernel
def _time_alone(layout: Layout, schedule: Schedule, head: np.ndarray) -> None:
    """Leave in the nodes when each operation could be done at the soonest, and in `head` when it could start."""
    for index in layout.ordered:
        op = Int(index)
        facts, soonest = layout.ops[Index(op)], NEVER
        head[op] = ready_at(layout, schedule, op)
        for mode in range(facts.first_mode, facts.first_mode + facts.modes):
            choice = layout.modes[Index(mode)]
            arrival = arrival_of(layout, Int(mode), head[op])
            end = end_of(layout, Int(mode), arrival, schedule.nodes[Index(choice.anchor)].end)
            soonest = min(soonest, finish_of(layout, Int(mode), end))
        schedule.nodes[Index(op)].done = done_at(layout, op, soonest)
