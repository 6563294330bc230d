"""How much work each crew and each tool has at the least, and how scarce that makes it."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from problems.plant.timing.calendars import FOR_EVER
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.supplies import Headcount

MOST_POOLS = 200


class Pool(NamedTuple):
    """A crew, a tool, or all crews with one skill. Its work is in ticks times scaled amounts."""

    members: tuple[int, ...]
    headcounts: list[Headcount]
    work: np.ndarray  # By operation, like the next.
    setup_amount: np.ndarray

    def offered_by(self, moment: int) -> int:
        return sum(headcount.offered_by(moment) for headcount in self.headcounts)

    def moment_of(self, work: float) -> int:
        """Return the first moment by which it has offered so much."""
        latest = 1
        while latest < FOR_EVER and self.offered_by(latest) < work:
            latest *= 4
        return bisect_left(range(latest), work, key=self.offered_by)


def pools_of(plant: Numbered) -> list[Pool]:
    """Return those that some operation cannot do without."""
    if not plant.resourced or not plant.constraints:
        return []
    headcounts, demands, first = plant.resourced.headcounts, plant.resourced.demands, plant.first_mode[:-1]
    numbers = {demand: at for at, demand in enumerate(dict.fromkeys(mode.demand for mode in plant.full_modes))}
    demand_of = np.array([numbers[mode.demand] for mode in plant.full_modes])
    for_runs = [dict((*demand.crews, *demand.tools)) for demand in numbers]
    for_setups = [dict((*demand.setup_crews, *demand.tools)) for demand in numbers]
    skilled = (tuple(demands.number[crew.name] for crew in own) for own in demands.resources.skilled.values())
    pools = []
    for members in list(dict.fromkeys([*skilled, *((crew,) for crew in range(len(headcounts)))]))[:MOST_POOLS]:
        run, setup = (
            np.array([sum(own.get(crew, 0) for crew in members) for own in claims], np.float64)[demand_of]
            for claims in (for_runs, for_setups)
        )
        work, setup_amount = np.minimum.reduceat(run * plant.duration, first), np.minimum.reduceat(setup, first)
        if work.any() or setup_amount.any():
            pools.append(Pool(members, [headcounts[crew] for crew in members], work, setup_amount))
    return pools
