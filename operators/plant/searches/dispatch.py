"""A search for the dispatching rule that suits a plant."""

from functools import cached_property

import numpy as np

from operators.cooling import Cooling
from operators.plant.construction.priorities import SPREAD, USUAL, Dispatcher
from operators.plant.searches.interface import LocalSearch
from operators.space import Walk
from problems.problem import better

OFFSPRING, PARENTS = 12, 3
STEP = Cooling(1.0, 0.3)  # In each setting's spread.
PATIENCE = 20_000  # For each operation: some three hundred schedules.


class RuleSearch(LocalSearch):
    """An evolution strategy on the rule's settings, which gives the other searches their start.

    The rule decides which orders are given up so that the rest are on time. Moves of single operations are very slow to
    change that in a crowded plant.
    """

    name = "dispatch"
    rules = frozenset(
        {"alternative machines", "setups", "calendars", "waits", "release dates", "due dates", "assemblies", "a past"}
    )
    objectives = frozenset({"tardiness", "late-jobs", "flow-time"})
    prepares = True

    @property
    def patience(self) -> int:
        return PATIENCE * self.evaluator.operations

    @cached_property
    def dispatcher(self) -> Dispatcher:
        return Dispatcher(self.evaluator)

    def improve(self, walk: Walk) -> Walk:
        """Advance a walk. Its memory is the mean settings, and each offspring's objective and settings in a row."""
        mean, offspring = walk.memory or (USUAL, np.zeros((0, 1 + len(USUAL))))
        found, began, step = walk.best, self.space.work, SPREAD * STEP.at(walk.age / walk.effort)
        while self.space.work - began < self.next_slice(walk):
            settings = self.space.rng.normal(mean, step)
            built = self.dispatcher.build(settings)
            found, offspring = better(found, built), np.vstack([offspring, [built.objective, *settings]])
            if len(offspring) == OFFSPRING:
                mean, offspring = (
                    offspring[np.argsort(offspring[:, 0], kind="stable")[:PARENTS], 1:].mean(axis=0),
                    offspring[:0],
                )
        work, self.space.work = self.space.work - began, began
        return self.advanced(walk._replace(memory=(mean, offspring)), found, found, work)
