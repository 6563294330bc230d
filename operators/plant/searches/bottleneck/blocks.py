"""The search by exchanges of blocks."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.searches.bottleneck import block_exchanges
from operators.plant.searches.bottleneck.search import BottleneckSearch

# Temperatures are in steps, for each unit of weight that is late. All were fitted on Cicirello's instances.
TEMPERATURE = Cooling(0.15, 0.015)  # Of one long annealing, and of the choice between episodes.
EPISODE = Cooling(0.04, 0.008)
EPISODE_WORK = 70  # For each pair of tasks on a machine that an exchange can reach.
MOST_KICKS = 2  # Swaps of two tasks, with which an episode begins.
ALLOWANCE = 0.27  # The mean of the setup that an exchange may add, in mean setups.
EPISODES = 100  # In a walk of usual length.
UNIT_WORK = 0.3  # What one unit of the kernel's takes, in the space's.


class Blocks(BottleneckSearch):
    """For a bottleneck whose machines have long queues, above all with changeovers.

    It anneals in short, cool episodes, each from a kick of the last that was accepted. Exchanges alone seldom change
    which jobs are late, and a kick does. Where a slice is too short for an episode, it makes one long annealing.
    """

    name = "blocks"

    @cached_property
    def episode_work(self) -> int:
        tasks = len(self.bottleneck.tasks)
        return 1000 + EPISODE_WORK * tasks * min(block_exchanges.LONGEST, tasks // max(1, len(self.queues.in_use)))

    @property
    def patience(self) -> int:
        return int(EPISODES * UNIT_WORK * self.episode_work)

    def anneal(self, modes: np.ndarray, begin: float, end: float, work: int) -> tuple[np.ndarray, np.ndarray]:
        queues, cooling, limit = self.queues, TEMPERATURE.between(begin, end), int(work / UNIT_WORK)
        if UNIT_WORK * self.episode_work > self.space.slice:
            self._exchange(cooling, limit)
            return queues.best.copy(), self.loaded_modes()
        record, best, score = self.record, queues.best.copy(), self.restart(modes)
        episodes = max(1, round(limit / self.episode_work))
        for temperature in cooling.at(np.arange(episodes) / episodes):
            tolerance = temperature * self.step * self.delay_cost * self.space.rng.exponential()
            self.restart(self._kicked(modes))
            self._exchange(EPISODE, limit // episodes)
            if self.record < record:
                record, best = self.record, queues.best.copy()
            if self.record <= score + tolerance:
                score, modes = self.record, queues.best.copy()
        return best, modes

    def _exchange(self, cooling: Cooling, limit: int) -> None:
        allowance, seed = ALLOWANCE * self.mean_setup, seed_from(self.space.rng)
        block_exchanges.anneal(self.evaluator.layout, self.queues, cooling.scaled(self.step), allowance, limit, seed)

    def _kicked(self, modes: np.ndarray) -> np.ndarray:
        kicked = modes.copy()
        for one, other in self.space.rng.integers(len(modes), size=(1 + self.space.rng.integers(MOST_KICKS), 2)):
            kicked[one], kicked[other] = kicked[other], kicked[one]
        return kicked
