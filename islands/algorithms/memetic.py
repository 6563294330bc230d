"""Skerry's own search: the family's best local search inside a population that keeps its distance."""

from dataclasses import dataclass
from typing import Any, ClassVar

from islands.algorithm import Algorithm
from islands.parameters import Parameters, parameter
from islands.population import Population
from operators.space import Walk
from problems.problem import Solution


@dataclass(frozen=True)
class MemeticParameters(Parameters):
    size: int = parameter(0, "members of the population; 0 fits it to the problem and the time", 0, 500)
    effort: float = parameter(1.0, "length of each local search, relative to the problem's own measure", 0.001, 1e6)
    spacing: float = parameter(0.5, "first least distance between members, as a share of their mean distance", 0, 2)


class Memetic(Algorithm):
    """Blend two members, improve the child, and let it compete.

    Members must keep a distance that shrinks to nothing as time runs out, so the search explores for as long as it
    can afford to and converges just in time.
    """

    name = "memetic"
    presets: ClassVar = {"tuned": MemeticParameters()}

    def start(self) -> None:
        self.population = Population(self.space)
        self.walk: Walk | None = None
        self.spread = 0.0  # The mean distance when the population first filled.
        self.progress = 0.0

    def step(self, progress: float) -> Solution:
        if progress < self.progress - 0.5:  # A new cycle: the best stays, and the rest is drawn afresh.
            self.population, self.spread = Population(self.space, self.population.members[:1]), 0.0
        self.progress = progress
        walk = self.space.improve(self.walk or Walk.start(self._child(), self.effort))
        self.walk = None if walk.done else walk
        if walk.done:
            self.receive(walk.best)
        return walk.best

    @property
    def size(self) -> int:
        searches = self.budget / self.space.patience
        return self.params.size or int(min(60, max(2, 0.2 * searches**0.5)))

    @property
    def effort(self) -> float:
        return self.params.effort * self.space.patience

    def _child(self) -> Solution:
        members = self.population.members
        if len(members) < self.size:
            return self.space.construct()
        if len(members) == 1:
            return self.space.perturb(members[0], 10)
        mother, father = self.rng.choice(len(members), 2, replace=False)
        return self.space.blend(members[mother], members[father])

    def elites(self) -> list[Solution]:
        return self.population.members

    def receive(self, migrant: Solution) -> bool:
        if not self.spread and len(self.population) >= self.size:
            self.spread = self.population.spread()
        spacing = max(1.0, self.params.spacing * self.spread * (1 - self.progress))
        return self.population.admit(migrant, self.size, spacing)

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"population": self.population.members}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state | {"population": Population(self.space, state["population"])})
