"""Simulated annealing over moves of single operations and of whole jobs. It supports every rule of a plant."""

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.searches.annealing import kernel
from operators.plant.searches.annealing.compound_moves import new_scratch
from operators.plant.searches.annealing.surrogate import surrogate_of
from operators.plant.searches.interface import LocalSearch
from operators.space import Space, Walk
from problems.plant.costs import PlantCost
from problems.plant.description.parts import Hours, Job, Machine, Operation
from problems.plant.model import Plant
from problems.plant.timing.numbered import Numbered
from problems.problem import Solution, better

# Temperatures are in what it costs to delay a mean job by a mean operation. All were fitted on generated plants.
HOTTEST, COOLEST = 1.2, 0.25
SETUP_TEMPERATURE = 3.3  # Added to the hottest where setups are long, since to split a run of one family costs much.
LONG_SETUPS = 0.33  # The mean setup, in mean operations, from which setups count as long.
LONG_WALK = 200_000  # Work for each operation. A shorter walk starts cooler, since it has less time to recover.
SHORTENING = 0.03  # The last share of a walk, in which it makes its best plan shorter.
TEMPERATURES = 40  # The fewest steps in which a walk cools.


class Annealing(LocalSearch):
    """Chooses the mix of moves and the temperatures, and leads a walk through them.

    Attributes
    ----------
    setups
        How much they matter, from 0 to 1.
    reach
        The most places along a machine that a shift rates.
    kinds
        Each kind of move, as often as it is to be drawn.
    """

    name = "annealing"
    rules = frozenset(
        {"alternative machines", "setups", "calendars", "waits", "release dates", "due dates", "assemblies", "a past"}
    )
    objectives = frozenset({"makespan", "tardiness", "late-jobs", "max-tardiness", "flow-time"})
    polishes = breaks_ties = True

    def __init__(self, space: Space, evaluator: Evaluator) -> None:
        super().__init__(space, evaluator)
        numbered = evaluator.plant.numbered
        self.scratch = new_scratch(evaluator.mean_duration)
        self.setups = min(1.0, evaluator.mean_setup / evaluator.mean_duration / LONG_SETUPS)
        self.reach = int(6 + 14 * self.setups)
        has_choices, has_families = len(numbered.operation) > evaluator.operations, len(numbered.families) > 1
        shares = {
            kernel.SHIFT: 40,
            kernel.TRANSFER: 20 if has_choices else 0,
            kernel.RUN: 10 if has_families else 0,
            kernel.REASSIGN: 2 if has_choices else 0,
            kernel.STRETCH: round(15 - 11 * self.setups),
            kernel.ORDER: round(3 - 2 * self.setups),
            kernel.SWAP: round(1 - self.setups),
        }
        self.kinds = np.repeat(list(shares), list(shares.values()))

    @property
    def patience(self) -> int:
        return int((10 + 200 * self.setups) * self.evaluator.operations**2) + 20_000

    def improve(self, walk: Walk) -> Walk:
        space, best, current = self.space, walk.best, walk.current
        work = max(1, min(space.slice, walk.effort - walk.age, walk.effort // TEMPERATURES))
        is_ending = walk.age + work > (1 - SHORTENING) * walk.effort
        shortening = self.evaluator.plant.breaks_ties and (is_ending or best.objective <= space.goal)
        if shortening and current.objective > best.objective:
            current = best
        best, current = self.run(best, current, self.cooling(walk.effort).at(walk.age / walk.effort), work, shortening)
        space.work += work
        return Walk(best, current, walk.effort, walk.effort if space.meets_goal(best) else walk.age + work)

    def cooling(self, effort: int) -> Cooling:
        """Return the temperatures of a walk of some effort, in ticks."""
        length = min(1.0, effort / (LONG_WALK * self.evaluator.operations)) ** 0.5
        hottest = HOTTEST + SETUP_TEMPERATURE * self.setups * length
        return Cooling(hottest, COOLEST).scaled(self.evaluator.mean_duration)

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
        evaluator, size = self.evaluator, self.evaluator.operations
        layout, schedule = evaluator.layout, evaluator.schedule
        surrogate = surrogate_of(evaluator.objective, best, 1 + int(temperature), shortening)
        evaluator.evaluate(current.vector)
        schedule.by_time[:] = evaluator.sorted(evaluator.loaded("key"))
        allowed = np.arange(size) if allowed is None else allowed
        moves = kernel.Neighbourhood(self.kinds, self.reach, allowed.astype(np.int32), np.empty(size + 1, np.int32))
        record = float(best.objective), int(PlantCost.of(best.cost).makespan)
        found, seed = np.empty((2, size), np.int64), seed_from(self.space.rng)
        improved = kernel.anneal(
            layout, schedule, surrogate, self.scratch, moves, found, record, temperature, work, seed
        )
        current = evaluator.assemble(evaluator.loaded("mode"), evaluator.loaded("key"))
        if improved:
            best = better(best, evaluator.assemble(*found))
        return best, current
