"""The search space of permutation flow shops."""

from collections.abc import Sequence

import numpy as np

from operators import permutations
from operators.capabilities import PreferenceLists
from operators.chance import seed_from
from operators.flow import greedy
from operators.flow.line import load, new_line
from operators.shop.graph import needs_64_bits
from operators.shop.layout import layout_of
from operators.shop.proofs import bounds
from operators.space import Walk
from problems.problem import Solution
from problems.shop.flow_shop import FlowShop

HOTTEST, COOLEST = 0.08, 0.02  # In mean durations.
BUILDING_CELLS = 5e8  # What a first order may cost. Jobs beyond that go to its end as they come.


class FlowShopSpace(PreferenceLists):
    """A unit of work is one try: rating every place for one job."""

    def __init__(self, shop: FlowShop, rng: np.random.Generator) -> None:
        super().__init__(shop, rng)
        self.shop = shop
        self.line = new_line(shop)
        self.size = len(shop.jobs)
        self.pace = 1e9 / (200 + 1.1 * self.line.work.size)
        self.patience = 10 * self.size**3

    @classmethod
    def miniature(cls, problem: FlowShop) -> FlowShop:
        bits = 64 if needs_64_bits(problem) else 32
        return FlowShop([[3, 2 ** (bits - 30)], [1, 4], [2, 2], [5, 1]], name=f"flowshop{bits}")

    def decode(self, sequence: np.ndarray) -> Solution:
        self.work += 2 + int(1e-5 * self.pace)
        order = np.array(sequence, np.int32)
        return Solution(order, (0, int(load(self.line, order))))

    def construct(self) -> Solution:
        """The jobs with the most work are placed first, give or take some noise."""
        weight = self.shop.times.sum(axis=1) * self.rng.uniform(1, 1.2, self.size)
        order = np.argsort(-weight, kind="stable").astype(np.int32)
        placed = min(self.size, int((BUILDING_CELLS / len(self.line.work)) ** 0.5))
        greedy.build(self.line, order, placed, seed_from(self.rng))
        self.work += placed
        return self.decode(order)

    def perturb(self, solution: Solution, strength: int) -> Solution:
        order = solution.vector
        for _ in range(strength):
            order = permutations.insert(order, *permutations.two_places(self.size, self.rng))
        return self.decode(order)

    def blend(self, mother: Solution, father: Solution) -> Solution:
        start, stop = sorted(permutations.two_places(self.size, self.rng))
        return self.decode(permutations.crossover(mother.vector, father.vector, start, stop))

    def improve(self, walk: Walk) -> Walk:
        best, current = walk.best.vector.copy(), walk.current.vector.copy()
        heat = self.shop.duration.mean() * HOTTEST * (COOLEST / HOTTEST) ** (walk.age / walk.effort)
        limit = max(1, min(self.slice, walk.effort - walk.age))
        tries = greedy.iterate(self.line, best, current, int(walk.best.objective), heat, limit, seed_from(self.rng))
        self.work += tries
        return Walk(self.decode(best), self.decode(current), walk.effort, walk.age + tries)

    def traits(self, solution: Solution) -> np.ndarray:
        return permutations.inverse(solution.vector)

    def distances(self, traits: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        return np.abs(np.array(others) - traits).sum(axis=1)

    def lower_bound(self) -> float:
        return bounds.lower_bound(layout_of(self.shop))
