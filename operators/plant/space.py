"""The search space of plants."""

import json
import os
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from operators import permutations
from operators.capabilities import DisjunctiveGraph, Mixture, PreferenceLists, Trails
from operators.chance import seed_from
from operators.plant import bounds, construction
from operators.plant.annealing import search
from operators.plant.annealing.aim import aim_of
from operators.plant.annealing.moves import new_bench
from operators.plant.layout import layout_of
from operators.plant.schedule import load, new_schedule
from operators.plant.starts import Starts
from operators.space import Walk
from problems.plant.model import Plant
from problems.plant.parts import Hours, Job, Machine, Operation
from problems.problem import Solution

STAGES = 16  # Of a schedule, which pheromone tells apart.
CALL_WORK = 1500  # What the Python around a call costs.
SHORTENING = 0.03  # The last share of a walk, in which it makes its best plan shorter.
KNOBS = dict(enumerate([40, 6, 20, 2, 2, 1, 0, 0, 0, 0, 1, 20, 4, 1, 6, 12, 0.4, 2, 1, 0.5, 8, 0.5, 0.3, 2, 4, 3, 0.9, 0.3, 0, 0]))
KNOBS |= {30: 6.0, 31: 0.3, 32: 1e4, 33: 1.0, 34: 8, 35: 6, 36: 1.0, 37: 1.0, 38: 1.0}


