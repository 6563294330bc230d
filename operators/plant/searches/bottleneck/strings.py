"""The search that moves strings and chains of tasks between machines."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.searches.bottleneck import block_exchanges, ejection_chains, string_removals
from operators.plant.searches.bottleneck.search import BottleneckSearch
from operators.plant.searches.bottleneck.splicing import Journal, new_journal

# Fitted on Vallada and Ruiz's instances, as they are and with due dates.
TEMPERATURE = Cooling(0.15, 0.045)  # In steps, for each unit that a tick of delay costs.
ALLOWANCE = 0.5  # In steps: the setup of a place that a chain tries, and the duration that it may add.
BLOCK_ALLOWANCE = 0.1
SHARES_IN_MAXIMA, SHARES_IN_SUMS = (0.75, 0.1, 0.15), (0.4, 0.4, 0.2)  # Of chains, removals and blocks in the work.
ROUND_WORK = 200_000  # In which each of the three has its turn.
PATIENCE = 2000  # For each pair of tasks.
UNIT_WORK = 0.35  # What one unit of the kernels' takes, in the space's.


class Strings(BottleneckSearch):
    """For a bottleneck of several machines. Block exchanges keep each machine's own order good meanwhile."""

    name = "strings"

    @property
    def patience(self) -> int:
        return 20_000 + PATIENCE * len(self.bottleneck.tasks) ** 2

    @property
    def is_promising(self) -> bool:
        return super().is_promising and int(self.is_task.sum()) > len(self.bottleneck.tasks)

    @cached_property
    def journal(self) -> Journal:
        return new_journal(self.queues)

    def anneal(self, modes: np.ndarray, begin: float, end: float, work: int) -> tuple[np.ndarray, np.ndarray]:
        layout, queues, seed = self.evaluator.layout, self.queues, seed_from(self.space.rng)
        tasks = np.zeros(string_removals.MOST_STRINGS * string_removals.LONGEST, np.int64)
        rounds = 1 + work // ROUND_WORK
        shares = SHARES_IN_MAXIMA if self.evaluator.objective.is_maximum else SHARES_IN_SUMS
        for_chains, for_removals, for_blocks = (int(share * work / UNIT_WORK / rounds) for share in shares)
        for ticks in TEMPERATURE.scaled(self.step).at(np.linspace(begin, min(1.0, end), rounds)):
            temperature, allowance = ticks * self.delay_cost, int(ALLOWANCE * self.step)
            ejection_chains.anneal(layout, queues, self.journal, tasks, temperature, allowance, for_chains, seed)
            string_removals.anneal(layout, queues, self.journal, tasks, temperature, for_removals, seed)
            block_exchanges.anneal(layout, queues, Cooling(ticks, ticks), BLOCK_ALLOWANCE * self.step, for_blocks, seed)
        return queues.best.copy(), self.loaded_modes()
