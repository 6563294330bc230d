"""The load on a plant's work centres."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from problems.inputs.values import Label
from problems.plant.model import Plant
from problems.plant.timing.components import connected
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
    """Return each work centre's load, the busiest first. Work that can do without a machine is left out."""
    numbered, count = plant.numbered, len(plant.machines)
    needs_one = np.maximum.reduceat(numbered.machine, numbered.first_mode[:-1]) < count
    first_choice, modes = numbered.machine[numbered.first_mode[:-1]], needs_one[numbered.operation]
    pairs = np.unique((first_choice[numbered.operation] * count + numbered.machine)[modes]).tolist()
    centre = connected(count, (divmod(pair, count) for pair in pairs)).astype(int)
    own = centre[first_choice[needs_one]]
    counts, work = np.bincount(own, minlength=count), np.bincount(own, numbered.shortest()[needs_one], count)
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
