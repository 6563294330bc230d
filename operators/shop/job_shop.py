"""The search space of job shops."""

from functools import cached_property

import numpy as np

from operators import permutations
from operators.capabilities import BackJumps, CriticalBlocks, Proofs
from operators.chance import seed_from
from operators.shop.construction import decoders
from operators.shop.construction.dispatch import dispatch
from operators.shop.construction.starts import Starts
from operators.shop.graph import TAIL, machine_first_path, needs_64_bits, positions
from operators.shop.large import LargeShopSearch
from operators.shop.layout import Layout, mirrored
from operators.shop.local_search import back_jumps, windows
from operators.shop.proofs import shaving
from operators.shop.space import ShopSpace
from operators.space import SLICE_SECONDS, Share, Walk
from problems.problem import Solution
from problems.shop.model import JobShop, Shop

CROWDED = 4  # Jobs for each machine, from which one machine tends to decide the makespan.
NEAR_LOAD = 1.05  # A dispatched schedule this close to the heaviest load is a better start than a paced one.
LONGEST_QUEUE = 2000  # Operations on one machine. Active decoding is quadratic in them.
PROVABLE_UP_TO = 50_000  # Related pairs, as in a 50 x 20 shop.
STEP_NANOSECONDS = 5


class JobShopSpace(ShopSpace, CriticalBlocks, Proofs):
    def __init__(self, shop: Shop, rng: np.random.Generator) -> None:
        super().__init__(shop, rng)
        self.large: LargeShopSearch | None = None
        width = windows.usual_width(len(shop.jobs) + len(shop.machines))
        if self.size >= 2 * width and len(shop.jobs) < CROWDED * len(shop.machines):
            self.large = LargeShopSearch(self, width)
            self.patience, self.anneals = 20 * self.size, True
            self.reach = int(8 * (self.size / (2 * windows.NARROWEST)) ** 4)  # Annealing soon beats any population.

    @classmethod
    def miniature(cls, problem: Shop) -> Shop:
        bits = 64 if needs_64_bits(problem) else 32
        jobs = [[(0, 3), (1, 2), (2, 2 ** (bits - 30))], [(1, 4), (0, 1), (2, 2)], [(2, 1), (1, 3), (0, 2)]]
        return JobShop(jobs, name=f"jobshop{bits}")

    @cached_property
    def mirror(self) -> Layout:
        return mirrored(self.layout)

    @cached_property
    def rules(self) -> Starts:
        return Starts(self.layout)

    def construct(self) -> Solution:
        """Build a schedule in which all jobs advance at an even pace, or else one by dispatching.

        Tabu search gets furthest from an even pace, but on a large shop it has no time to make up for a poor start.
        """
        sequence = self.rules.paced(self.rng)
        dispatched = self._dispatch(-permutations.inverse(sequence) if self.large else self.rules.priorities(self.rng))
        near = dispatched.objective <= NEAR_LOAD * self.rules.heaviest
        if near or np.diff(self.layout.machine_first).max() > LONGEST_QUEUE:
            return dispatched
        paced = self.decode(sequence)
        return dispatched if self.large and dispatched.cost < paced.cost else paced

    def _dispatch(self, priorities: np.ndarray) -> Solution:
        """Dispatch forward and backward in turn while that gains, each time by the times of the last schedule."""
        best = self.evaluate(dispatch(self.layout, priorities))
        for turn in range(min(8, 1 + 10**6 // self.size)):
            self.charge(200 * self.size)
            if turn % 2:
                order = dispatch(self.layout, self.graph.time[TAIL, : self.size])
            else:
                order = self.size - 1 - dispatch(self.mirror, self.finishes()[::-1])[::-1]
            if (found := self.evaluate(order)).cost >= best.cost:
                break
            best = found
        return best

    def blend(self, mother: Solution, father: Solution) -> Solution:
        return self.evaluate(np.argsort(self.blend_keys(mother, father), kind="stable"))

    def improve(self, walk: Walk) -> Walk:
        return self.large.search_window(walk) if self.large else super().improve(walk)

    def improve_long(self, walk: Walk, share: Share) -> Walk:
        return self.large.improve_long(walk, share) if self.large else self.improve(walk)

    def news(self, walk: Walk) -> list[Solution]:
        return [self.large.in_time(walk.current) if self.large else walk.best]

    def join(self, walk: Walk, other: Solution, share: Share, sender: int | None) -> Walk:
        if self.large:
            return self.large.join(walk, other, share, sender)
        return Walk.start(other, walk.effort) if other.cost < walk.best.cost else walk

    def rehearse(self) -> None:
        super().rehearse()
        LargeShopSearch(self, self.size).anneal(self.construct().vector, 0.0, 1)

    @cached_property
    def proof_share(self) -> float:
        """The share of the work for proofs. One is likely up to 10 x 10, and beyond that only a better bound."""
        if self.pairs > PROVABLE_UP_TO:
            return 0.0
        return 0.25 * min(1.0, 100 / self.size) ** 2

    def cases(self) -> list[np.ndarray]:
        return [shaving.root(self.layout)]

    def refute(self, cases: list[np.ndarray], objective: int) -> Solution | None:
        starts, steps = shaving.explore(self.layout, cases, objective, int(SLICE_SECONDS / 4 * 1e9 / STEP_NANOSECONDS))
        self.charge(100_000 + steps * STEP_NANOSECONDS)
        return None if starts is None else self.evaluate(np.argsort(starts, kind="stable"))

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
        """For each machine's anchor node, the index at which that machine's preference list begins."""
        return np.pad(self.layout.machine_first, (self.size, 0)).astype(np.int32)

    def develop(self, preferences: np.ndarray) -> Solution:
        self.charge(10_000 + 3 * self.size * len(self.layout.release))
        order, place = np.empty(self.size, np.int32), permutations.inverse(preferences)
        decoders.giffler_thompson(self.layout, decoders.new_front(self.layout), place, order)
        return self.evaluate(order)

    @property
    def callers(self) -> np.ndarray:
        return self.layout.job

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
