"""A search for the orders that a plant should give up, and for the dispatching rule that then suits it."""

from functools import cached_property
from typing import Any

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.construction.priorities import Dispatcher, dispatcher_for
from operators.plant.schedule.objective import SUMS, leading_term
from operators.plant.searches.dispatch import fluid
from operators.plant.searches.interface import MACHINE_RULES, SUPPLY_RULES, LocalSearch
from operators.space import Walk
from problems.plant.model import Plant
from problems.problem import Solution, better

PLANNING = 0.4  # The first share of a walk, in which it anneals the fluid plant.
TEMPERATURE = Cooling(2.5, 0.12)  # Of that, in mean operations.
OFFSPRING, PARENTS = 12, 3
STEP = Cooling(1.0, 0.3)  # Of the evolution strategy, in each setting's spread.
PATIENCE = 25_000  # For each operation: some three hundred schedules,
SECONDS = 4  # but only as many as fit into this time,
LEAST_PATIENCE = 7000  # and no less than this.


class RuleSearch(LocalSearch):
    """Gives the other searches their start. It plans each order's delay, and then evolves the rule's settings.

    In a crowded plant, most of the objective is decided by which orders are given up so that the rest are on time.
    Moves of single operations are very slow to change that.

    A walk's memory has the `sequence` of orders and their `delays`, the `mean` settings, and the `offspring` so far:
    each a row of its objective and its settings.
    """

    name = "dispatch"
    rules = MACHINE_RULES | SUPPLY_RULES
    objectives = SUMS
    prepares = True

    @classmethod
    def minimizes(cls, plant: Plant) -> bool:
        """Whether a sum over the jobs leads. It builds from nothing, and so is no use where changes have a price."""
        return leading_term(plant) in cls.objectives and "changes" not in plant.pricing.factors

    @property
    def patience(self) -> int:
        size = self.evaluator.operations
        return int(np.clip(SECONDS * self.space.pace, LEAST_PATIENCE * size, PATIENCE * size))

    @cached_property
    def dispatcher(self) -> Dispatcher:
        return dispatcher_for(self.evaluator)

    @cached_property
    def fluid(self) -> fluid.Fluid:
        return fluid.fluid_of(self.evaluator)

    def improve(self, walk: Walk) -> Walk:
        memory = walk.memory or {
            "sequence": np.argsort(self.fluid.objective.due, kind="stable"),
            "delays": np.zeros(len(self.fluid.done)),
            "mean": self.dispatcher.usual,
            "offspring": np.zeros((0, 1 + len(self.dispatcher.usual))),
        }
        planning = int(PLANNING * walk.effort) - walk.age
        return self._plan(walk, memory, planning) if planning > 0 else self._evolve(walk, memory)

    def warm_up(self, solution: Solution) -> None:
        walk = Walk.start(solution, 2)
        self.improve(self.improve(walk)._replace(age=1))

    def _plan(self, walk: Walk, memory: dict[str, Any], work_left: int) -> Walk:
        """Anneal the fluid plant for a slice."""
        plant, work, whole = self.fluid, min(work_left, self.next_slice(walk)), PLANNING * walk.effort
        cooling = TEMPERATURE.between(walk.age / whole, (walk.age + work) / whole).scaled(self.evaluator.mean_duration)
        move_work = 4 + min(fluid.REACH, len(plant.sequence) / 2) * (2 + len(plant.clock)) / 12
        plant.sequence[:] = memory["sequence"]
        fluid.anneal(plant, cooling, 1 + int(work / move_work), seed_from(self.space.rng))
        planned = {"sequence": plant.sequence.copy(), "delays": np.maximum(0, plant.done - plant.objective.due)}
        return self.advanced(walk._replace(memory=memory | planned), walk.best, walk.current, work)

    def _evolve(self, walk: Walk, memory: dict[str, Any]) -> Walk:
        """Try settings for a slice. After each generation, the mean is that of the best few."""
        mean, offspring, found, began = memory["mean"], memory["offspring"], walk.best, self.space.work
        delays = memory["delays"][self.fluid.order_of[self.evaluator.layout.ops["job"]]]
        step = self.dispatcher.spread * STEP.at((walk.age / walk.effort - PLANNING) / (1 - PLANNING))
        while self.space.work - began < self.next_slice(walk):
            settings = self.space.rng.normal(mean, step)
            built = self.dispatcher.build(settings, delays)
            found, offspring = better(found, built), np.vstack([offspring, [built.objective, *settings]])
            if len(offspring) == OFFSPRING:
                parents = offspring[np.argsort(offspring[:, 0], kind="stable")[:PARENTS], 1:]
                mean, offspring = parents.mean(axis=0), offspring[:0]
        work, self.space.work = self.space.work - began, began
        return self.advanced(walk._replace(memory=memory | {"mean": mean, "offspring": offspring}), found, found, work)
