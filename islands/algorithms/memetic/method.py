"""What the two methods of `memetic` share."""

from abc import abstractmethod
from typing import Any

from islands.improver import Improver
from islands.population import Population
from problems.problem import Solution

KICK = 10  # The random changes that a solution gets when it has no other to be blended with.


class Method(Improver):
    """A search that keeps its elites in a population, from which the other method can take over.

    Attributes
    ----------
    earlier_work
        What the island did before this cycle.
    """

    earlier_work = 0

    def start(self) -> None:
        self.population = Population(self.space)

    def new_cycle(self) -> None:
        if self.walk:
            self.admit(self.walk.best)
        best = self.population.members[:1]
        self.start()
        self.population, self.earlier_work = Population(self.space, best), self.space.work

    @abstractmethod
    def admit(self, solution: Solution) -> bool:
        """Let a solution compete for a place in the population; return whether it won one."""

    def receive(self, migrant: Solution) -> bool:
        return self.admit(migrant)

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"population": self.population.members}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state | {"population": Population(self.space, state["population"])})
