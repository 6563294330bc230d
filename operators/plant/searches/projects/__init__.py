"""A genetic algorithm for projects: the makespan under crews whose numbers never change, and budgets of materials."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.jit import NEVER
from operators.plant.searches.interface import SUPPLY_RULES, TIMELESS_RULES, LocalSearch, is_timeless
from operators.plant.searches.projects import kernel, packing
from operators.plant.serial.evaluator import SerialEvaluator
from operators.plant.serial.network import FORWARD
from operators.space import Walk
from problems.plant.model import Plant

PASS_WORK = 2.5  # Of placing one operation, in operations retimed.
GROWTH = 0.4  # Members, for the root of the passes that a walk can afford.
FEWEST, MOST = 4, 600
SPACING = 2.0  # At first, in mean operations for each operation.
CONVERGED = 0.9  # The part of a walk after which members need no distance.
PATIENCE = 3000  # For each pair of operations.


class Projects(LocalSearch):
    """A walk's memory is its population. Its current solution joins that with each slice."""

    name = "projects"
    rules = TIMELESS_RULES | SUPPLY_RULES
    objectives = frozenset({"makespan"})
    anneals = False
    evaluator: SerialEvaluator

    @classmethod
    def supports(cls, plant: Plant) -> bool:
        return super().supports(plant) and is_timeless(plant) and packing.fits_a_word(plant.numbered)

    @property
    def patience(self) -> int:
        return 20_000 + PATIENCE * self.evaluator.operations**2

    @cached_property
    def project(self) -> kernel.Project:
        evaluator, numbered = self.evaluator, self.evaluator.plant.numbered
        packed = packing.packing_of(numbered)
        return kernel.Project(evaluator.network, packed, numbered.first_mode, evaluator.takes, evaluator.budgets)

    @cached_property
    def child(self) -> kernel.Child:
        size = self.evaluator.operations
        return kernel.Child(
            orders=np.zeros((2, size), np.uint32),
            modes=np.zeros(size, np.uint32),
            starts=np.zeros((2, size), np.int32),
            done=np.zeros(size, np.int64),
            ends_in=np.zeros(size, np.uint32),
            stretches=np.zeros(2 * size + 2, packing.STRETCH),
            spent=np.zeros_like(self.evaluator.budgets),
        )

    def improve(self, walk: Walk) -> Walk:
        evaluator, child, size = self.evaluator, self.child, self.evaluator.operations
        population = kernel.Population(*map(np.array, walk.memory)) if walk.memory else self._population(walk)
        modes, starts = evaluator.modes_and_times(walk.current)
        child.modes[:], child.orders[FORWARD] = modes, evaluator.sorted(starts)
        spacing = SPACING * evaluator.mean_duration * size * max(0.0, 1 - walk.age / walk.effort / CONVERGED)
        work = self.next_slice(walk)
        passes = 1 + int(work / (PASS_WORK * size))
        kernel.breed(self.project, population, child, spacing, passes, seed_from(self.space.rng))
        best = population.costs.argmin()
        found = evaluator.assemble(population.modes[best], population.starts[best])
        return self.advanced(walk._replace(memory=list(population)), found, found, work)

    def _population(self, walk: Walk) -> kernel.Population:
        size = self.evaluator.operations
        passes = (walk.effort - walk.age) / (PASS_WORK * size)
        members = int(np.clip(GROWTH * passes**0.5, FEWEST, MOST))
        return kernel.Population(
            orders=np.zeros((members, 2, size), np.uint32),
            modes=np.zeros((members, size), np.uint32),
            starts=np.zeros((members, size), np.int32),
            costs=np.full(members, NEVER),
        )
