"""The search space of plants."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from operators import permutations
from operators.capabilities import DisjunctiveGraph, Mixture, PreferenceLists, SeveralSearches, Trails
from operators.plant import bounds
from operators.plant.construction.placing import placed
from operators.plant.construction.priorities import Dispatcher, dispatcher_for
from operators.plant.construction.starts import Starts
from operators.plant.miniatures import miniature_of
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.searches import SEARCHES, searches_for
from operators.plant.searches.steering import SteeredAnnealing
from operators.space import Share, Walk
from problems.plant.model import Plant
from problems.plant.replanning.warm_start import warm_start
from problems.problem import Solution

STAGES = 16  # Of a schedule, which pheromone tells apart.
MOST_DRAWS = 8  # Among which a first schedule is the best.
SHORT_WALK = 1.0  # Seconds. Annealings that need longer make a good population only in a far longer run.
TABU_PATIENCE = 40_000  # The moves of a shop's tabu search that a walk of usual length stands for.


class PlantSpace(PreferenceLists, Trails, DisjunctiveGraph, SeveralSearches):
    """Builds, recombines and encodes a plant's solutions, and leaves their improvement to each `LocalSearch`.

    A unit of work is one operation retimed. The things to be put in order are the modes.
    """

    compiles_in_two = True
    evaluator_type: ClassVar[type[Evaluator]] = Evaluator

    def __init__(self, plant: Plant, rng: np.random.Generator) -> None:
        super().__init__(plant, rng)
        self.plant, self.numbered = plant, plant.numbered
        self.operations, self.size = plant.size, len(self.numbered.operation)
        self.evaluator = self.evaluator_type(plant, self._charge)
        self.pace = (2.6e7 if "calendars" in plant.features() else 4e7) / (1 + self.operations / 20_000)
        self.by_name = {kind.name: kind(self, self.evaluator) for kind in searches_for(plant)}
        self.lead(self.searches[0])

    @classmethod
    def miniature(cls, problem: Plant) -> Plant:
        """Return a tiny plant that the same searches support."""
        return miniature_of(problem)

    def rehearse(self) -> None:
        super().rehearse()
        for search in self.by_name.values():
            search.warm_up(self.construct())

    def rehearse_from_the_end(self) -> None:
        for search in reversed(self.by_name.values()):
            search.warm_up(self.decode(np.arange(self.size)))

    @property
    def searches(self) -> list[str]:
        return list(self.by_name)

    def lead(self, search: str) -> None:
        super().lead(search)
        self.anneals = self.by_name[search].anneals
        self.reach = max(1, int((self.patience / (SHORT_WALK * self.pace)) ** 2)) if self.anneals else 1

    def objection_to(self, search: str) -> str:
        kind = next((kind for kind in SEARCHES if kind.name == search), None)
        if kind is None:
            return "does not exist"
        if not kind.minimizes(self.plant):
            return f"cannot minimize the {self.plant.objective}"
        lacking = [feature for feature in self.plant.features() if feature not in kind.rules]
        return f"cannot hold {' or '.join(lacking)}" if lacking else "is not made for a plant like this"

    def is_promising(self, search: str) -> bool:
        return self.by_name[search].is_promising

    def prepares(self, search: str) -> bool:
        return self.by_name[search].prepares

    def polishes(self, search: str) -> bool:
        return self.by_name[search].polishes

    def patience_of(self, search: str) -> int:
        return self.by_name[search].patience

    def meets_goal(self, solution: Solution) -> bool:
        """Whether a walk may end here. Not while ties are broken, since an optimal plan may still be made shorter."""
        return super().meets_goal(solution) and not self.plant.breaks_ties

    def same_rank(self, one: Solution, other: Solution) -> bool:
        """Whether both keep the pins or neither does, since all else ranks after the objective."""
        return one.feasible == other.feasible

    def _charge(self, work: int) -> None:
        self.work += work

    @cached_property
    def starts(self) -> Starts:
        return Starts(self.plant, self.evaluator.layout)

    @cached_property
    def dispatcher(self) -> Dispatcher:
        return dispatcher_for(self.evaluator)

    @property
    def annealing(self) -> SteeredAnnealing:
        return next(search for search in self.by_name.values() if isinstance(search, SteeredAnnealing))

    @cached_property
    def old_plan(self) -> np.ndarray:
        return warm_start(self.plant)

    def construct(self) -> Solution:
        """Return the best of a few schedules, which place whole orders or, if the objective is a sum, dispatch.

        Those would break pins and change everything. So where that counts, it is the old plan.
        """
        if self.plant.past.outcomes and (self.numbered.pins or "changes" in self.plant.pricing.factors):
            return self.evaluator.evaluate(self.old_plan)
        return min(self.draws(int(np.clip(300_000 // self.size, 1, MOST_DRAWS))), key=lambda solution: solution.cost)

    def draws(self, count: int) -> list[Solution]:
        dispatched = 0 if self.evaluator.objective.is_maximum else max(1, count // 4)
        return [*(self.dispatched() for _ in range(dispatched)), *(self.filled() for _ in range(count - dispatched))]

    def dispatched(self) -> Solution:
        return self.dispatcher.build(self.dispatcher.draw(self.rng))

    def filled(self) -> Solution:
        """Place whole orders into the gaps of the machines. Crews, tools and materials count as plentiful."""
        return placed(self.evaluator.relaxation, self.starts.keys(self.rng), 2 ** self.rng.uniform(-1, 5))

    def placed(self, keys: np.ndarray) -> Solution:
        """Return the solution in which operations go by their keys, each in the mode that suits it then."""
        return placed(self.evaluator, keys, 1.0)

    def perturb(self, solution: Solution, strength: int) -> Solution:
        """Shift random operations by a few places."""
        modes, ends = self.evaluator.modes_and_times(solution)
        keys = ends.astype(np.float64)
        keys[self.rng.integers(self.operations, size=strength)] -= self.rng.normal(
            0, 2 * self.evaluator.mean_duration, strength
        )
        return self.evaluator.assemble(modes, self.evaluator.repaired(keys))

    def blend(self, mother: Solution, father: Solution) -> Solution:
        """Return the child whose operations go by a weighted mean of their times in the parents.

        Each order has one weight, which is also its chance of the mother's modes.
        """
        (modes, ends), (other_modes, other_ends) = (
            self.evaluator.modes_and_times(mother),
            self.evaluator.modes_and_times(father),
        )
        by_order = self.rng.random(len(self.starts.work))
        kinds = (np.full_like(by_order, self.rng.uniform(0.3, 0.7)), by_order, by_order.round(), by_order.round())
        weight = kinds[self.rng.integers(len(kinds))][self.starts.order]
        modes = np.where(self.rng.random(self.operations) < weight, modes, other_modes)
        return self.evaluator.assemble(modes, self.evaluator.repaired(weight * ends + (1 - weight) * other_ends))

    def improve_by(self, search: str, walk: Walk) -> Walk:
        return self.by_name[search].improve(walk)

    def search_for(self, walk: Walk) -> str:
        """Name the search in use or, once only ties are left to break, one that can."""
        if self.plant.breaks_ties and walk.best.objective <= self.goal:
            return next(name for name, search in self.by_name.items() if search.breaks_ties)
        return self.search

    def join(self, walk: Walk, other: Solution, share: Share, sender: int | None) -> Walk:
        """Follow a peer that is ahead. What comes from elsewhere is cold, and only seems ahead of an annealing."""
        if sender is None and self.anneals:
            return walk._replace(best=other) if other.cost < walk.best.cost else walk
        return super().join(walk, other, share, sender)

    def traits(self, solution: Solution) -> np.ndarray:
        """Return each operation's end, in mean operations, and its mode."""
        modes, ends = self.evaluator.modes_and_times(solution)
        return np.array([ends / self.evaluator.mean_duration, modes], np.float32)

    def distances(self, traits: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        apart = np.abs(np.array(others) - traits)
        return apart[:, 0].sum(axis=1) + np.count_nonzero(apart[:, 1], axis=1)

    def lower_bound(self) -> float:
        return bounds.lower_bound(self.evaluator.relaxation, self.numbered)

    def decode(self, sequence: np.ndarray) -> Solution:
        """Return the solution of a permutation of all modes.

        Each operation takes its first mode there, and keeps that place unless it has to wait for a later one.
        """
        self.work += self.size
        first = np.minimum.reduceat(permutations.inverse(sequence), self.numbered.first_mode[:-1])
        return self.evaluator.assemble(np.asarray(sequence)[first], self.evaluator.repaired(first))

    def sequence(self, solution: Solution) -> np.ndarray:
        """Return a solution's modes in order of time, followed by all that it does not use."""
        modes, ends = self.evaluator.modes_and_times(solution)
        order = self.evaluator.sorted(ends)
        spare = np.setdiff1d(np.arange(self.size), modes, assume_unique=True)
        spare = spare[np.argsort(permutations.inverse(order)[self.numbered.operation[spare]], kind="stable")]
        return np.concatenate([modes[order], spare]).astype(np.int32)

    @property
    def pairs(self) -> int:
        """Count the pairs of a mode and a stage of the schedule, as in Merkle and Middendorf's ants for tardiness."""
        return self.size * STAGES

    def forage(self, pheromone: np.ndarray, beta: float, non_delay: bool) -> Solution:
        """Build a solution in which each operation draws a mode and a stage. The heuristic favours short modes."""
        self.work += self.pairs
        numbered, first = self.numbered, self.numbered.first_mode[:-1]
        # The highest of these is a draw in proportion to the weights (Gumbel's trick).
        draws = np.log(pheromone.reshape(-1, STAGES) + 1e-30) + self.rng.gumbel(size=(self.size, STAGES))
        score = draws.max(axis=1) - beta * np.log1p(numbered.duration) / 2
        modes = np.lexsort((-score, numbered.operation))[first]
        keys = self.evaluator.repaired(draws.argmax(axis=1)[modes] + self.rng.random(self.operations))
        return self.placed(keys) if non_delay else self.evaluator.assemble(modes, keys)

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
        """Build forward only, among about `choices` operations at a time: calendars and setups have no mirror image."""
        keys = np.argsort(np.argsort(self.evaluator.repaired(self.starts.keys(self.rng)), kind="stable"))
        return self.placed(keys + choices * self.rng.random(self.operations))

    def mixed_search(self, walk: Walk, params: Mixture) -> Walk:
        """Advance the plant's own search, since N5 and N6' are made for the makespan alone."""
        if walk.memory is None:
            walk = walk._replace(effort=1 + self.patience * walk.effort // TABU_PATIENCE)
        return self.improve(walk)

    def resequence(self, solution: Solution, resource: int, backward: bool) -> tuple[Solution, int]:
        """Anneal one machine's operations briefly and cold, in place of Carlier's method, which knows no setups."""
        modes, ends = self.evaluator.modes_and_times(solution)
        own = np.flatnonzero(self.numbered.machine[modes] == resource).astype(np.int32)
        if not len(own):
            return solution, 0
        return self.annealing.quench(solution, min(self.slice, 300 * len(own)), own), int(ends[own].max())
