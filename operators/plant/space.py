"""The search space of plants."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from operators import permutations
from operators.capabilities import DisjunctiveGraph, Mixture, PreferenceLists, Trails
from operators.plant import bounds, construction
from operators.plant.annealing.annealer import Annealer
from operators.plant.starts import Starts
from operators.plant.timer import Timer
from operators.space import Walk
from problems.plant.description.parts import Hours, Job, Machine, Operation
from problems.plant.model import Plant
from problems.problem import Solution

STAGES = 16  # Of a schedule, which pheromone tells apart.
SHORTENING = 0.03  # The last share of a walk, in which it makes its best plan shorter.
TEMPERATURES = 40  # The fewest in a walk.
MOST_DRAWS = 8  # Among which a first schedule is the best.
TABU_PATIENCE = 40_000  # The moves of a shop's tabu search that a walk of usual length stands for.


class PlantSpace(PreferenceLists, Trails, DisjunctiveGraph):
    """A unit of work is one operation retimed. The things to be put in order are the modes."""

    def __init__(self, plant: Plant, rng: np.random.Generator) -> None:
        super().__init__(plant, rng)
        self.plant, self.numbered = plant, plant.numbered
        self.operations, self.size = plant.size, len(self.numbered.operation)
        self.timer = Timer(plant, self._charge)
        self.annealer = Annealer(self.timer, rng)
        self.pace = (2.6e7 if "calendars" in plant.features() else 4e7) / (1 + self.operations / 20_000)
        self.patience = self.annealer.patience

    @classmethod
    def miniature(cls, problem: Plant) -> Plant:
        steps = [Operation({"a": 3, "b": 2}, family="f", setup=1), Operation({"b": 1}, unbroken=True)]
        jobs = [Job(0, steps, due=4), Job(1, steps, due=4)]
        return Plant(jobs, [Machine("a", hours=Hours(10, [(0, 5)]))], objective="tardiness", name="plant")

    def meets_goal(self, solution: Solution) -> bool:
        """A plan whose objective is optimal may still be made shorter."""
        return super().meets_goal(solution) and not self.plant.breaks_ties

    def _charge(self, work: int) -> None:
        self.work += work

    @cached_property
    def starts(self) -> Starts:
        return Starts(self.plant, self.timer.layout)

    def _fill_gaps(self, keys: np.ndarray, price: float, depth: int) -> Solution:
        self.work += self.size * (2 + min(depth, self.operations // len(self.numbered.calendars)) // 8)
        construction.fill_gaps(
            self.timer.layout, self.timer.schedule, self.timer.sorted(self.timer.repaired(keys)), price, depth
        )
        return self.timer.assemble(self.timer.loaded("mode"), self.timer.loaded("key"))

    def construct(self) -> Solution:
        """The best of a few draws."""
        draws = int(np.clip(300_000 // self.size, 1, MOST_DRAWS))
        built = (
            self._fill_gaps(self.starts.keys(self.rng), 2 ** self.rng.uniform(-1, 5), construction.DEEPEST)
            for _ in range(draws)
        )
        return min(built, key=lambda solution: solution.cost)

    def perturb(self, solution: Solution, strength: int) -> Solution:
        """Shift random operations by a few places."""
        modes, ends = self.timer.modes_and_ends(solution)
        keys = ends.astype(np.float64)
        keys[self.rng.integers(self.operations, size=strength)] -= self.rng.normal(
            0, 2 * self.timer.mean_operation, strength
        )
        return self.timer.assemble(modes, self.timer.repaired(keys))

    def blend(self, mother: Solution, father: Solution) -> Solution:
        """A weighted mean of the parents' times.

        Each order has one weight, which is also its chance of the mother's modes.
        """
        (modes, ends), (other_modes, other_ends) = self.timer.modes_and_ends(mother), self.timer.modes_and_ends(father)
        by_order = self.rng.random(len(self.starts.work))
        kinds = (np.full_like(by_order, self.rng.uniform(0.3, 0.7)), by_order, by_order.round(), by_order.round())
        weight = kinds[self.rng.integers(len(kinds))][self.starts.order]
        modes = np.where(self.rng.random(self.operations) < weight, modes, other_modes)
        return self.timer.assemble(modes, self.timer.repaired(weight * ends + (1 - weight) * other_ends))

    def improve(self, walk: Walk) -> Walk:
        best, current, begun = walk.best, walk.current, walk.age / walk.effort
        work = max(1, min(self.slice, walk.effort - walk.age, walk.effort // TEMPERATURES))
        shortening = self.plant.breaks_ties and (
            best.objective <= self.goal or walk.age + work > (1 - SHORTENING) * walk.effort
        )
        if shortening and current.objective > best.objective:
            current = best
        best, current = self.annealer.run(
            best, current, self.annealer.temperature(begun, walk.effort), work, shortening
        )
        self.work += work
        return Walk(best, current, walk.effort, walk.effort if self.meets_goal(best) else walk.age + work)

    def traits(self, solution: Solution) -> np.ndarray:
        """Each operation's end, in mean operations, and its mode."""
        modes, ends = self.timer.modes_and_ends(solution)
        return np.array([ends / self.timer.mean_operation, modes], np.float32)

    def distances(self, traits: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        apart = np.abs(np.array(others) - traits)
        return apart[:, 0].sum(axis=1) + np.count_nonzero(apart[:, 1], axis=1)

    def lower_bound(self) -> float:
        return bounds.lower_bound(self.plant, self.timer.layout, self.timer.schedule)

    def decode(self, sequence: np.ndarray) -> Solution:
        """Each operation takes its first mode in the sequence, there or right after those that it has to wait for."""
        self.work += self.size
        first = np.minimum.reduceat(permutations.inverse(sequence), self.numbered.first_mode[:-1])
        return self.timer.assemble(np.asarray(sequence)[first], self.timer.repaired(first))

    def sequence(self, solution: Solution) -> np.ndarray:
        modes, ends = self.timer.modes_and_ends(solution)
        order = self.timer.sorted(ends)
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
        keys = self.timer.repaired(draws.argmax(axis=1)[modes] + self.rng.random(self.operations))
        return self._fill_gaps(keys, 1.0, construction.DEEPEST) if non_delay else self.timer.assemble(modes, keys)

    def footprint(self, solution: Solution) -> np.ndarray:
        trodden = np.zeros((self.size, STAGES), np.bool_)
        trodden[self.sequence(solution)[: self.operations], np.arange(self.operations) * STAGES // self.operations] = (
            True
        )
        return trodden.ravel()

    @property
    def resources(self) -> int:
        return len(self.numbered.calendars)

    def build_from_both_ends(self, choices: int) -> Solution:
        """Calendars and setups have no mirror image, so this builds forward, among about `choices` operations at a
        time.
        """
        keys = np.argsort(np.argsort(self.timer.repaired(self.starts.keys(self.rng)), kind="stable"))
        return self._fill_gaps(keys + choices * self.rng.random(self.operations), 1.0, construction.DEEPEST)

    def mixed_search(self, walk: Walk, params: Mixture) -> Walk:
        """N5 and N6' are made for the makespan alone, so the plant's own search takes their place."""
        if walk.memory is None:
            walk = walk._replace(effort=1 + self.patience * walk.effort // TABU_PATIENCE)
        return self.improve(walk)._replace(memory=np.zeros(0))  # Which says that the effort is in this space's units.

    def resequence(self, solution: Solution, resource: int, backward: bool) -> tuple[Solution, int]:
        """Carlier's method knows no setups, so a short, cold search of one machine's operations takes its place."""
        modes, ends = self.timer.modes_and_ends(solution)
        own = np.flatnonzero(self.numbered.machine[modes] == resource).astype(np.int32)
        if not len(own):
            return solution, 0
        work = min(self.slice, 300 * len(own))
        self.work += work
        return self.annealer.run(solution, solution, self.annealer.temperature(1.0, work), work, allowed=own)[0], int(
            ends[own].max()
        )
