"""The orders that must be late, whatever the plan."""

from typing import NamedTuple

import numpy as np

from problems.inputs.values import Label
from problems.plant.model import Plant
from problems.plant.timing.alone import done_alone


class Hopeless(NamedTuple):
    """A job that is done after its due date even if it has all machines to itself."""

    job: Label
    due: float
    soonest: float


def hopeless_jobs(plant: Plant) -> list[Hopeless]:
    """Return the jobs that are late even alone in the plant, the latest first."""
    numbered, jobs = plant.numbered, range(len(plant.jobs))
    done = list(map(done_alone(numbered, jobs).__getitem__, jobs))
    late = np.array(done) - numbered.due
    return [
        Hopeless(plant.jobs[job].name, plant.in_time_units(numbered.due[job]), plant.in_time_units(done[job]))
        for job in np.argsort(-late, kind="stable")[: np.count_nonzero(late > 0)]
    ]
