"""The times that a solution vector stands for: each operation, in the order given, as early as it can be."""

from typing import NamedTuple

import numpy as np

from problems.plant.numbered import NO_FAMILY, Numbered


class Timetable(NamedTuple):
    """By operation, in ticks, and `done` by job. A setup is done as late as it can be."""

    machine: np.ndarray
    setup_start: np.ndarray
    start: np.ndarray
    end: np.ndarray
    done: np.ndarray


def timetable(plant: Numbered, vector: np.ndarray) -> Timetable:
    ops = plant.operation[vector]
    if not np.array_equal(np.sort(ops), np.arange(len(plant.job))):
        raise ValueError("it must hold one mode of each operation")
    free = [calendar.open_time(moment) for calendar, moment in zip(plant.calendars, plant.free, strict=True)]
    mounted, prepared, used = list(plant.mounted), plant.prepared, [False] * len(free)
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
            same = family == mounted[machine] != NO_FAMILY
            setup = plant.changeovers[machine].get((mounted[machine], family), 0 if same else setup)
            left = setup if used[machine] else max(0, setup - prepared.get((op, machine), 0))
            if calendar.always_open:
                start = max(start, free[machine] + left)
                setup_start, end = start - setup, start + duration
                free[machine] = end
            else:
                begin = max(calendar.open_time(start), free[machine] + left)
                begin = calendar.unbroken_from(begin, duration) if unbroken else begin
                start, end = calendar.opening(begin), calendar.moment(begin + duration)
                setup_start = calendar.opening(begin - setup) if setup else start
                free[machine] = begin + duration
            mounted[machine], used[machine] = family, True
        done[job] = end + wait
        times.append((machine, setup_start, start, end))
    in_order = np.empty((4, len(ops)), np.int64)
    in_order[:, ops] = np.array(times).T
    return Timetable(in_order[0], in_order[1], in_order[2], in_order[3], np.array(done))
