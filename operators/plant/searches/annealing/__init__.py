"""Simulated annealing over moves of single operations and of whole jobs. It supports every rule of a machine."""

import numpy as np

from operators.capabilities import SeveralSearches
from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.tariff import Outcome
from operators.plant.searches.annealing import kernel
from operators.plant.searches.annealing.compound_moves import new_scratch
from operators.plant.searches.annealing.old_plan import old_plan_of
from operators.plant.searches.interface import MACHINE_RULES
from operators.plant.searches.steering import SteeredAnnealing, record_of
from problems.plant.costs import PlantCost
from problems.problem import Solution, better

LONG_SETUPS = 0.33  # The mean setup, in mean operations, from which setups count as long.


class Annealing(SteeredAnnealing):
    """Chooses the mix of moves.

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
    rules = MACHINE_RULES | {"pins"}
    uphill = Cooling(0.08, 0.01)

    def __init__(self, space: SeveralSearches, evaluator: Evaluator) -> None:
        super().__init__(space, evaluator)
        numbered = evaluator.plant.numbered
        self.scratch, self.old_plan = new_scratch(evaluator.mean_duration), old_plan_of(numbered)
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
        self.kinds_with_returns = np.append(self.kinds, [kernel.RETURN] * 15)

    @property
    def patience(self) -> int:
        return int((10 + 200 * self.setups) * self.evaluator.operations**2) + 20_000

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
        allowed = np.arange(size) if allowed is None else allowed
        kinds = self.kinds_with_returns if surrogate.change_price and self.old_plan.exists else self.kinds
        critical = np.empty(size + 1, np.int32)
        moves = kernel.Neighbourhood(kinds, self.reach, allowed.astype(np.int32), critical, self.old_plan)
        record, found, seed = record_of(best), np.empty((2, size), np.int64), seed_from(self.space.rng)
        evaluator.hold(current)
        plant = evaluator.layout, evaluator.schedule, surrogate, self.tariff
        outcome = kernel.anneal(*plant, self.scratch, moves, found, record, temperature, work, seed)
        current = evaluator.read_out()
        if outcome.record < record and outcome.record < PlantCost.of(current.cost):
            modes, keys = found
            cost = evaluator.plant.pricing.as_cost(PlantCost(*map(float, outcome.record)))
            return Solution(modes[evaluator.sorted(keys)].astype(np.int32), cost), current, outcome
        return better(best, current), current, outcome
