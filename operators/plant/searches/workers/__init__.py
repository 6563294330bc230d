"""Annealing for shops in which an operation holds at most two things that are one of a kind: a machine and a worker."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.searches.interface import SUPPLY_RULES, TIMELESS_RULES, LocalSearch, is_timeless
from operators.plant.searches.workers import kernel
from operators.plant.serial.evaluator import SerialEvaluator
from operators.shop.local_search.sweeps import exponential_quantiles
from operators.space import Walk
from problems.plant.model import Plant
from problems.plant.timing.numbered import Numbered
from problems.problem import Solution, better

# In mean operations.
TEMPERATURE = Cooling(0.13, 0.022)
SOFTNESS = Cooling(1.0, 0.1)
LOAD_PRICE = 1.0
TEMPERATURES = 30  # The fewest steps in which a walk cools.
ROUND_WORK = 80  # Of a sweep back and forth, for each operation.
PATIENCE = 1000  # For each pair of operations.


class Workers(LocalSearch):
    """Gives every operation another mode and place in each pass, critical or not."""

    name = "workers"
    rules = TIMELESS_RULES | SUPPLY_RULES - {"materials"}
    objectives = frozenset({"makespan"})
    polishes = True
    evaluator: SerialEvaluator

    @classmethod
    def supports(cls, plant: Plant) -> bool:
        return super().supports(plant) and is_timeless(plant) and _holds_two_at_most(plant.numbered)

    @property
    def patience(self) -> int:
        return 20_000 + PATIENCE * self.evaluator.operations**2

    @cached_property
    def by_duration(self) -> np.ndarray:
        """The plant's modes as the kernel numbers them."""
        numbered = self.evaluator.plant.numbered
        return np.lexsort((numbered.duration, numbered.operation))

    @cached_property
    def shop(self) -> kernel.Shop:
        """The queues are the machines', then those of crews and tools, and then two that each operation has alone."""
        numbered, modes = self.evaluator.plant.numbered, []
        shared = numbered.no_machine + len(self.evaluator.needs.headcounts)
        for op, (machine, duration, demand, *_) in zip(numbered.operation.tolist(), numbered.full_modes, strict=True):
            queues = [machine] if duration and machine != numbered.no_machine else []
            queues += [numbered.no_machine + crew for crew, _ in (*demand.crews, *demand.tools)]
            modes.append((duration, *[*queues, shared + 2 * op, shared + 2 * op + 1][:2]))
        records = np.array(modes, kernel.MODE)[self.by_duration]
        return kernel.Shop(self.evaluator.network, numbered.first_mode, records, exponential_quantiles())

    @cached_property
    def sweep(self) -> kernel.Sweep:
        size, queues = (
            self.evaluator.operations,
            1 + int(max(self.shop.modes[own].max() for own in ("first", "second"))),
        )
        return kernel.Sweep(
            line=np.zeros(size, np.uint32),
            place=np.zeros(size + 1, np.int64),
            modes=np.zeros(size, np.uint32),
            times=np.zeros((2, size + 1)),
            exact=np.zeros(size),
            met=np.zeros(size, np.int64),
            behind=np.zeros(2 * size + 2 + queues, np.uint32),
            free=np.zeros((3, queues)),
        )

    def improve(self, walk: Walk) -> Walk:
        evaluator, sweep, size = self.evaluator, self.sweep, self.evaluator.operations
        rounds, cooled = max(1, self.next_slice(walk, TEMPERATURES) // (ROUND_WORK * size)), walk.age / walk.effort
        unit = evaluator.mean_duration
        acceptance = kernel.Acceptance(unit * TEMPERATURE.at(cooled), unit * SOFTNESS.at(cooled), LOAD_PRICE)
        modes, starts = evaluator.modes_and_times(walk.current)
        sweep.modes[:], sweep.line[:], sweep.free[:] = self.renumbered[modes], evaluator.sorted(starts), 0
        best, record = np.zeros((2, size), np.int64), int(walk.best.objective)
        is_record = (
            kernel.anneal(self.shop, sweep, best, record, rounds, acceptance, seed_from(self.space.rng)) < record
        )
        current = self._solution(sweep.modes, sweep.exact)
        found = better(self._solution(*best), current) if is_record else current
        return self.advanced(walk, found, current, rounds * ROUND_WORK * size)

    @cached_property
    def renumbered(self) -> np.ndarray:
        return np.argsort(self.by_duration)

    def _solution(self, modes: np.ndarray, ends: np.ndarray) -> Solution:
        return self.evaluator.assemble(self.by_duration[modes], ends - self.shop.modes["duration"][modes])


def _holds_two_at_most(plant: Numbered) -> bool:
    """Whether no mode holds more than two things, and no two operations can share a crew or a tool."""
    assert plant.resourced
    most = [headcount.most for headcount in plant.resourced.headcounts]
    for has_machine, demand in {(mode.machine != plant.no_machine, mode.demand) for mode in plant.full_modes}:
        claims = (*demand.crews, *demand.tools)
        if has_machine + len(claims) > 2 or any(2 * amount <= most[crew] for crew, amount in claims):
            return False
    return True
