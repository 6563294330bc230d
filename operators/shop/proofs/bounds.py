"""Lower bounds on the makespan that need no search."""

import numpy as np

from operators.heap import pop, push
from operators.jit import NEVER, Int, kernel
from operators.shop.layout import Layout


def lower_bound(layout: Layout) -> int:
    """The longest job, or the best preemptive one-machine bound if that is higher."""
    longest_job = (layout.release + np.add.reduceat(layout.duration, layout.job_first[:-1])).max()
    by_arrival = np.lexsort((layout.head, layout.machine))
    heap = np.empty((len(by_arrival), 2), np.int64)
    return max(int(longest_job), _preemptive(layout, by_arrival, layout.duration.copy(), heap))


@kernel
def _preemptive(layout: Layout, by_arrival: np.ndarray, left: np.ndarray, heap: np.ndarray) -> int:
    """Jackson's preemptive schedule on each machine: always run the arrived operation with the longest tail."""
    bound = 0
    for machine in range(len(layout.machine_first) - 1):
        at, stop = layout.machine_first[machine], layout.machine_first[machine + 1]
        now, waiting = 0, Int(0)
        while at < stop or waiting:
            if not waiting:
                now = max(now, layout.head[by_arrival[at]])
            while at < stop and layout.head[by_arrival[at]] <= now:
                waiting = push(heap, waiting, -layout.tail[by_arrival[at]], by_arrival[at])
                at += 1
            op = heap[0, 1]
            stretch = min(left[op], (layout.head[by_arrival[at]] if at < stop else NEVER) - now)
            now, left[op] = now + stretch, left[op] - stretch
            if left[op] == 0:
                bound, waiting = max(bound, now + layout.tail[op]), pop(heap, waiting)
    return bound
