"""Skerry's own search: the family's best local search inside a population that keeps its distance."""

from dataclasses import dataclass
from typing import Any, ClassVar

from islands.algorithm import EPOCH_SECONDS
from islands.improver import Improver
from islands.parameters import Parameters, parameter
from islands.population import Population
from islands.prover import Prover
from operators.capabilities import Proofs
from operators.space import Share, Walk
from problems.problem import Solution

AMPLE, LARGEST = 30, 100  # Sizes of the population.
GROWTH = 0.55  # Members for the root of the number of local searches.
KICK = 10  # The random changes that a lone member gets in place of a partner.
FEW = 10  # Local searches. An island that can afford fewer makes one long one.
BROOD = 64  # The children of all peers in one epoch. They cannot build on each other, so more would add little.
GENERATIONS = 12  # The fewest local searches that an island is to have time for, however many peers it has.
TURN_SECONDS = 1  # How long peers that take one walk keep to their parts of a solution.
HALFWAY = 0.5  # The progress at which the population is set aside, for a next cycle to go on from.


@dataclass(frozen=True)
class MemeticParameters(Parameters):
    size: int = parameter(0, "members of the population; 0 fits it to the problem and the time", 0, 500)
    effort: float = parameter(1.0, "length of each local search, relative to the problem's own measure", 0.001, 1e6)
    spacing: float = parameter(0.5, "first least distance between members, as a share of their mean distance", 0, 2)
    alone: float = parameter(0.6, "outside the pool topology, the share of the run before it sends migrants", 0, 1)
    proof: float = parameter(1.0, "work on proving a lower bound, relative to the problem's own measure", 0, 1000)


class Memetic(Improver):
    """Blend two members, improve the child, and let it compete.

    Members must keep a distance that shrinks to nothing as time runs out, so the search explores for as long as it
    can afford to and converges just in time. Peers each hold a copy of one population, which all their children
    compete for, so more islands mean more generations.
    """

    name = "memetic"
    presets: ClassVar = {"tuned": MemeticParameters()}
    reserve: tuple[Solution, ...] = ()  # The population as it was halfway, good but not yet converged.
    heirs: tuple[Solution, ...] = ()  # The last cycle's reserve, which has yet to join this one's founders.
    lone = False  # The walk under way lasts the whole run.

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
        self.heirs, self.reserve = self.reserve, ()

    def step(self, progress: float) -> Solution:
        if self.progress < HALFWAY <= progress and self.size > 1:
            self.reserve = tuple(self.population.members)
        share = self.params.proof * self.space.proof_share if isinstance(self.space, Proofs) else 0
        best = next(iter(self.population.members), None)
        if best is None or self.space.meets_goal(best) or self.prover.work >= share * self.space.work:
            return super().step(progress)
        if found := self.prover.step(self.space, best):
            self._admit(found)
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
        self.lone = self.budget < FEW * effort * self.space.reach and not self.params.size
        if self.lone:
            effort = FEW * self.budget  # One search that lasts the whole run does better than a few short ones.
            child = min([child, *members[:1]], key=lambda start: start.cost) if not self.founders else child
        return Walk.start(child, effort * (1 if self.spread is None else self.depth))

    def improve(self, walk: Walk) -> Walk:
        before = self.space.work
        walk = self.space.improve_long(walk, self._share()) if self.lone else self.space.improve(walk)
        if self.spread is None:
            self.founding_work += self.space.work - before
        return walk

    def _share(self) -> Share:
        turn = int(self.progress * self.budget / (TURN_SECONDS * self.space.pace))
        return Share(self.progress, self.place, self.peers, turn, self.budget)

    def absorb(self, solution: Solution) -> None:
        self.founders += self.spread is None
        if not self.params.size:
            self._fit_to_budget()
        self._admit(solution)
        if self.spread is None and len(self.population) >= self.size:
            self.size, self.spread = len(self.population), self.population.spread()
            for heir in self.heirs:
                self._admit(heir)
            self.heirs = ()

    def _fit_to_budget(self) -> None:
        """The more local searches all peers together can pay for, the more members they can bring to converge."""
        peers = 1 if self.lone else self.peers
        search_cost = max(1, self.founding_work) / self.founders
        searches = self.budget / search_cost
        wanted = GROWTH * (peers * searches) ** 0.5
        brood = peers * EPOCH_SECONDS * self.space.pace / search_cost if peers > 1 else 0
        # Beyond an ample size, and beyond a full brood, work goes to longer searches.
        self.depth = max(1.0, wanted / AMPLE, min(brood / BROOD, searches / GENERATIONS))
        if self.spread is None:
            self.size = max(1, min(LARGEST, round(wanted / self.depth**0.5)))

    def elites(self) -> list[Solution]:
        return self.population.members + ([self.walk.best] if self.walk and self.spread is None else [])

    def emigrants(self) -> list[Solution]:
        """Neighbours that mix from the start settle in one valley. Peers keep their distance together."""
        if self.walk and self._walks_with_peers():
            return self.space.news(self.walk)
        is_silent = self.peers == 1 and self.size > 1 and self.progress < self.params.alone
        return [] if is_silent else self.elites()

    def receive(self, migrant: Solution) -> bool:
        return self.hear(migrant, None)

    def hear(self, migrant: Solution, sender: int | None) -> bool:
        if (walk := self.walk) and self._walks_with_peers():
            self.walk = self.space.join(walk, migrant, self._share(), sender)
            return self.walk is not walk
        return self._admit(migrant)

    def _walks_with_peers(self) -> bool:
        return self.lone and self.peers > 1

    def _admit(self, solution: Solution) -> bool:
        spacing = max(1.0, self.params.spacing * (self.spread or 0) * (1 - self.progress))
        return self.population.admit(solution, self.size, spacing)

    def diversity(self) -> float | None:
        if self.lone and self.walk:
            return None
        return min(1.0, self.population.spread() / self.spread) if self.spread else 1.0

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"population": self.population.members, "prover": vars(self.prover)}

    def restore(self, state: dict[str, Any]) -> None:
        population, prover = Population(self.space, state["population"]), Prover(**state["prover"])
        super().restore(state | {"population": population, "prover": prover})
