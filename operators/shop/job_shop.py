"""The search space of job shops."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.shop import bounds, tabu
from operators.shop.dispatch import dispatch
from operators.shop.graph import FINISH, load, needs_64_bits, new_graph, positions
from operators.shop.layout import Layout, layout_of, mirrored
from operators.space import Space, Walk
from problems.problem import Solution
from problems.shop import JobShop, Shop


class JobShopSpace(Space):
    """A unit of work is one tabu move."""

    def __init__(self, shop: Shop, rng: np.random.Generator) -> None:
        super().__init__(shop, rng)
        self.layout, self.graph, self.tabu = layout_of(shop), new_graph(shop), tabu.new_tabu(shop.size)
        self.pace = 8e8 / (600 + shop.size)
        self.patience = max(min(4000, 30 * shop.size), 4 * shop.size)

    @classmethod
    def miniature(cls, problem: Shop) -> Shop:
        bits = 64 if needs_64_bits(problem) else 32
        jobs = [[(0, 3), (1, 2), (2, 2 ** (bits - 30))], [(1, 4), (0, 1), (2, 2)], [(2, 1), (1, 3), (0, 2)]]
        return JobShop(jobs, name=f"jobshop{bits}")

    @cached_property
    def mirror(self) -> Layout:
        return mirrored(self.layout)

    def evaluate(self, order: np.ndarray) -> Solution:
        """Return the solution that starts the operations in a topological order, and leave it in the graph."""
        self.work += 10
        order = np.array(order, np.int32)
        return Solution(order, (0, load(self.graph, order)))

    def loaded(self, makespan: int) -> Solution:
        return Solution(self.graph.order.astype(np.int32), (0, makespan))

    def starts(self, solution: Solution) -> np.ndarray:
        self.evaluate(solution.vector)
        return (self.graph.time[FINISH] - self.graph.duration)[: self.size]

    def construct(self) -> Solution:
        """Dispatch forward and backward, longest remaining tail first, with a noise that differs by job."""
        self.work += 200
        found = []
        for layout in (self.layout, self.mirror):
            noise = self.rng.uniform(1 - self.rng.random() ** 2, 1, len(layout.release))[layout.job]
            order = dispatch(layout, (layout.tail * noise * 64).astype(np.int64))
            found.append(self.evaluate(order if layout is self.layout else self.size - 1 - order[::-1]))
        return min(found, key=lambda solution: solution.cost)

    def perturb(self, solution: Solution, strength: int) -> Solution:
        self.evaluate(solution.vector)
        self.work += strength
        return self.loaded(tabu.shake(self.graph, self.tabu, int(strength), seed_from(self.rng)))

    def blend(self, mother: Solution, father: Solution) -> Solution:
        """Sort by a weighted mean of the parents' start times. Each job has one weight, so its order needs no repair.

        A weight common to all jobs gives a child between its parents. Weights of their own move whole jobs, which
        tabu search hardly does.
        """
        by_job = self.rng.random(len(self.layout.release))
        weight = (np.full_like(by_job, self.rng.uniform(0.3, 0.7)), by_job, by_job.round())[self.rng.integers(3)]
        weight = weight[self.layout.job]
        keys = weight * self.starts(mother) + (1 - weight) * self.starts(father)
        return self.evaluate(np.argsort(keys, kind="stable"))

    def improve(self, walk: Walk) -> Walk:
        self.evaluate(walk.current.vector)
        best, goal = walk.best.vector.copy(), int(max(self.goal, 0))
        record, current, age, moves = tabu.search(
            self.graph,
            self.tabu,
            best,
            int(walk.best.objective),
            goal,
            walk.age,
            walk.effort,
            self.slice,
            seed_from(self.rng),
        )
        self.work += moves
        return Walk(Solution(best, (0, record)), self.loaded(current), walk.effort, age)

    def traits(self, solution: Solution) -> np.ndarray:
        places = np.empty((self.graph.axes, self.size), np.int32)
        positions(self.graph, solution.vector, np.zeros(len(self.graph.duration), np.int32), places)
        return places.ravel()

    def lower_bound(self) -> float:
        return bounds.lower_bound(self.layout)
