"""The times that a solution vector stands for: each operation, in the order given, as early as it can be."""

from typing import NamedTuple

import numpy as np

from problems.plant.timing.numbered import Numbered
from problems.plant.timing.rules import earliest_run, first_setup_time, setup_time


class Timetable(NamedTuple):
    """By operation, in ticks, and `done` by job. A setup is done as late as it can be."""

    machine: np.ndarray
    setup_start: np.ndarray
    start: np.ndarray
    end: np.ndarray
    done: np.ndarray


def timetable(plant: Numbered, vector: np.ndarray) -> Timetable:
    """Time the modes of a solution vector. Raise `ValueError` unless it has one of each operation."""
    ops = plant.operation[vector]
    if not np.array_equal(np.sort(ops), np.arange(len(plant.job))):
        raise ValueError("it must hold one mode of each operation")
    free = [calendar.open_time(moment) for calendar, moment in zip(plant.calendars, plant.free, strict=True)]
    mounted, used = list(plant.mounted), [False] * len(free)
    done, first, times = [0] * len(plant.release), plant.first.tolist(), []
    by_operation = plant.job, plant.earliest, plant.wait, plant.setup, plant.family, plant.unbroken
    columns = ops, plant.machine[vector], plant.duration[vector], *(column[ops] for column in by_operation)
    for op, machine, duration, job, earliest, wait, setup, family, unbroken in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        before = plant.parts[job] if op == first[job] else (job,)
        setup_start = start = end = max([earliest, *(done[other] for other in before)])
        if duration:
            calendar = plant.calendars[machine]
            setup = setup_time(plant, machine, mounted[machine], family, setup)
            left = setup if used[machine] else first_setup_time(plant, op, machine)
            run = earliest_run(calendar, start, free[machine] + left, duration, unbroken)
            start, end, free[machine] = run.start, run.end, run.finish
            setup_start = calendar.opening(run.begin - setup) if setup else start
            mounted[machine], used[machine] = family, True
        done[job] = end + wait
        times.append((machine, setup_start, start, end))
    in_order = np.empty((4, len(ops)), np.int64)
    in_order[:, ops] = np.array(times).T
    return Timetable(in_order[0], in_order[1], in_order[2], in_order[3], np.array(done))
