"""The search space of job shops."""

from functools import cached_property

import numpy as np

from operators import permutations
from operators.capabilities import BackJumps, CriticalBlocks
from operators.chance import seed_from
from operators.shop import back_jumps, decoders
from operators.shop.dispatch import dispatch
from operators.shop.graph import machine_first_path, needs_64_bits, positions
from operators.shop.layout import Layout, mirrored
from operators.shop.space import ShopSpace
from problems.problem import Solution
from problems.shop import JobShop, Shop


class JobShopSpace(ShopSpace, CriticalBlocks):
    @classmethod
    def miniature(cls, problem: Shop) -> Shop:
        bits = 64 if needs_64_bits(problem) else 32
        jobs = [[(0, 3), (1, 2), (2, 2 ** (bits - 30))], [(1, 4), (0, 1), (2, 2)], [(2, 1), (1, 3), (0, 2)]]
        return JobShop(jobs, name=f"jobshop{bits}")

    @cached_property
    def mirror(self) -> Layout:
        return mirrored(self.layout)

    def construct(self) -> Solution:
        """Dispatch forward and backward, longest remaining tail first, with a noise that differs by job."""
        self.charge(300 * self.size)
        found = []
        for layout in (self.layout, self.mirror):
            noise = self.rng.uniform(1 - self.rng.random() ** 2, 1, len(layout.release))[layout.job]
            order = dispatch(layout, (layout.tail * noise * 64).astype(np.int64))
            found.append(self.evaluate(order if layout is self.layout else self.size - 1 - order[::-1]))
        return min(found, key=lambda solution: solution.cost)

    def blend(self, mother: Solution, father: Solution) -> Solution:
        return self.evaluate(np.argsort(self.blend_keys(mother, father), kind="stable"))

    def decode(self, sequence: np.ndarray) -> Solution:
        """Decode actively. The vector comes sorted by completion time."""
        self.charge(10_000 + self.size * (60 + len(self.layout.release) // 4))
        busy, finish = np.empty((self.size, 2), np.int64), np.empty(self.size, np.int64)
        decoders.fill_gaps(self.layout, decoders.new_front(self.layout), np.array(sequence, np.int32), busy, finish)
        return self.evaluate(np.argsort(finish, kind="stable"))

    @property
    def list_bounds(self) -> np.ndarray:
        return self.layout.machine_first

    def preferences(self, sequence: np.ndarray) -> np.ndarray:
        return sequence[np.argsort(self.layout.machine[sequence], kind="stable")].astype(np.int32)

    def places(self, solution: Solution) -> np.ndarray:
        places = np.empty((1, self.size), np.int32)
        positions(self.graph, solution.vector, self.first_places.copy(), places)
        return places[0]

    @cached_property
    def first_places(self) -> np.ndarray:
        """By node: for a machine's anchor, where its list begins."""
        return np.pad(self.layout.machine_first, (self.size, 0)).astype(np.int32)

    def develop(self, preferences: np.ndarray) -> Solution:
        self.charge(10_000 + 3 * self.size * len(self.layout.release))
        order, place = np.empty(self.size, np.int32), permutations.inverse(preferences)
        decoders.giffler_thompson(self.layout, decoders.new_front(self.layout), place, order)
        return self.evaluate(order)

    def blocks(self, solution: Solution) -> list[np.ndarray]:
        self.evaluate(solution.vector)
        path = self.tabu.path.ops[: machine_first_path(self.graph, self.tabu.path.ops)][::-1].astype(np.int32)
        runs = np.split(path, np.flatnonzero(np.diff(self.layout.machine[path])) + 1)
        return [run for run in runs if len(set(self.layout.job[run].tolist())) > 1]

    def insert(self, solution: Solution, operation: int, target: int) -> np.ndarray:
        self.charge(10_000 + 5 * self.size)
        sequence, job = solution.vector.copy(), self.layout.job
        origin, goal = permutations.inverse(sequence)[[operation, target]]
        span = sequence[min(origin, goal) : max(origin, goal) + 1]
        trailing = (job[span] == job[operation]) == (origin < goal)
        span[:] = np.concatenate([span[~trailing], span[trailing]])
        return sequence

    def swap_at_border(self, solution: Solution) -> Solution:
        self.evaluate(solution.vector)
        self.work += 5
        return self.loaded(back_jumps.random_neighbour(self.graph, self.tabu, seed_from(self.rng)))

    def descend(self, solution: Solution) -> Solution:
        self.evaluate(solution.vector)
        makespan, steps = back_jumps.descend(self.graph, self.tabu, self.slice, seed_from(self.rng))
        self.work += 4 * steps
        return self.loaded(makespan)

    def back_jump_search(self, solution: Solution, params: BackJumps) -> Solution:
        best, memory = self.evaluate(solution.vector).vector, back_jumps.new_memory(self.size, params)
        record, steps = back_jumps.search(self.graph, self.tabu, memory, params, best, seed_from(self.rng))
        self.work += 2 * steps
        return Solution(best, (0, record))
