"""The times that a solution vector stands for: each operation, in the order given, as early as it can be."""

from typing import NamedTuple

import numpy as np

from problems.plant.timing.numbered import Numbered
from problems.plant.timing.serial_timer import Holdup, SerialTimer
from problems.plant.timing.timer import Slot, Timer


class Timetable(NamedTuple):
    """By operation, in ticks, and `done` by job. `setups` is their sum.

    The `shortage` is 0 unless materials run out, or work fits nowhere. Only a plant with constraints has `holdups`.
    """

    machine: np.ndarray
    setup_start: np.ndarray
    start: np.ndarray
    end: np.ndarray
    done: np.ndarray
    setups: int
    shortage: int
    holdups: dict[int, Holdup]


def timer_for(plant: Numbered) -> Timer:
    return SerialTimer(plant) if plant.constraints else Timer(plant)


def timetable(plant: Numbered, vector: np.ndarray) -> Timetable:
    """Time the modes of a solution vector. Raise `ValueError` unless it has one of each operation."""
    ops = plant.operation[vector]
    if not np.array_equal(np.sort(ops), np.arange(len(plant.job))):
        raise ValueError("it must hold one mode of each operation")
    timer, slots = timer_for(plant), np.empty((len(Slot._fields), len(ops)), np.int64)
    slots[:, ops] = np.array([tuple(timer.place(mode)) for mode in np.asarray(vector).tolist()]).T
    machine, setup_start, start, end, setup = slots
    shortage, holdups = (timer.shortage(), timer.holdups) if isinstance(timer, SerialTimer) else (0, {})
    return Timetable(machine, setup_start, start, end, np.array(timer.done), int(setup.sum()), shortage, holdups)
