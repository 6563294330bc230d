"""What the search spaces of job shops and open shops share: everything that works on the disjunctive graph."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from operators import permutations
from operators.capabilities import DisjunctiveGraph, Mixture, PreferenceLists, Trails
from operators.chance import seed_from
from operators.shop.construction import ants, decoders
from operators.shop.graph import FINISH, JOB, MACHINE, load, new_graph, positions
from operators.shop.layout import layout_of
from operators.shop.local_search import bottleneck, mixed_tabu, tabu
from operators.shop.proofs import bounds
from operators.space import Walk
from problems.problem import Solution
from problems.shop.model import Shop

MOVE_OVERHEAD = 600  # What a tabu move costs beside retiming, in operations retimed.
CALL_NANOSECONDS = 8000  # From Python into a kernel and back.


class ShopSpace(PreferenceLists, Trails, DisjunctiveGraph):
    """A unit of work is one tabu move."""

    def __init__(self, shop: Shop, rng: np.random.Generator) -> None:
        super().__init__(shop, rng)
        self.ordered = shop.ordered
        self.layout = layout_of(shop)
        self.graph = new_graph(shop)
        self.tabu = tabu.new_tabu(shop.size)
        self.pace = 8e8 / (MOVE_OVERHEAD + shop.size)
        self.patience = max(min(4000, 30 * shop.size), 4 * shop.size)

    def charge(self, nanoseconds: float) -> None:
        """Count work other than tabu moves by its nominal time.

        Callers pass a kernel's running time as a formula in the shop's size. Its constants are nanoseconds, fitted
        to timings once. They only share out an epoch's work, and a replay needs them fixed more than exact.
        """
        self.work += 1 + int((nanoseconds + CALL_NANOSECONDS) * 1e-9 * self.pace)

    def evaluate(self, order: np.ndarray) -> Solution:
        """Return the solution that starts the operations in a topological order, and leave it in the graph."""
        self.charge(6 * self.size)
        order = np.array(order, np.int32)
        return Solution(order, (0, load(self.graph, order)))

    def loaded(self, makespan: int) -> Solution:
        return Solution(self.graph.order.astype(np.int32), (0, makespan))

    def starts(self, solution: Solution) -> np.ndarray:
        self.evaluate(solution.vector)
        return self.finishes() - self.graph.duration[: self.size]

    def finishes(self) -> np.ndarray:
        """Return each operation's finish, for the solution in the graph."""
        return self.graph.time[FINISH, : self.size]

    def sequence(self, solution: Solution) -> np.ndarray:
        self.charge(40 * self.size)
        return np.argsort(self.starts(solution), kind="stable").astype(np.int32)

    def perturb(self, solution: Solution, strength: int) -> Solution:
        """Swap neighbours on critical paths (N1)."""
        self.evaluate(solution.vector)
        self.work += int(strength)
        return self.loaded(tabu.shake(self.graph, self.tabu, int(strength), seed_from(self.rng)))

    def blend_keys(self, mother: Solution, father: Solution) -> np.ndarray:
        """Return a weighted mean of the parents' start times. Each job has one weight, so it keeps their order in it.

        A weight common to all jobs gives a child between its parents. Weights of their own move whole jobs, which
        tabu search hardly does.
        """
        self.charge(50 * self.size)
        by_job = self.rng.random(len(self.layout.release))
        kinds = (np.full_like(by_job, self.rng.uniform(0.3, 0.7)), by_job, by_job.round(), by_job.round())
        weight = kinds[self.rng.integers(len(kinds))][self.layout.job]
        return weight * self.starts(mother) + (1 - weight) * self.starts(father)

    def improve(self, walk: Walk) -> Walk:
        return self._advance(walk, tabu.search)

    def mixed_search(self, walk: Walk, params: Mixture) -> Walk:
        return self._advance(walk, mixed_tabu.search, params, np.zeros(mixed_tabu.HISTORY, np.int32))

    def _advance(self, walk: Walk, search: Callable[..., tabu.SearchState], *extras: Any) -> Walk:
        self.evaluate(walk.current.vector)
        best = walk.best.vector.copy()
        state = tabu.SearchState(
            record=int(walk.best.objective),
            current=int(walk.current.objective),
            age=walk.age,
            moves=0,
            goal=int(max(self.goal, 0)),
            patience=walk.effort,
            limit=self.slice,
        )
        state = search(self.graph, self.tabu, best, state, seed_from(self.rng), *extras)
        self.work += state.moves
        return Walk(Solution(best, (0, state.record)), self.loaded(state.current), walk.effort, state.age)

    def traits(self, solution: Solution) -> np.ndarray:
        self.charge(60_000 + 20 * self.size)  # With the comparisons that follow.
        places = np.empty((self.graph.axes, self.size), np.int32)
        positions(self.graph, solution.vector, np.zeros(len(self.graph.duration), np.int32), places)
        return places.ravel()

    def distances(self, traits: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        return np.abs(np.array(others) - traits).sum(axis=1)

    def lower_bound(self) -> float:
        return bounds.lower_bound(self.layout)

    @cached_property
    def relations(self) -> ants.Relations:
        return ants.relations_of(self.layout, self.ordered)

    @property
    def pairs(self) -> int:
        return ants.count_pairs(self.layout, self.ordered)

    def forage(self, pheromone: np.ndarray, beta: float, non_delay: bool) -> Solution:
        self.charge(8 * self.size * (len(self.layout.release) if self.ordered else self.size / 3))
        order = np.empty(self.size, np.int32)
        front, ant = decoders.new_front(self.layout), ants.new_ant(self.size)
        rules = float(beta), bool(non_delay), self.ordered
        ants.build(self.layout, self.relations, pheromone, front, ant, *rules, seed_from(self.rng), order)
        return self.evaluate(order)

    def footprint(self, solution: Solution) -> np.ndarray:
        place, (first, partner) = permutations.inverse(solution.vector), self.relations
        self.charge(4 * len(partner))
        return np.repeat(place, np.diff(first)) <= place[partner]

    @cached_property
    def members(self) -> list[tuple[int, np.ndarray]]:
        """List each resource as its axis (machines or jobs) and its operations."""
        layout = self.layout
        machines = [(MACHINE, ops) for ops in np.split(layout.by_machine, layout.machine_first[1:-1])]
        jobs = [(JOB, ops) for ops in np.split(np.arange(self.size), layout.job_first[1:-1]) if not self.ordered]
        return [(axis, ops) for axis, ops in machines + jobs if len(ops) > 1]

    @property
    def resources(self) -> int:
        return len(self.members)

    def build_from_both_ends(self, choices: int) -> Solution:
        layout, order = self.layout, np.empty(self.size, np.int32)
        self.charge(20 * self.size * (2 + choices))
        route = np.arange(self.size) if self.ordered else np.lexsort((self.rng.random(self.size), layout.job))
        fronts = np.array([layout.job_first[:-1], layout.job_first[1:] - 1])
        machine_free = np.zeros((2, len(layout.machine_first)), np.int64)
        heaps = np.empty((2, 2 * len(layout.release) + 1, 2), np.int64)
        decoders.from_both_ends(layout, route, fronts, machine_free, heaps, int(choices), seed_from(self.rng), order)
        return self.evaluate(order)

    def resequence(self, solution: Solution, resource: int, backward: bool) -> tuple[Solution, int]:
        axis, ops = self.members[resource]
        self.evaluate(solution.vector)
        order, makespan, nodes = bottleneck.resequence(self.graph, axis, ops, backward)
        self.charge(30_000 + 30 * self.size + 50 * nodes * len(ops))
        return self.evaluate(order), makespan
