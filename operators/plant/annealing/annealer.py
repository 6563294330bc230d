"""How a plant is annealed: the mix of moves, the temperatures, and the course of a walk."""

import numpy as np

from operators.chance import seed_from
from operators.plant.annealing import search
from operators.plant.annealing.aim import aim_of
from operators.plant.annealing.compound_moves import new_bench
from operators.plant.timer import Timer
from problems.plant.timing.numbered import Numbered
from problems.problem import Solution, better

# Temperatures are in what it costs to delay a mean job by a mean operation.
HOTTEST, COOLEST = 1.2, 0.25
SETUP_HEAT = 3.3  # What is added to the hottest where setups are long: to split a run of one family costs much.
LONG_SETUPS = 0.33  # Of a mean operation.
LONG_WALK = 200_000  # Work for each operation. A shorter walk could not recover from all that heat.


class Annealer:
    """
    Attributes
    ----------
    setups
        How much they matter, from 0 to 1.
    patience
        The work of a walk that gets near a good local optimum.
    """

    def __init__(self, timer: Timer, rng: np.random.Generator) -> None:
        self.timer, self.rng = timer, rng
        numbered = timer.plant.numbered
        self.bench = new_bench(timer.mean_operation)
        self.setups = min(1.0, _mean_setup(numbered) / timer.mean_operation / LONG_SETUPS)
        self.patience = int((10 + 200 * self.setups) * timer.operations**2) + 20_000
        self.reach = int(6 + 14 * self.setups)
        has_choices, has_families = len(numbered.operation) > timer.operations, len(numbered.families) > 1
        shares = {
            search.SHIFT: 40,
            search.TRANSFER: 20 if has_choices else 0,
            search.RUN: 10 if has_families else 0,
            search.REASSIGN: 2 if has_choices else 0,
            search.STRETCH: round(15 - 11 * self.setups),
            search.ORDER: round(3 - 2 * self.setups),
            search.SWAP: round(1 - self.setups),
        }
        self.menu = np.repeat(list(shares), list(shares.values()))

    def temperature(self, begun: float, effort: int) -> float:
        """In ticks, once a share of a walk is over."""
        length = min(1.0, effort / (LONG_WALK * self.timer.operations)) ** 0.5
        hottest = HOTTEST + SETUP_HEAT * self.setups * length
        return self.timer.mean_operation * hottest * (COOLEST / hottest) ** begun

    def run(
        self,
        best: Solution,
        current: Solution,
        temperature: float,
        work: int,
        shortening: bool = False,
        allowed: np.ndarray | None = None,
    ) -> tuple[Solution, Solution]:
        """Anneal at one temperature; return the best solution and the current one.

        While `shortening`, the objective may not get worse. Moves begin at the `allowed` operations, by default at all.
        """
        timer, size = self.timer, self.timer.operations
        aim = aim_of(timer.plant, best, 1 + int(temperature), timer.mean_operation, shortening)
        timer.evaluate(current.vector)
        timer.schedule.by_time[:] = timer.sorted(timer.loaded("key"))
        allowed = np.arange(size) if allowed is None else allowed
        menu = search.Menu(self.menu, self.reach, allowed.astype(np.int32), np.empty(size + 1, np.int32))
        record = float(best.objective), int(best.cost[2] if timer.plant.breaks_ties else best.objective)
        found, seed = np.empty((2, size), np.int64), seed_from(self.rng)
        improved = search.anneal(
            timer.layout, timer.schedule, aim, self.bench, menu, found, record, temperature, work, seed
        )
        current = timer.assemble(timer.loaded("mode"), timer.loaded("key"))
        if improved:
            best = better(best, timer.assemble(found[0], found[1]))
        return best, current


def _mean_setup(plant: Numbered) -> float:
    """Of those that depend on the sequence."""
    listed = np.array([np.mean(list(table.values())) if table else 0.0 for table in plant.changeovers])
    own = np.where(plant.family >= 0, plant.setup, 0)
    return float(np.maximum(listed[plant.machine], own[plant.operation]).mean())
