"""The search space of open shops."""

from functools import cached_property

import numpy as np

from operators.shop.construction import open_builders
from operators.shop.construction.decoders import new_front
from operators.shop.graph import needs_64_bits
from operators.shop.proofs import exact
from operators.shop.space import ShopSpace
from operators.space import Walk
from problems.problem import Solution, better
from problems.shop.model import OpenShop, Shop

EXACT_UP_TO = 17_000  # Related pairs, which a 20 x 20 shop stays below. Beyond, one descent outlasts a slice.
STEP_NANOSECONDS = 6
LEAST_STEPS = 5_000_000
FIRST_FAILURES = 50


class OpenShopSpace(ShopSpace):
    """Large open shops mostly meet their bound by dense construction and tabu search. Small, square ones are the hard
    ones, and there a complete search that stays near the current schedule is the local search."""

    def __init__(self, shop: Shop, rng: np.random.Generator) -> None:
        super().__init__(shop, rng)
        self.calendar = open_builders.new_calendar(self.layout)
        self.small = self.pairs <= EXACT_UP_TO
        if self.small:
            self.patience = 200 * self.size

    @classmethod
    def miniature(cls, problem: Shop) -> Shop:
        bits = 64 if needs_64_bits(problem) else 32
        return OpenShop([[(0, 3), (1, 2 ** (bits - 30))], [(0, 1), (1, 4)]], name=f"openshop{bits}")

    def construct(self) -> Solution:
        self.charge(self.size * (50 + 2 * len(self.layout.release)))
        return self.evaluate(
            open_builders.dense(self.layout, self.rng.uniform(1 - self.rng.random() ** 2, 1, self.size))
        )

    def blend(self, mother: Solution, father: Solution) -> Solution:
        return self.decode(np.argsort(self.blend_keys(mother, father), kind="stable"))

    def decode(self, sequence: np.ndarray) -> Solution:
        self.charge(10_000 + self.size * (60 + 3 * self.size**0.5))
        starts = np.empty(self.size, np.int64)
        open_builders.fill_gaps(self.layout, self.calendar, np.array(sequence, np.int32), starts)
        return self.evaluate(np.argsort(starts, kind="stable"))

    def decode_densely(self, sequence: np.ndarray) -> Solution:
        """Decode a sequence into a non-delay schedule, or an active one if that is better.

        Not every optimum is free of delay.
        """
        self.charge(10_000 + self.size**2)
        order = np.empty(self.size, np.int32)
        open_builders.without_delay(self.layout, new_front(self.layout), np.array(sequence, np.int32), order)
        return better(self.evaluate(order), self.decode(sequence))

    @cached_property
    def bound(self) -> float:
        return self.lower_bound()

    @cached_property
    def solver(self) -> tuple[exact.Model, exact.Tree]:
        model = exact.new_model(self.layout, self.ordered)
        return model, exact.new_tree(model)

    def improve(self, walk: Walk) -> Walk:
        return self._tighten(walk) if self.small else super().improve(walk)

    def _tighten(self, walk: Walk) -> Walk:
        """Look for a shorter schedule near the best. The walk remembers the weights of the pairs."""
        model, tree = self.solver
        weight = self.rng.uniform(1, 1.2, len(model.ends)) if walk.memory is None else walk.memory.copy()
        best, failures, age, end = walk.best, FIRST_FAILURES, walk.age, self.work + self.slice
        limit = max(LEAST_STEPS, 4 * self.size * len(model.ends))  # Enough for a few descents.
        while self.work < end and age < walk.effort and not self.meets_goal(best):
            before, guide = self.work, self.starts(best).astype(np.int64)
            # While it goes well, aim halfway to the bound.
            horizon = (
                int(best.objective) - 1 if age else int(min(best.objective - 1, (best.objective + self.bound) // 2))
            )
            outcome, steps = exact.search(model, tree, horizon, guide, weight, failures, limit)
            self.charge(steps * STEP_NANOSECONDS)
            age, failures = age + self.work - before, failures * 5 // 4
            if outcome == exact.FOUND:
                best, age, failures = self.decode(np.argsort(guide, kind="stable")), 0, FIRST_FAILURES
            elif outcome == exact.REFUTED:
                self.raise_bound(max(horizon + 1, self.bound))
        return Walk(best, best, walk.effort, walk.effort if self.meets_goal(best) else age, weight)

    def rehearse(self) -> None:
        super().rehearse()
        self.warm_up_searches()

    def warm_up_searches(self) -> None:
        """Call both local searches once, since the size of a shop decides which it takes."""
        self.goal, walk = -np.inf, Walk.start(self.construct(), 1)
        self._tighten(walk)
        super().improve(walk)
