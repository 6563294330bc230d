"""Non-delay dispatching for job shops, in O(n log n)."""

import numpy as np

from operators.heap import pop, push
from operators.jit import Int, kernel
from operators.shop.layout import Layout


def dispatch(layout: Layout, priority: np.ndarray) -> np.ndarray:
    """Whenever a machine is free, start the waiting operation of the highest priority. Return the order of starts."""
    size, machines = len(layout.job), len(layout.machine_first) - 1
    order, priority = np.empty(size, np.int32), priority.astype(np.int64)
    events = np.empty((len(layout.release) + machines, 2), np.int64)
    queues, lengths = np.empty((size, 2), np.int64), np.zeros(machines, np.int64)
    _simulate(layout, priority, events, queues, lengths, np.zeros(machines, np.bool_), order)
    return order


@kernel
def _simulate(
    layout: Layout,
    priority: np.ndarray,
    events: np.ndarray,
    queues: np.ndarray,
    lengths: np.ndarray,
    awake: np.ndarray,
    order: np.ndarray,
) -> None:
    # An operation arrives at twice its time and a machine chooses at twice its time plus one, after all arrivals.
    pending, started = Int(0), 0
    for job in range(len(layout.release)):
        pending = push(events, pending, 2 * layout.release[job], layout.job_first[job])
    while pending:
        moment, subject = events[0, 0], events[0, 1]
        pending = pop(events, pending)
        machine = subject if moment & 1 else layout.machine[subject]
        queue = queues[layout.machine_first[machine] :]
        if not moment & 1:
            lengths[machine] = push(queue, lengths[machine], -priority[subject], subject)
            if not awake[machine]:
                awake[machine], pending = True, push(events, pending, moment + 1, machine)
        elif lengths[machine] == 0:
            awake[machine] = False
        else:
            op = queue[0, 1]
            lengths[machine] = pop(queue, lengths[machine])
            order[started], started = op, started + 1
            finish = moment + 2 * layout.duration[op]
            pending = push(events, pending, finish, machine)
            if op + 1 < layout.job_first[layout.job[op] + 1]:
                pending = push(events, pending, finish - 1, op + 1)
