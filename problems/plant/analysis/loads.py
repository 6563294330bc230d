"""The load on a plant's work centres."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from problems.inputs.values import Label
from problems.plant.model import Plant
from problems.plant.timing.numbered import NEVER_DUE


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


def loads(plant: Plant) -> list[Load]:
    """Return each work centre's load, the busiest first."""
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
