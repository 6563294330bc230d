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
    """Invert `rsov`: return evenly spaced keys whose ranks are the sequence."""
    return bound * ((2 * sequence + 1) / len(sequence) - 1)


class SsaBcp(Published):
    """A chain of salps with real keys circles the best solution, the food, which a local search then improves."""

    name = "ssa_bcp"
    needs = (Sequences,)
    presets: ClassVar = {
        "tuned": SsaBcpParameters(effort=2.0),
        "paper": SsaBcpParameters(iterations=200, kicks=10, **AS_PUBLISHED),
    }

    champion: tuple[Solution, np.ndarray | None] | None = None  # The best salp of this generation, and its keys.
    keys: np.ndarray | None = None  # Of the salp that was proposed last, if it came from keys.

    def start(self) -> None:
        super().start()
        self.champion = None
        self.food = np.zeros(self.space.size)  # The keys of the best.
        self.leader = self.food  # Of the next salp: the keys of the one before it.
        self.salp, self.founded = 0, False

    def propose(self) -> Walk | Solution:
        if self.salp < self.params.salps:
            return self._move_salp() if self.founded else self._first_salp()
        kicked = self._kick()  # Step 9
        return self.polish(kicked) if self.fast else Walk.start(kicked, 1)

    def improve(self, walk: Walk) -> Walk:
        """Advance the local search. The paper's goes over the blocks again for as long as that gains."""
        if self.fast:
            return super().improve(walk)
        found = self._search_blocks(walk.best)
        return Walk(found, found, 1, age=int(found.cost >= walk.best.cost))

    def absorb(self, solution: Solution) -> None:
        if self.salp == self.params.salps:  # Step 9
            self.receive(solution)
        elif self.champion is None or solution.cost <= self.champion[0].cost:
            self.champion = solution, self.keys
        self.salp += 1
        if self.salp == self.params.salps and self.champion is not None:  # Step 8
            best, keys = self.champion
            self.champion = None
            if self.note(best):
                self.food = self._keys_of(best) if keys is None else keys
        if not self.founded and self.salp == self.params.salps:
            self.salp, self.founded = 0, True
        elif self.salp > self.params.salps:
            self.salp = 0
            self.end_iteration()

    def receive(self, migrant: Solution) -> bool:
        if accepted := self.note(migrant):
            self.food = self._keys_of(migrant)
        return accepted

    def _keys_of(self, solution: Solution) -> np.ndarray:
        """Return keys that decode to a solution.

        Any rank of a job calls its next operation, so as in Table 1 a job's ranks come in no order.
        """
        sequence = self.space.sequence(solution)
        if self.fast:
            return keys_for(sequence, self.params.bound)
        shuffled = np.lexsort((self.rng.random(len(sequence)), self.space.callers))
        return np.sort(self.rng.uniform(-self.params.bound, self.params.bound, len(sequence)))[shuffled[sequence]]

    def _first_salp(self) -> Solution:
        """Draw a salp of the first population (step 3)."""
        if self.params.start == "heuristic":
            self.keys = None
            return self.space.construct()
        self.keys = self.rng.uniform(-self.params.bound, self.params.bound, self.space.size)
        return self.space.decode(rsov(self.keys))

    def _move_salp(self) -> Solution:
        """Move a leader around the food, or a follower towards it (steps 4 to 6)."""
        bound, size = self.params.bound, self.space.size
        if self.salp == 0 or self.rng.random() < 0.5:
            c1 = 2 * exp(-((4 * self.maturity) ** 2))  # Equation 11
            sign = np.where(self.rng.random(size) < 0.5, 1, -1)
            keys = self.food + sign * c1 * (2 * bound * self.rng.random(size) - bound)  # Equation 12
        else:
            keys = (self.leader + self.food) / 2  # Equation 13
        self.leader = self.keys = keys.clip(-bound, bound)
        return self.space.decode(rsov(self.leader))

    def _kick(self) -> Solution:
        """Perturb the food by random inserts and inversions (section 4.3, steps 1 and 2)."""
        sequence = rsov(self.food) if self.fast or self.best is None else self._by_completion(self.best)
        for _ in range(self.params.kicks):
            move = permutations.insert if self.rng.random() < self.params.insert_share else permutations.reverse
            sequence = move(sequence, *permutations.two_places(len(sequence), self.rng))
        return self.space.decode(sequence)

    def _by_completion(self, solution: Solution) -> np.ndarray:
        """Return the operations in the order in which they end, as decoding leaves them (section 4.1)."""
        return self.space.decode(self.space.sequence(solution)).vector

    def _search_blocks(self, solution: Solution) -> Solution:
        """Try NS1 to NS4 on each critical block (section 4.3, steps 3 to 6)."""
        best = solution
        for block in self.space.blocks(solution):
            first, last, inside = block[0], block[-1], block[1:-1]
            for operation, targets in (
                (first, inside if len(inside) else block[1:]),  # NS1
                (last, inside if len(inside) else block[:1]),  # NS2
            ):
                for target in targets:
                    best = self._try_insert(best, operation, target)
            if len(before := best.vector[: permutations.inverse(best.vector)[first]]):  # NS3
                best = self._try_insert(best, first, self.rng.choice(before))
            if len(after := best.vector[permutations.inverse(best.vector)[last] + 1 :]):  # NS4
                best = self._try_insert(best, last, self.rng.choice(after))
        return best

    def _try_insert(self, solution: Solution, operation: int, target: int) -> Solution:
        return min(solution, self.space.decode(self.space.insert(solution, operation, target)), key=by_cost)
