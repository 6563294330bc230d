"""The job shop's search, for a plant that is no more than a job shop."""

from typing import Any

import numpy as np

from operators.capabilities import SeveralSearches
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.searches.interface import LocalSearch
from operators.shop.job_shop import JobShopSpace
from operators.space import Walk
from problems.plant.model import Plant
from problems.shop.model import JobShop, Shop


class PlainPlantSpace(JobShopSpace):
    """The job shop's space on a plant. Each operation has one mode, so their solution vectors are the same."""

    def __init__(self, plant: Plant, rng: np.random.Generator) -> None:
        super().__init__(_job_shop(plant), rng)

    @classmethod
    def miniature(cls, problem: Any) -> Shop:
        return JobShopSpace.miniature(_job_shop(problem))


class JobShopTabu(LocalSearch):
    """Tabu search on N7. Its own space adds the job shop's construction, recombination and proofs."""

    name = "tabu"
    rules = frozenset({"release dates", "due dates"})
    objectives = frozenset({"makespan"})
    anneals = False
    own_space = PlainPlantSpace

    def __init__(self, space: SeveralSearches, evaluator: Evaluator) -> None:
        super().__init__(space, evaluator)
        self.shop = PlainPlantSpace(evaluator.plant, space.rng)
        self.move_work = space.pace / self.shop.pace  # What a tabu move takes, in the plant's units of work.

    @property
    def patience(self) -> int:
        return int(self.move_work * self.shop.patience)

    def improve(self, walk: Walk) -> Walk:
        shop, per_move = self.shop, self.move_work
        shop.work, shop.goal = 0, self.space.goal
        moved = shop.improve(walk._replace(effort=1 + int(walk.effort / per_move), age=int(walk.age / per_move)))
        self.space.work += int(per_move * shop.work)
        return moved._replace(effort=walk.effort, age=walk.effort if moved.done else int(moved.age * per_move))


def _job_shop(plant: Plant) -> JobShop:
    numbered = plant.numbered
    return JobShop.from_arrays(
        plant.name, np.diff(numbered.first), numbered.machine, numbered.duration, numbered.release
    )
