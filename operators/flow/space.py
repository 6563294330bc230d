"""The search space of permutation flow shops."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from operators import permutations
from operators.capabilities import PreferenceLists
from operators.chance import seed_from
from operators.cooling import Cooling
from operators.flow import beam, greedy, probes
from operators.flow.line import load, new_line
from operators.shop.graph import needs_64_bits
from operators.shop.layout import layout_of
from operators.shop.proofs import bounds
from operators.space import Share, Walk
from problems.problem import Solution
from problems.shop.flow_shop import FlowShop

COOLING = Cooling(0.08, 0.02)  # In mean durations.
GREEDY_SHARE = 0.2  # Of a long walk. The rest goes to beams.
LEVEL_SECONDS = 4e-5  # What a level of a beam costs beside its nodes, each of which counts as one try.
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
        self.reach = self.size  # Beams serve one long walk, which beats a population on all but small lines.

    @classmethod
    def miniature(cls, problem: FlowShop) -> FlowShop:
        bits = 64 if needs_64_bits(problem) else 32
        return FlowShop([[3, 2 ** (bits - 30)], [1, 4], [2, 2], [5, 1]], name=f"flowshop{bits}")

    def decode(self, sequence: np.ndarray) -> Solution:
        self.work += 2 + int(1e-5 * self.pace)
        order = np.array(sequence, np.int32)
        return Solution(order, (0, int(load(self.line, order))))

    def construct(self) -> Solution:
        """Insert the jobs one by one, those with the most work first, give or take some noise."""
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
        return self._iterate(walk, self.slice)

    def _iterate(self, walk: Walk, most: int) -> Walk:
        best, current = walk.best.vector.copy(), walk.current.vector.copy()
        temperature = self.shop.duration.mean() * COOLING.at(walk.age / walk.effort)
        limit = max(1, min(most, walk.effort - walk.age))
        tries = greedy.iterate(
            self.line, best, current, int(walk.best.objective), temperature, limit, seed_from(self.rng)
        )
        self.work += tries
        return walk._replace(best=self.decode(best), current=self.decode(current), age=walk.age + tries)

    @cached_property
    def beam_shop(self) -> beam.Shop:
        return beam.shop_of(self.shop)

    def improve_long(self, walk: Walk, share: Share) -> Walk:
        """Advance beam search and iterated greedy in turns. The latter goes on from whatever the beams find."""
        shop, until = self.beam_shop, self.work + (1 - GREEDY_SHARE) * self.slice
        probe = None if walk.memory is None else probes.Probe.unpacked(shop, walk.memory)
        while probe is None or (self.work < until and not self.meets_goal(walk.best)):
            if probe is None or probes.is_over(probe):
                probe = probes.next_probe(shop, probe, walk.best.objective, max(0, self.goal), self.rng)
            self.work += len(probe.beam.front) + 1 + int(LEVEL_SECONDS * self.pace)
            probe = probes.deepened(shop, probe, walk.best.objective)
            if probe.depth == self.size and len(probe.beam.front):
                found = self.decode(probe.beam.order[0])
                if found.cost < walk.best.cost:
                    walk = walk._replace(best=found, current=found)
                else:  # Its bounds leave out some release dates, so it has failed after all.
                    probe = probe._replace(beam=beam.new_beam(shop, 0))
        return self._iterate(walk._replace(memory=probe.packed()), int(GREEDY_SHARE * self.slice))

    def rehearse(self) -> None:
        super().rehearse()
        beam.descend(self.beam_shop, beam.root(self.beam_shop), 0, 1, 2.0**62, 1.0)

    def traits(self, solution: Solution) -> np.ndarray:
        return permutations.inverse(solution.vector)

    def distances(self, traits: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        return np.abs(np.array(others) - traits).sum(axis=1)

    def lower_bound(self) -> float:
        return bounds.lower_bound(layout_of(self.shop))