class PlantSpace(PreferenceLists, Trails, DisjunctiveGraph):
    """A unit of work is one operation retimed. The things to be put in order are the modes: each operation takes the
    first of its own."""

    def __init__(self, plant: Plant, rng: np.random.Generator) -> None:
        super().__init__(plant, rng)
        self.plant, self.numbered = plant, plant.numbered
        self.operations, self.size = plant.size, len(self.numbered.operation)
        self.layout = layout_of(self.numbered)
        self.schedule = new_schedule(self.numbered)
        self.place = permutations.inverse(self.layout.ordered)
        shortest = np.minimum.reduceat(self.numbered.duration, self.numbered.first_mode[:-1])
        self.mean_operation = max(1.0, float(shortest.mean()))
        knobs = KNOBS | {int(k): v for k, v in json.loads(os.environ.get("KNOBS", "{}")).items()}
        self.k = np.array([knobs[k] for k in range(len(knobs))], np.float64)
        self.bench = new_bench(self.mean_operation, self.k)
        self.stats = np.zeros((9, 4))
        self.pace = 2.7e7 / (1 + self.operations / 20_000)
        self.patience = int(self.k[32] * self.operations**2) + 20_000

    @classmethod
    def miniature(cls, problem: Plant) -> Plant:
        steps = [Operation({"a": 3, "b": 2}, family="f", setup=1), Operation({"b": 1}, unbroken=True)]
        jobs = [Job(0, steps, due=4), Job(1, steps, due=4)]
        return Plant(jobs, [Machine("a", hours=Hours(10, [(0, 5)]))], objective="tardiness", name="plant")

    def meets_goal(self, solution: Solution) -> bool:
        """A plan whose objective is optimal may still be made shorter."""
        return super().meets_goal(solution) and not self.plant.breaks_ties

    def evaluate(self, vector: np.ndarray) -> Solution:
        """Return the solution of a vector, and leave it in the schedule."""
        self.work += CALL_WORK + 3 * self.operations
        vector = np.array(vector, np.int32)
        load(self.layout, self.schedule, vector)
        return Solution(vector, self.plant.cost_of(self.schedule.nodes["done"][self.layout.jobs["last"]]))

    def assemble(self, modes: np.ndarray, keys: np.ndarray) -> Solution:
        """Return the solution in which the operations have some modes, and are in the order of keys that their jobs allow."""
        self.work += 4 * self.operations
        return self.evaluate(modes[self._sorted(keys)])

    def _sorted(self, keys: np.ndarray) -> np.ndarray:
        ordered = self.layout.ordered
        return ordered[np.argsort(keys[ordered], kind="stable")].astype(np.int64)

    def _repaired(self, keys: np.ndarray) -> np.ndarray:
        keys = np.array(keys, np.float64)
        construction.respect_jobs(self.layout, keys)
        return keys

    def _loaded(self, field: str) -> np.ndarray:
        return self.schedule.nodes[field][: self.operations].copy()

    def modes_and_ends(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        self.evaluate(solution.vector)
        return self._loaded("mode"), self._loaded("key")

    @cached_property
    def starts(self) -> Starts:
        return Starts(self.plant, self.layout)

    def _fill_gaps(self, keys: np.ndarray, price: float, depth: int) -> Solution:
        self.work += self.size * (2 + min(depth, self.operations // len(self.numbered.calendars)) // 8)
        construction.fill_gaps(self.layout, self.schedule, self._sorted(self._repaired(keys)), price, depth)
        return self.assemble(self._loaded("mode"), self._loaded("key"))

    def construct(self) -> Solution:
        """The best of a few draws."""
        draws = int(np.clip(300_000 // self.size, 1, self.k[34]))
        built = (
            self._fill_gaps(self.starts.keys(self.rng), 2 ** self.rng.uniform(-1, 5), construction.DEEPEST)
            for _ in range(draws)
        )
        return min(built, key=lambda solution: solution.cost)

    def perturb(self, solution: Solution, strength: int) -> Solution:
        """Shift random operations by a few places."""
        modes, ends = self.modes_and_ends(solution)
        keys = ends.astype(np.float64)
        keys[self.rng.integers(self.operations, size=strength)] -= self.rng.normal(0, 2 * self.mean_operation, strength)
        return self.assemble(modes, self._repaired(keys))

    def blend(self, mother: Solution, father: Solution) -> Solution:
        """A weighted mean of the parents' times. Each order has one weight, which is also its chance of the mother's modes."""
        (modes, ends), (other_modes, other_ends) = self.modes_and_ends(mother), self.modes_and_ends(father)
        by_order = self.rng.random(len(self.starts.work))
        kinds = (np.full_like(by_order, self.rng.uniform(0.3, 0.7)), by_order, by_order.round(), by_order.round())
        weight = kinds[self.rng.integers(len(kinds))][self.starts.order]
        modes = np.where(self.rng.random(self.operations) < weight, modes, other_modes)
        return self.assemble(modes, self._repaired(weight * ends + (1 - weight) * other_ends))

    def improve(self, walk: Walk) -> Walk:
        return self._anneal(walk, np.arange(self.operations, dtype=np.int32))

    @cached_property
    def menu(self) -> np.ndarray:
        shares = self.k[:9].astype(int)
        features = self.plant.features()
        shares[[search.REASSIGN, search.TRANSFER]] *= "alternative machines" in features
        shares[search.SHIFT_RUN] *= len(self.numbered.families) > 1
        return np.repeat(np.arange(9), shares)

    def _anneal(self, walk: Walk, allowed: np.ndarray) -> Walk:
        best, current, begun = walk.best, walk.current, walk.age / walk.effort
        work = max(1, min(self.slice, walk.effort - walk.age, walk.effort // 25))
        shortening = self.plant.breaks_ties and (best.objective <= self.goal or begun >= 1 - SHORTENING)
        temperature = self.mean_operation * self.k[30] * (self.k[31] / self.k[30]) ** begun ** self.k[38]
        if shortening and current.objective > best.objective:
            current = best
        aim = aim_of(self.plant, best, 1 + int(self.k[33] * temperature), self.mean_operation, shortening)
        self.evaluate(current.vector)
        self.schedule.by_time[:] = self._sorted(self._loaded("key"))
        found, critical = np.empty((2, self.operations), np.int64), np.empty(self.operations + 1, np.int32)
        record = float(best.objective), int(best.cost[2] if self.plant.breaks_ties else best.objective)
        improved = search.anneal(
            self.layout, self.schedule, aim, self.bench, self.menu, (critical, allowed), found, record, temperature, work,
            seed_from(self.rng), self.stats,
        )
        self.work += work
        current = self.assemble(self._loaded("mode"), self._loaded("key"))
        if improved:
            best = min(best, self.assemble(found[0], found[1]), key=lambda solution: solution.cost)
        return Walk(best, current, walk.effort, walk.effort if self.meets_goal(best) else walk.age + work)

    def traits(self, solution: Solution) -> np.ndarray:
        """Each operation's end, in mean operations, and its mode."""
        modes, ends = self.modes_and_ends(solution)
        return np.array([ends / self.mean_operation, modes], np.float32)

    def distances(self, traits: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        apart = np.abs(np.array(others) - traits)
        return apart[:, 0].sum(axis=1) + np.count_nonzero(apart[:, 1], axis=1)

    def lower_bound(self) -> float:
        return bounds.lower_bound(self.plant, self.layout, self.schedule)

    def decode(self, sequence: np.ndarray) -> Solution:
        """Each operation takes its first mode in the sequence, there or right after those that it has to wait for."""
        self.work += self.size
        first = np.minimum.reduceat(permutations.inverse(sequence), self.numbered.first_mode[:-1])
        return self.assemble(np.asarray(sequence)[first], self._repaired(first))

    def sequence(self, solution: Solution) -> np.ndarray:
        modes, ends = self.modes_and_ends(solution)
        order = self._sorted(ends)
        spare = np.setdiff1d(np.arange(self.size), modes, assume_unique=True)
        spare = spare[np.argsort(permutations.inverse(order)[self.numbered.operation[spare]], kind="stable")]
        return np.concatenate([modes[order], spare]).astype(np.int32)

    @property
    def pairs(self) -> int:
        """Pheromone relates a mode to a stage of the schedule, as in Merkle and Middendorf's ants for tardiness."""
        return self.size * STAGES

    def forage(self, pheromone: np.ndarray, beta: float, non_delay: bool) -> Solution:
        """Each operation draws a mode and a stage. The heuristic favours short modes."""
        self.work += self.pairs
        numbered, first = self.numbered, self.numbered.first_mode[:-1]
        # The highest of these is a draw in proportion to the weights (Gumbel's trick).
        draws = np.log(pheromone.reshape(-1, STAGES) + 1e-30) + self.rng.gumbel(size=(self.size, STAGES))
        score = draws.max(axis=1) - beta * np.log1p(numbered.duration) / 2
        modes = np.lexsort((-score, numbered.operation))[first]
        keys = self._repaired(draws.argmax(axis=1)[modes] + self.rng.random(self.operations))
        return self._fill_gaps(keys, 1.0, construction.DEEPEST) if non_delay else self.assemble(modes, keys)

    def footprint(self, solution: Solution) -> np.ndarray:
        trodden = np.zeros((self.size, STAGES), np.bool_)
        trodden[self.sequence(solution)[: self.operations], np.arange(self.operations) * STAGES // self.operations] = True
        return trodden.ravel()

    @property
    def resources(self) -> int:
        return len(self.numbered.calendars)

    def build_from_both_ends(self, choices: int) -> Solution:
        """Calendars and setups have no mirror image, so this builds forward, among about `choices` operations at a time."""
        keys = np.argsort(np.argsort(self._repaired(self.starts.keys(self.rng)), kind="stable"))
        return self._fill_gaps(keys + choices * self.rng.random(self.operations), 1.0, construction.DEEPEST)

    def mixed_search(self, walk: Walk, params: Mixture) -> Walk:
        """N5 and N6' are made for the makespan alone, so the plant's own search takes their place."""
        return self.improve(walk._replace(effort=max(walk.effort, self.patience * walk.effort // 40_000)) if not walk.age else walk)

    def resequence(self, solution: Solution, resource: int, backward: bool) -> tuple[Solution, int]:
        """Carlier's method knows no setups, so a short, cold search of one machine's operations takes its place."""
        modes, ends = self.modes_and_ends(solution)
        own = np.flatnonzero(self.numbered.machine[modes] == resource).astype(np.int32)
        if not len(own):
            return solution, 0
        effort = 25 * 300 * len(own)
        return self._anneal(Walk(solution, solution, effort, int(0.9 * effort)), own).best, int(ends[own].max())
