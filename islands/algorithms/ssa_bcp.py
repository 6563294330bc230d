"""SSA_BCP. Sun, Hu, Qian, Liu and Che: Salp Swarm Algorithm Based on Blocks on Critical Path for Reentrant Job Shop
Scheduling Problems."""

from dataclasses import dataclass
from math import exp
from typing import ClassVar

import numpy as np

from islands.parameters import parameter
from islands.published import AS_PUBLISHED, Published, PublishedParameters, by_cost
from operators import permutations
from operators.capabilities import Sequences
from operators.space import Walk
from problems.problem import Solution


@dataclass(frozen=True)
class SsaBcpParameters(PublishedParameters):
    salps: int = parameter(10, "the population size PS", 1, 1000)
    kicks: int = parameter(3, "random moves before each local search, ks", 0, 10_000)
    insert_share: float = parameter(0.8, "the share of kicks that insert; the others invert", 0, 1)
    bound: float = parameter(2.0, "keys lie between -bound and bound", 0.001, 1e6)


def rsov(keys: np.ndarray) -> np.ndarray:
    """Section 4.1: the ranks y of the keys. Decoding reads a rank as a call for the next operation of its job."""
    return permutations.inverse(np.argsort(keys, kind="stable"))


def keys_for(sequence: np.ndarray, bound: float) -> np.ndarray:
    """The way back: evenly spaced keys whose ranks are the sequence."""
    return bound * ((2 * sequence + 1) / len(sequence) - 1)


class SsaBcp(Published):
    """A chain of salps with real keys circles the best solution, the food, which a local search then improves."""

    name = "ssa_bcp"
    needs = (Sequences,)
    presets: ClassVar = {
        "tuned": SsaBcpParameters(effort=2.0),
        "paper": SsaBcpParameters(iterations=200, kicks=10, **AS_PUBLISHED),
    }

    def start(self) -> None:
        super().start()
        self.food = np.zeros(self.space.size)  # The keys of the best.
        self.leader = self.food  # Of the next salp: the keys of the one before it.
        self.salp, self.founded = 0, False

    def propose(self) -> Walk | Solution:
        if self.salp < self.params.salps:
            return self._move_salp() if self.founded else self._first_salp()
        kicked = self._kick()  # Step 9
        return self.polish(kicked) if self.fast else self._search_blocks(kicked)

    def absorb(self, solution: Solution) -> None:
        self.receive(solution)
        self.salp += 1
        if not self.founded and self.salp == self.params.salps:
            self.salp, self.founded = 0, True
        elif self.salp > self.params.salps:
            self.salp = 0
            self.end_iteration()

    def receive(self, migrant: Solution) -> bool:
        if accepted := self.note(migrant):  # Step 8
            self.food = keys_for(self.space.sequence(migrant), self.params.bound)
        return accepted

    def _first_salp(self) -> Solution:
        """Step 3."""
        if self.params.start == "heuristic":
            return self.space.construct()
        return self.space.decode(rsov(self.rng.uniform(-self.params.bound, self.params.bound, self.space.size)))

    def _move_salp(self) -> Solution:
        """Steps 4 to 6."""
        bound, size = self.params.bound, self.space.size
        if self.salp == 0 or self.rng.random() < 0.5:
            c1 = 2 * exp(-((4 * self.maturity) ** 2))  # Equation 11
            sign = np.where(self.rng.random(size) < 0.5, 1, -1)
            keys = self.food + sign * c1 * (2 * bound * self.rng.random(size) - bound)  # Equation 12
        else:
            keys = (self.leader + self.food) / 2  # Equation 13
        self.leader = keys.clip(-bound, bound)
        return self.space.decode(rsov(self.leader))

    def _kick(self) -> Solution:
        """Section 4.3, steps 1 and 2."""
        sequence = rsov(self.food)
        for _ in range(self.params.kicks):
            move = permutations.insert if self.rng.random() < self.params.insert_share else permutations.reverse
            sequence = move(sequence, *permutations.two_places(len(sequence), self.rng))
        return self.space.decode(sequence)

    def _search_blocks(self, solution: Solution) -> Solution:
        """Section 4.3, steps 3 to 6."""
        order, place, best = solution.vector, permutations.inverse(solution.vector), solution
        for block in self.space.blocks(solution):
            first, last, inside = block[0], block[-1], block[1:-1]
            for operation, targets in (
                (first, inside if len(inside) else block[1:]),  # NS1
                (last, inside if len(inside) else block[:1]),  # NS2
                (first, order[: place[first]]),  # NS3
                (last, order[place[last] + 1 :]),  # NS4
            ):
                if len(targets):
                    neighbour = self.space.insert(solution, operation, targets[self.rng.integers(len(targets))])
                    best = min(best, self.space.decode(neighbour), key=by_cost)
        return best
