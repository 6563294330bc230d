"""Skerry's own search: the family's best local search inside a population that keeps its distance."""

from dataclasses import dataclass
from typing import Any, ClassVar

from islands.improver import Improver
from islands.parameters import Parameters, parameter
from islands.population import Population
from islands.prover import Prover
from operators.capabilities import Proofs
from operators.space import Walk
from problems.problem import Solution

AMPLE, LARGEST = 30, 100
GROWTH = 0.55
KICK = 10
FEW = 10


@dataclass(frozen=True)
class MemeticParameters(Parameters):
    size: int = parameter(0, "members of the population; 0 fits it to the problem and the time", 0, 500)
    effort: float = parameter(1.0, "length of each local search, relative to the problem's own measure", 0.001, 1e6)
    spacing: float = parameter(0.5, "first least distance between members, as a share of their mean distance", 0, 2)
    alone: float = parameter(0.6, "share of the run before a population sends migrants", 0, 1)
    proof: float = parameter(1.0, "work on proving a lower bound, relative to the problem's own measure", 0, 1000)


class Memetic(Improver):
    """Blend two members, improve the child, and let it compete.

    Members must keep a distance that shrinks to nothing as time runs out, so the search explores for as long as it
    can afford to and converges just in time.
    """

    name = "memetic"
    presets: ClassVar = {"tuned": MemeticParameters()}

    def start(self) -> None:
        self.population = Population(self.space)
        self.size = self.params.size or 1  # Until the first local search has shown what one costs.
        self.founders, self.founding_work, self.depth = 0, 0, 1.0
        self.spread: float | None = None  # The mean distance when the population first filled.
        self.prover = Prover()

    def new_cycle(self) -> None:
        best, prover = self.population.members[:1], self.prover
        self.start()
        self.population, self.prover = Population(self.space, best), prover

    def step(self, progress: float) -> Solution:
        share = self.params.proof * self.space.proof_share if isinstance(self.space, Proofs) else 0
        best = next(iter(self.population.members), None)
        if best is None or self.space.meets_goal(best) or self.prover.work >= share * self.space.work:
            return super().step(progress)
        if found := self.prover.step(self.space, best):
            self.receive(found)
        return found or best

    def propose(self) -> Walk:
        members = self.population.members
        if self.spread is None:
            child = self.space.construct()
        elif len(members) == 1:
            child = self.space.perturb(members[0], KICK)
        else:
            mother, father = self.rng.choice(len(members), 2, replace=False)
            child = self.space.blend(members[mother], members[father])
        effort = self.params.effort * self.space.patience
        if self.budget < FEW * effort and not self.params.size:
            effort = FEW * self.budget  # One search that lasts the whole run does better than a few short ones.
            child = min([child, *members[:1]], key=lambda start: start.cost) if not self.founders else child
        return Walk.start(child, effort * (1 if self.spread is None else self.depth))

    def improve(self, walk: Walk) -> Walk:
        before = self.space.work
        walk = self.space.improve(walk)
        if self.spread is None:
            self.founding_work += self.space.work - before
        return walk

    def absorb(self, solution: Solution) -> None:
        if self.spread is None and not self.params.size:
            # The more local searches the budget pays for, the more members it can bring to converge.
            self.founders += 1
            searches = self.budget * self.founders / max(1, self.founding_work)
            wanted = GROWTH * searches**0.5
            self.depth = max(1.0, wanted / AMPLE)  # Beyond an ample size, time goes to longer searches as well.
            self.size = max(1, min(LARGEST, round(wanted / self.depth**0.5)))
        self.receive(solution)
        if self.spread is None and len(self.population) >= self.size:
            self.size, self.spread = len(self.population), self.population.spread()

    def elites(self) -> list[Solution]:
        return self.population.members + ([self.walk.best] if self.walk and self.spread is None else [])

    def emigrants(self) -> list[Solution]:
        """Populations that mix from the start settle in one valley. A lone search has no diversity to lose."""
        return [] if self.size > 1 and self.progress < self.params.alone else self.elites()

    def receive(self, migrant: Solution) -> bool:
        spacing = max(1.0, self.params.spacing * (self.spread or 0) * (1 - self.progress))
        return self.population.admit(migrant, self.size, spacing)

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"population": self.population.members, "prover": vars(self.prover)}

    def restore(self, state: dict[str, Any]) -> None:
        population, prover = Population(self.space, state["population"]), Prover(**state["prover"])
        super().restore(state | {"population": population, "prover": prover})
