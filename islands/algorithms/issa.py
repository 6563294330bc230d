"""ISSA. Chen and Cai (2025): An improved salp swarm algorithm for collaborative scheduling of discrete manufacturing
logistics with multiple depots."""

from dataclasses import dataclass
from math import exp
from typing import ClassVar

import numpy as np

from islands.parameters import parameter
from islands.published import AS_PUBLISHED, Published, PublishedParameters, by_cost
from operators import permutations
from operators.capabilities import LargeNeighbourhood, Sequences
from operators.space import Walk
from problems.problem import Solution

NEIGHBOURS = permutations.swap, permutations.reverse, permutations.insert


@dataclass(frozen=True)
class IssaParameters(PublishedParameters):
    salps: int = parameter(10, "the population size P", 1, 1000)
    displacement: float = parameter(0.7, "the chance that the leader mutates by displacement, not by shift", 0, 1)
    one_point: float = parameter(0.6, "the chance that a follower crosses at one point, not two", 0, 1)
    temperature: float = parameter(0.005, "T0, as a share of the best objective", 0, 100)
    cooling: float = parameter(0.05, "the last temperature as a share of T0", 1e-9, 1)
    rebuilds: int = parameter(100, "on routes: steps of the paper's large neighbourhood search", 1, 10**6)


class Issa(Published):
    """A chain of permutations: the leader mutates the food, each follower crosses with the salp before it."""

    name = "issa"
    needs = (Sequences,)
    paper_needs = ()
    presets: ClassVar = {
        "tuned": IssaParameters(),
        "paper": IssaParameters(iterations=1000, salps=30, temperature=0.02, **AS_PUBLISHED),
    }

    def start(self) -> None:
        super().start()
        self.chain: list[Solution] = []
        self.salp = 0

    def propose(self) -> Walk | Solution:
        if len(self.chain) < self.params.salps:  # Line 1
            heuristic = self.params.start == "heuristic"
            moved = self.space.construct() if heuristic else self.space.decode(self.rng.permutation(self.space.size))
        elif self.routes_only:  # Algorithm 2, lines 7 to 10
            moved = self.chain[self.salp] = self._follow()
        else:
            sequence = self._mutate() if self.salp == 0 else self._cross()
            neighbour = NEIGHBOURS[int(3 * self.rng.random())](sequence, *self._places())  # Line 18
            moved = min(self.space.decode(neighbour), self.space.decode(sequence), key=by_cost)
        if self.fast:
            return self.polish(moved)
        if isinstance(self.space, LargeNeighbourhood):  # Algorithm 2, line 11
            return self.space.rebuild(moved, self.params.rebuilds)
        return moved

    @property
    def routes_only(self) -> bool:
        """Whether Algorithm 2 takes the place of Algorithm 1."""
        return isinstance(self.space, LargeNeighbourhood) and self.space.rebuilds_all

    def absorb(self, solution: Solution) -> None:
        self.note(solution)  # Lines 21 and 22
        if len(self.chain) < self.params.salps:
            self.chain.append(solution)
            return
        if self._accepts(solution, self.chain[self.salp]):  # Line 19
            self.chain[self.salp] = solution
        self.salp = (self.salp + 1) % len(self.chain)
        if self.salp == 0:
            self.end_iteration()

    def elites(self) -> list[Solution]:
        return super().elites() + self.chain

    def receive(self, migrant: Solution) -> bool:
        """A migrant takes the place of the worst salp, and is the food if it is the best."""
        self.note(migrant)
        worst = max(range(len(self.chain)), key=lambda salp: self.chain[salp].cost, default=None)
        if worst is None or len(self.chain) < self.params.salps:
            self.chain.append(migrant)
        elif migrant.cost < self.chain[worst].cost:
            self.chain[worst] = migrant
        else:
            return False
        return True

    def _places(self) -> tuple[int, int]:
        return permutations.two_places(self.space.size, self.rng)

    def _mutate(self) -> np.ndarray:
        """Lines 7 to 10."""
        mutation = permutations.swap if self.rng.random() < self.params.displacement else permutations.rotate
        return mutation(self.space.sequence(self.best), *self._places())

    def _cross(self) -> np.ndarray:
        """Lines 12 to 15."""
        own, ahead = (self.space.sequence(self.chain[salp]) for salp in (self.salp, self.salp - 1))
        start, stop = sorted(self._places())
        return permutations.crossover(own, ahead, 0 if self.rng.random() < self.params.one_point else start, stop)

    def _follow(self) -> Solution:
        """Section 3.3.2. The factor c0 stands on both sides of the leader's test, and cancels."""
        if self.salp > 0:
            return self.chain[self.salp - (self.rng.random() > 0.5)]
        c1 = 2 * exp(-((4 * self.maturity) ** 2))  # Equation 14
        return self.best if self.best is not None and c1 > 2 * self.rng.random() else self.chain[0]

    def _accepts(self, new: Solution, old: Solution) -> bool:
        if new.cost <= old.cost or new.cost[:-1] != old.cost[:-1]:
            return new.cost <= old.cost
        scale = abs((self.best or old).objective)
        temperature = self.params.temperature * scale * self.params.cooling**self.maturity
        return temperature > 0 and self.rng.random() < exp((old.objective - new.objective) / temperature)
