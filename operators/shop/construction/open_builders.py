"""Ways to build an open shop schedule."""

from typing import NamedTuple

import numpy as np

from operators.heap import pop, push
from operators.jit import NEVER, Int, inline, kernel
from operators.shop.construction.decoders import Front, append, earliest, new_front
from operators.shop.layout import Layout

START, END = 0, 1


def dense(layout: Layout, noise: np.ndarray) -> np.ndarray:
    """Never leave a machine idle while a job for it is free, and prefer the job with the most work left.

    `noise` scales each operation's priority. Return the order of starts.
    """
    order, left = np.empty(len(noise), np.int32), np.add.reduceat(layout.duration, layout.job_first[:-1])
    heap = np.empty((len(layout.machine_first), 2), np.int64)
    _dense(
        layout, new_front(layout), noise, left, layout.by_machine.copy(), layout.machine_first[1:].copy(), heap, order
    )
    return order


@kernel
def _dense(
    layout: Layout,
    front: Front,
    noise: np.ndarray,
    left: np.ndarray,
    waiting: np.ndarray,
    waiting_end: np.ndarray,
    heap: np.ndarray,
    order: np.ndarray,
) -> None:
    awake, started = Int(0), 0
    for machine in range(len(waiting_end)):
        awake = push(heap, awake, Int(0), machine)
    while awake:
        now, machine = heap[0, 0], heap[0, 1]
        awake, chosen, highest, wake = pop(heap, awake), -1, -1.0, NEVER
        for at in range(layout.machine_first[machine], waiting_end[machine]):
            job = layout.job[waiting[at]]
            wake = min(wake, front.job_free[job])
            if front.job_free[job] <= now and left[job] * noise[waiting[at]] > highest:
                chosen, highest = at, left[job] * noise[waiting[at]]
        if chosen >= 0:
            order[started] = op = waiting[chosen]
            waiting_end[machine] -= 1
            waiting[chosen], started = waiting[waiting_end[machine]], started + 1
            left[layout.job[op]] -= layout.duration[op]
            append(layout, front, op)
            wake = front.machine_free[machine]
        if wake < NEVER:
            awake = push(heap, awake, wake, machine)


@kernel
def without_delay(layout: Layout, front: Front, waiting: np.ndarray, order: np.ndarray) -> None:
    """At each moment, start whatever can start, in the order of `waiting`, which is used up."""
    now, started = Int(0), 0
    while started < len(order):
        kept, soonest = 0, Int(NEVER)
        for at in range(len(order) - started):
            op = Int(waiting[at])
            start = earliest(layout, front, op)
            if start <= now:
                order[started] = op
                started += 1
                append(layout, front, op)
            else:
                waiting[kept] = op
                kept, soonest = kept + 1, min(soonest, start)
        now = soonest


class Calendar(NamedTuple):
    """The busy intervals of each machine, then of each job, in order of time and closed by one that never comes."""

    intervals: np.ndarray
    first: np.ndarray
    last: np.ndarray  # The closing interval.


def new_calendar(layout: Layout) -> Calendar:
    lengths = np.concatenate([np.diff(layout.machine_first), np.diff(layout.job_first)]) + 1
    first = np.cumsum(lengths) - lengths
    return Calendar(np.empty((lengths.sum(), 2), np.int64), first, first.copy())


@inline
def book(calendar: Calendar, owner: int, slot: int, start: int, end: int) -> None:
    busy = calendar.intervals
    calendar.last[owner] += 1
    for later in range(calendar.last[owner], slot, -1):
        busy[later, START], busy[later, END] = busy[later - 1, START], busy[later - 1, END]
    busy[slot, START], busy[slot, END] = start, end


@kernel
def fill_gaps(layout: Layout, calendar: Calendar, sequence: np.ndarray, starts: np.ndarray) -> None:
    """Active decoding: each operation takes the first interval in which both its machine and its job are idle."""
    busy, machines = calendar.intervals, len(layout.machine_first) - 1
    for owner in range(len(calendar.first)):
        calendar.last[owner] = calendar.first[owner]
        busy[calendar.first[owner], START] = busy[calendar.first[owner], END] = NEVER
    for op in sequence:
        machine, job, duration = layout.machine[op], machines + layout.job[op], layout.duration[op]
        start, on_machine, in_job = layout.release[layout.job[op]], calendar.first[machine], calendar.first[job]
        while duration:
            if busy[on_machine, START] < start + duration:
                start, on_machine = max(start, busy[on_machine, END]), on_machine + 1
            elif busy[in_job, START] < start + duration:
                start, in_job = max(start, busy[in_job, END]), in_job + 1
            else:
                book(calendar, machine, on_machine, start, start + duration)
                book(calendar, job, in_job, start, start + duration)
                break
        starts[op] = start
