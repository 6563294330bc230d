"""The orders that must be late, whatever the plan."""

from typing import NamedTuple

import numpy as np

from problems.inputs.values import Label
from problems.plant.model import Plant
from problems.plant.timing.numbered import NO_FAMILY, Numbered
from problems.plant.timing.rules import earliest_run


class Hopeless(NamedTuple):
    """A job that is done after its due date even if it has all machines to itself."""

    job: Label
    due: float
    soonest: float


def hopeless_jobs(plant: Plant) -> list[Hopeless]:
    """Return the jobs that are late even alone in the plant, the latest first.

    A setup only counts where no order of work could spare it, so this errs on the hopeful side.
    """
    numbered, done = plant.numbered, [0] * len(plant.jobs)
    modes = list(zip(numbered.machine.tolist(), numbered.duration.tolist(), strict=True))
    for job in numbered.job_order:
        ready = max([0, *(done[part] for part in numbered.parts[job])])
        for op in range(numbered.first[job], numbered.first[job + 1]):
            ready = max(ready, int(numbered.earliest[op]))
            own = modes[numbered.first_mode[op] : numbered.first_mode[op + 1]]
            ready = min(_end_alone(numbered, op, *mode, ready) for mode in own) + int(numbered.wait[op])
        done[job] = ready
    late = np.array(done) - numbered.due
    return [
        Hopeless(plant.jobs[job].name, plant.in_time_units(numbered.due[job]), plant.in_time_units(done[job]))
        for job in np.argsort(-late, kind="stable")[: np.count_nonzero(late > 0)]
    ]


def _end_alone(plant: Numbered, op: int, machine: int, duration: int, ready: int) -> int:
    """Return when an operation ends on a machine that has nothing else to do."""
    if duration == 0:
        return ready
    unavoidable_setup = int(plant.setup[op]) if plant.family[op] == NO_FAMILY else 0
    return earliest_run(plant.calendars[machine], ready, unavoidable_setup, duration, plant.unbroken[op]).end
