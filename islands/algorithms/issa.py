"""ISSA. Chen and Cai (2025): An improved salp swarm algorithm for collaborative scheduling of discrete manufacturing
logistics with multiple depots."""

from dataclasses import dataclass
from math import exp
from typing import Any, ClassVar

import numpy as np

from islands.parameters import parameter
from islands.published import AS_PUBLISHED, Published, PublishedParameters, by_cost
from operators import permutations
from operators.capabilities import LargeNeighbourhood, Sequences
from operators.cooling import Cooling
from operators.space import Walk
from problems.problem import Solution

NEIGHBOURS = permutations.swap, permutations.reverse, permutations.insert
FOOD = -1  # Its place among the genes.


@dataclass(frozen=True)
class IssaParameters(PublishedParameters):
    salps: int = parameter(10, "the population size P", 1, 1000)
    displacement: float = parameter(0.7, "the chance that the leader mutates by displacement, not by shift", 0, 1)
    one_point: float = parameter(0.6, "the chance that a follower crosses at one point, not two", 0, 1)
    temperature: float = parameter(0.005, "T0, as a share of the best objective", 0, 100)
    cooling: float = parameter(0.05, "the last temperature as a share of T0", 1e-9, 1)
    neighbours: int = parameter(5, "in the paper's search: neighbours that annealing judges for each salp", 1, 10**4)
    rebuilds: int = parameter(100, "on routes: steps of the paper's large neighbourhood search", 1, 10**6)


class Issa(Published):
    """A chain of permutations: the leader mutates the food, each follower crosses with the salp before it."""

    name = "issa"
    needs = (Sequences,)
    paper_needs = ()
    presets: ClassVar = {
        "tuned": IssaParameters(),
        "paper": IssaParameters(iterations=300, temperature=0.003, **AS_PUBLISHED),
    }

    def start(self) -> None:
        super().start()
        self.chain: list[Solution] = []
        self.salp = 0
        self.genes: dict[int, np.ndarray] = {}  # By salp. Without any, a salp has the sequence of its solution.

    def restore(self, state: dict[str, Any]) -> None:
        super().restore({"genes": {}} | state)

    def propose(self) -> Walk | Solution:
        if len(self.chain) < self.params.salps:  # Line 1
            heuristic = self.params.start == "heuristic"
            moved = self.space.construct() if heuristic else self.space.decode(self.rng.permutation(self.space.size))
        elif self.routes_only:  # Algorithm 2, lines 7 to 10
            moved = self.chain[self.salp] = self._follow()
        elif not self.fast:
            moved = self._breed_and_anneal()
        else:
            sequence = self._mutate() if self.salp == 0 else self._cross()
            neighbour = NEIGHBOURS[int(3 * self.rng.random())](sequence, *self._places())  # Line 18
            moved = min(self.space.decode(neighbour), self.space.decode(sequence), key=by_cost)
        if self.fast:
            return self.polish(moved)
        if isinstance(self.space, LargeNeighbourhood):  # Algorithm 2, line 11
            return self.space.rebuild(moved, self.params.rebuilds)
        return moved

    def _breed_and_anneal(self) -> Solution:
        """Lines 6 to 19: the offspring takes the salp's place, and annealing then judges neighbours of it."""
        genes = self._mutate() if self.salp == 0 else self._cross()
        offspring = self.space.decode_densely(genes)
        fittest = offspring, genes
        for _ in range(self.params.neighbours):
            neighbours_genes = NEIGHBOURS[int(3 * self.rng.random())](genes, *self._places())
            if self._accepts(neighbour := self.space.decode_densely(neighbours_genes), offspring):
                genes, offspring = neighbours_genes, neighbour
                fittest = (offspring, genes) if offspring.cost <= fittest[0].cost else fittest
        offspring, genes = fittest
        self.genes[self.salp], self.chain[self.salp] = genes, offspring
        if self.best is None or offspring.cost < self.best.cost:
            self.genes[FOOD] = genes
        return offspring

    def _genes(self, salp: int) -> np.ndarray:
        if salp in self.genes:
            return self.genes[salp]
        return self.space.sequence(self.best if salp == FOOD else self.chain[salp])

    @property
    def routes_only(self) -> bool:
        """Whether Algorithm 2 takes the place of Algorithm 1."""
        return isinstance(self.space, LargeNeighbourhood) and self.space.rebuilds_all

    def absorb(self, solution: Solution) -> None:
        if self.fast or self.best is None or solution.cost < self.best.cost:  # Lines 21 and 22
            self.note(solution)
        if len(self.chain) < self.params.salps:
            self.chain.append(solution)
            return
        if solution is not self.chain[self.salp] and self._accepts(solution, self.chain[self.salp]):
            self.chain[self.salp] = solution
            self._forget_genes(self.salp)
        self.salp = (self.salp + 1) % len(self.chain)
        if self.salp == 0:
            self.end_iteration()

    def elites(self) -> list[Solution]:
        return super().elites() + self.chain

    def receive(self, migrant: Solution) -> bool:
        """A migrant takes the place of the worst salp, and is the food if it is the best."""
        if self.note(migrant):
            self.genes.pop(FOOD, None)
        worst = max(range(len(self.chain)), key=lambda salp: self.chain[salp].cost, default=None)
        if worst is None or len(self.chain) < self.params.salps:
            self.chain.append(migrant)
        elif migrant.cost < self.chain[worst].cost:
            self.chain[worst] = migrant
            self._forget_genes(worst)
        else:
            return False
        return True

    def _forget_genes(self, salp: int) -> None:
        """Drop a salp's genes, once its solution has come by other means and they no longer stand for it."""
        self.genes.pop(salp, None)
        if self.chain[salp] is self.best:
            self.genes.pop(FOOD, None)

    def _places(self) -> tuple[int, int]:
        return permutations.two_places(self.space.size, self.rng)

    def _mutate(self) -> np.ndarray:
        """Mutate the leader by displacement or shift (Algorithm 1, lines 7 to 10)."""
        mutation = permutations.swap if self.rng.random() < self.params.displacement else permutations.rotate
        return mutation(self._genes(FOOD), *self._places())

    def _cross(self) -> np.ndarray:
        """Cross a follower with the salp before it, at one point or two (lines 12 to 15)."""
        first, second = self._places()
        start, stop = (0, first + 1) if self.rng.random() < self.params.one_point else sorted((first, second))
        return permutations.crossover(self._genes(self.salp), self._genes(self.salp - 1), start, stop)

    def _follow(self) -> Solution:
        """Move a salp as section 3.3.2 does on routing: the leader to the food, a follower to the salp before it.

        The factor c0 stands on both sides of the leader's test, and cancels.
        """
        if self.salp > 0:
            return self.chain[self.salp - (self.rng.random() > 0.5)]
        c1 = 2 * exp(-((4 * self.maturity) ** 2))  # Equation 14
        return self.best if self.best is not None and c1 > 2 * self.rng.random() else self.chain[0]

    def _accepts(self, new: Solution, old: Solution) -> bool:
        """Metropolis's rule: accept what is no worse, and a worse objective with a chance that falls over time."""
        if new.cost <= old.cost or not self.space.same_rank(new, old):
            return new.cost <= old.cost
        scale = abs((self.best or old).objective)
        temperature = self.params.temperature * scale * Cooling(1.0, self.params.cooling).at(self.maturity)
        return temperature > 0 and self.rng.random() < exp((old.objective - new.objective) / temperature)
