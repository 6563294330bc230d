"""Annealing by sweeps through time, for the makespan and the maximum tardiness."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.schedule.objective import MAXIMA
from operators.plant.schedule.two_way import View, incumbent_of, last_and_best, set_due_dates, two_views
from operators.plant.searches.interface import MACHINE_RULES, LocalSearch
from operators.plant.searches.sweeps import kernel
from operators.shop.local_search.sweeps import exponential_quantiles
from operators.space import Walk
from problems.plant.timing.numbered import Numbered
from problems.problem import Solution

# In mean operations with their setups. Fitted on Naderi, Ruiz and Roshanaei's hybrid flow shops.
TEMPERATURE = Cooling(0.13, 0.022)
SOFTNESS = Cooling(1.2, 0.1)
LOAD_PRICE = 2.0  # Of a tick of work where machines are never idle. Fitted on their flexible shops.
SCARCITY = 3  # The power of their utilization by which that falls elsewhere.
TEMPERATURES = 30  # The fewest steps in which a walk cools.
ROUND_WORK = 6  # Of a sweep back and forth, for each operation.
PATIENCE = 200  # For each pair of operations.


class Sweeping(LocalSearch):
    """Moves every operation a little in each pass, critical or not. That wins slack everywhere at once."""

    name = "sweeps"
    rules = MACHINE_RULES
    objectives = MAXIMA
    polishes = True

    @property
    def patience(self) -> int:
        return 20_000 + PATIENCE * self.evaluator.operations**2

    @cached_property
    def views(self) -> tuple[View, View]:
        return two_views(self.evaluator)

    @cached_property
    def sweeps(self) -> kernel.Sweeps:
        plant, size = self.evaluator.plant.numbered, self.evaluator.operations
        machines = np.arange(len(plant.calendars) + 1)
        return kernel.Sweeps(
            line=np.zeros(size, np.uint32),
            queue=np.zeros(2 * size, np.uint32),
            place=np.zeros(size, np.uint32),
            buckets=np.zeros(size + 2, np.uint32),
            ready=np.zeros((2, size)),
            is_movable=np.zeros(size + 2 * len(machines), np.bool_),
            machine=np.concatenate([np.zeros(size, np.int64), machines, machines]),
            front=np.zeros(len(machines), np.uint32),
            twin=twins(plant, self.evaluator.layout.modes),
            kinds=np.resize(kernel.KINDS, 256).astype(np.uint8),
            noise=exponential_quantiles(),
            vector=np.zeros(size, np.int32),
        )

    def improve(self, walk: Walk) -> Walk:
        evaluator, sweeps = self.evaluator, self.sweeps
        round_work = ROUND_WORK * evaluator.operations
        rounds, cooled = max(1, self.next_slice(walk, TEMPERATURES) // round_work), walk.age / walk.effort
        unit = evaluator.mean_duration + evaluator.mean_setup
        price = LOAD_PRICE * self._utilization(walk.current) ** SCARCITY
        acceptance = kernel.Acceptance(unit * TEMPERATURE.at(cooled), unit * SOFTNESS.at(cooled), price)
        set_due_dates(self.views[1], evaluator, walk.best)
        sweeps.vector[:] = walk.current.vector
        incumbent = incumbent_of(evaluator, walk.best)
        kernel.anneal(evaluator.layout, self.views, sweeps, incumbent, rounds, acceptance, seed_from(self.space.rng))
        current, found = last_and_best(evaluator, sweeps.vector, incumbent, walk.best)
        return self.advanced(walk, found, current, rounds * round_work)

    def _utilization(self, solution: Solution) -> float:
        """Return the share of its open time for which the busiest work centre works."""
        evaluator, plant = self.evaluator, self.evaluator.plant.numbered
        modes, ends = evaluator.modes_and_times(solution)
        work = np.bincount(evaluator.centres, plant.duration[modes] + evaluator.loaded("setup"))
        open_time = evaluator.capacities[: len(work)] * (ends.max() - min(plant.free))
        return min(1.0, float((work / np.maximum(1, open_time)).max()))


def twins(plant: Numbered, modes: np.ndarray) -> np.ndarray:
    """Return for each machine the first that runs the same operations in the same times, and has the same past."""
    first: dict[object, list[int]] = {}
    by_machine = np.argsort(modes["anchor"], kind="stable")
    edges = np.searchsorted(modes["anchor"][by_machine], len(plant.job) + np.arange(len(plant.calendars) + 1))
    facts = np.array([modes[field][by_machine] for field in ("op", "duration", "first_setup", "calendar")]).T
    found = []
    for machine, changeovers in enumerate(plant.changeovers):
        alike = first.setdefault((facts[edges[machine] : edges[machine + 1]].tobytes(), plant.free[machine]), [])
        alike.append(machine)
        found.append(next(other for other in alike if plant.changeovers[other] == changeovers))
    return np.array(found)
