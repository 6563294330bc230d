"""What can be said of a plant before it is solved: the load on its work centres, and the orders that must be late."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from problems.plant.model import Plant
from problems.plant.numbered import NEVER_DUE, NO_FAMILY, Numbered
from problems.values import Label


class Load(NamedTuple):
    """Machines that share work. Times are in the plant's unit.

    Attributes
    ----------
    work
        Of their operations, each on its quickest machine and without setups.
    open_time
        Theirs, up to the last due date. None if there is no due date ahead.
    """

    machines: list[Label]
    operations: int
    work: float
    open_time: float | None


class Hopeless(NamedTuple):
    """A job that is done after its due date even if it has all machines to itself."""

    job: Label
    due: float
    soonest: float


def loads(plant: Plant) -> list[Load]:
    """The busiest come first."""
    numbered = plant.numbered
    centre = numbered.work_centres()
    own = centre[numbered.machine[numbered.first_mode[:-1]]]
    counts, work = np.bincount(own, minlength=len(centre)), np.bincount(own, numbered.shortest(), len(centre))
    last_due = int(numbered.due[numbered.due < NEVER_DUE].max(initial=0))
    members = defaultdict(list)
    for machine, leader in enumerate(centre.tolist()):
        members[leader].append(machine)
    found = []
    for leader, machines in members.items():
        offered = sum(numbered.calendars[m].open_time(last_due) for m in machines if not numbered.never_open[m])
        names = [plant.machines[machine].name for machine in machines]
        open_time = plant.in_time_units(offered) if last_due else None
        found.append(Load(names, int(counts[leader]), plant.in_time_units(int(work[leader])), open_time))
    return sorted(found, key=lambda load: -load.work / (load.open_time or len(load.machines)))


def hopeless_jobs(plant: Plant) -> list[Hopeless]:
    """The latest come first.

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
    if duration == 0:
        return ready
    calendar = plant.calendars[machine]
    begin = max(calendar.open_time(ready), int(plant.setup[op]) if plant.family[op] == NO_FAMILY else 0)
    if plant.unbroken[op]:
        begin = calendar.unbroken_from(begin, duration)
    return calendar.moment(begin + duration)
