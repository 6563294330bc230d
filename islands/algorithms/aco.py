"""ACO. Veierland (2017): Solving Job Shop Scheduling Problem Using Bio-Inspired Algorithms, after Blum and Sampels."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from islands.parameters import parameter
from islands.published import AS_PUBLISHED, Published, TabuParameters, by_cost
from operators.capabilities import Trails
from operators.space import Walk
from problems.errors import InputError
from problems.problem import Solution

MAX_PAIRS = 5_000_000
ANT_SHARE = 0.02  # Of a fast search, for an ordinary ant.


@dataclass(frozen=True)
class AcoParameters(TabuParameters):
    ants: int = parameter(4, "ants in a generation; 0 is the paper's max(10, operations / 10)", 0, 10_000)
    beta: float = parameter(10.0, "the power of the heuristic", 0, 100)
    rho: float = parameter(0.3, "the evaporation rate", 0, 1)
    non_delay: float = parameter(0.5, "the share of ants that build non-delay schedules", 0, 1)
    tau_initial: float = parameter(0.5, "the first pheromone value", 1e-6, 1)
    tau_min: float = parameter(0.001, "the least pheromone value", 1e-6, 1)
    tau_max: float = parameter(0.999, "the greatest pheromone value", 1e-6, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tau_min > self.tau_max:
            raise InputError(f"tau_min must be at most tau_max, not {self.tau_min} against {self.tau_max}.")


class Aco(Published):
    """Ants build solutions along pheromone that says which of two related operations should come first."""

    name = "aco"
    needs = (Trails,)
    presets: ClassVar = {
        "tuned": AcoParameters(effort=3.0, tau_min=0.01),
        "paper": AcoParameters(iterations=20, ants=0, rho=0.1, **AS_PUBLISHED),
    }

    @classmethod
    def refusal(cls, space: Any, params: Any) -> str | None:
        if not (reason := super().refusal(space, params)) and space.pairs > MAX_PAIRS:
            return f"would need pheromone on {space.pairs:,} pairs, and holds {MAX_PAIRS:,} at most"
        return reason

    def start(self) -> None:
        super().start()
        self.pheromone = np.full(self.space.pairs, self.params.tau_initial, np.float32)
        self.champion: Solution | None = None  # The best of this generation.
        self.ant = 0

    @property
    def ants(self) -> int:
        return self.params.ants or max(10, self.space.size // 10)

    def propose(self) -> Walk | Solution:
        if self.champion is not None and self.ant == self.ants:  # Step 3
            if self.fast:
                return self.polish(self.champion)
            return self.space.back_jump_search(self.champion, self.params.back_jumps)
        if self.iteration == 0 and self.params.start == "heuristic":
            built = self.space.construct()
        else:  # Step 1
            built = self.space.forage(self.pheromone, self.params.beta, self.rng.random() < self.params.non_delay)
        return self.polish(built, ANT_SHARE) if self.fast else self.space.descend(built)  # Step 2

    def absorb(self, solution: Solution) -> None:
        self.champion, self.ant = min(solution, self.champion or solution, key=by_cost), self.ant + 1
        if self.ant > self.ants:
            self.note(solution)
            self._deposit(self.params.rho)  # Step 4
            self.champion, self.ant = None, 0
            self.end_iteration()

    def receive(self, migrant: Solution) -> bool:
        """Accept a migrant if it is the best so far. It then becomes S*, and lays its trail at once."""
        if accepted := self.note(migrant):
            self._deposit(max(0.5, self.params.rho))
        return accepted

    def _deposit(self, rho: float) -> None:
        self.pheromone += np.float32(rho) * (self.space.footprint(self.best) - self.pheromone)  # Equations 3 and 4
        self.pheromone.clip(self.params.tau_min, self.params.tau_max, out=self.pheromone)
