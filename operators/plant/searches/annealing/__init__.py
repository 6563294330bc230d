"""Simulated annealing over moves of single operations and of whole jobs. It supports every rule of a machine."""

import numpy as np

from operators.capabilities import SeveralSearches
from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.moves.neighbourhood import Mix
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.tariff import Outcome
from operators.plant.searches.annealing import kernel
from operators.plant.searches.interface import MACHINE_RULES
from operators.plant.searches.steering import SteeredAnnealing, record_of
from operators.space import Walk
from problems.plant.costs import PlantCost
from problems.problem import Solution, better


class Annealing(SteeredAnnealing):
    """Anneals the graph of machines and jobs."""

    name = "annealing"
    rules = MACHINE_RULES | {"pins"}
    uphill = Cooling(0.08, 0.01)

    def __init__(self, space: SeveralSearches, evaluator: Evaluator) -> None:
        super().__init__(space, evaluator)
        self.mix = Mix(evaluator)

    @property
    def patience(self) -> int:
        return int((10 + 200 * self.mix.setups) * self.evaluator.operations**2) + 20_000

    def steers(self, walk: Walk) -> bool:
        """Not if a walk is brief and all that a move can cost is the delay of some jobs.

        The plant then tells the temperature better than the handful of losses in one slice do.
        """
        return not self.is_brief(walk) or bool(self.mix.setups) or self.evaluator.objective.is_maximum

    def run(
        self,
        best: Solution,
        current: Solution,
        temperature: float,
        work: int,
        shortening: bool = False,
        allowed: np.ndarray | None = None,
    ) -> tuple[Solution, Solution, Outcome]:
        evaluator, size = self.evaluator, self.evaluator.operations
        surrogate = self.surrogates.beside(best, 1 + int(temperature), shortening)
        moves = self.mix.neighbourhood(surrogate, allowed)
        record, found, seed = record_of(best), np.empty((2, size), np.int64), seed_from(self.space.rng)
        evaluator.hold(current)
        plant = evaluator.layout, evaluator.schedule, surrogate, self.tariff
        outcome = kernel.anneal(*plant, moves, found, record, temperature, work, seed)
        current = evaluator.read_out()
        if outcome.record < record and outcome.record < PlantCost.of(current.cost):
            modes, keys = found
            cost = evaluator.plant.pricing.as_cost(PlantCost(*map(float, outcome.record)))
            return Solution(modes[evaluator.sorted(keys)].astype(np.int32), cost), current, outcome
        return better(best, current), current, outcome
