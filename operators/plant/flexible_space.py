"""The search spaces of plants that minimize the makespan, and have at most alternative machines and release dates."""

from typing import Any

import numpy as np

from operators.chance import seed_from
from operators.plant import flexible
from operators.plant.space import PlantSpace
from operators.shop.graph import FINISH, MACHINE, graph_of, load
from operators.shop.job_shop import JobShopSpace
from operators.shop.local_search import tabu
from operators.space import Space, Walk
from problems.plant.description.parts import Job, Operation
from problems.plant.model import Plant
from problems.problem import Solution
from problems.shop.model import JobShop, Shop

HARMLESS = {"release dates", "due dates"}  # Under the makespan.


def space_for(plant: Plant) -> type[Space]:
    """A plant pays only for the features that it uses."""
    features = set(plant.features()) - HARMLESS
    if plant.objective != "makespan" or features - {"alternative machines"}:
        return PlantSpace
    if not features:
        return PlainPlantSpace
    duration = plant.numbered.duration
    return FlexibleSpace if duration.all() and duration.sum() + plant.numbered.release.max() < 2**31 - 1 else PlantSpace


class PlainPlantSpace(JobShopSpace):
    """Each operation has one mode, so the plant's solution vectors are those of a job shop."""

    def __init__(self, plant: Plant, rng: np.random.Generator) -> None:
        super().__init__(_job_shop(plant), rng)

    @classmethod
    def miniature(cls, problem: Any) -> Shop:
        return JobShopSpace.miniature(_job_shop(problem))


def _job_shop(plant: Plant) -> JobShop:
    numbered = plant.numbered
    return JobShop.from_arrays(
        plant.name, np.diff(numbered.first), numbered.machine, numbered.duration, numbered.release
    )


class FlexibleSpace(PlantSpace):
    """The flexible job shop, whose local search is a tabu search."""

    def __init__(self, plant: Plant, rng: np.random.Generator) -> None:
        super().__init__(plant, rng)
        numbered, size, machines = self.numbered, self.operations, len(plant.machines)
        margins = np.zeros((2, machines + len(plant.jobs)), np.int32)
        margins[FINISH, machines:] = numbered.release
        graph = graph_of(np.zeros(size), np.array([np.zeros(size, int), machines + numbered.job]), margins, 1)
        self.graph = graph._replace(ends=min(np.split(graph.ends, [machines]), key=len))
        self.tabu = tabu.new_tabu(size)
        self.choices = flexible.Choices(
            modes=np.zeros(size, np.int64),
            best_modes=np.zeros(size, np.int64),
            until=np.zeros(self.size, np.int32),
            cursor=np.zeros(size + machines, np.uint32),
        )
        self.move_work = 55 + size // 7 + self.size // 20  # What a tabu move takes, in operations retimed.
        self.patience = self.move_work * max(min(4000, 30 * size), 4 * size)

    @classmethod
    def miniature(cls, problem: Plant) -> Plant:
        steps = [Operation({"a": 3, "b": 2}), Operation({"b": 1})]
        return Plant([Job(0, steps), Job(1, steps)], name="flexible")

    def improve(self, walk: Walk) -> Walk:
        graph, choices, numbered, size = self.graph, self.choices, self.numbered, self.operations
        order = numbered.operation[walk.current.vector].astype(np.int32)
        choices.modes[order] = walk.current.vector
        graph.duration[:size] = numbered.duration[choices.modes]
        graph.owner[MACHINE, :size] = size + numbered.machine[choices.modes]
        standing = tabu.Standing(
            record=int(walk.best.objective),
            current=load(graph, order),
            age=walk.age // self.move_work,
            moves=0,
            goal=int(max(self.goal, 0)),
            patience=-(-walk.effort // self.move_work),
            limit=max(1, self.slice // self.move_work),
        )
        standing = flexible.search(self.timer.layout, graph, self.tabu, choices, order, standing, seed_from(self.rng))
        self.work += self.move_work * (20 + standing.moves)
        best = walk.best
        if standing.record < best.objective:
            best = Solution(choices.best_modes[order].astype(np.int32), (0, standing.record))
        current = Solution(choices.modes[graph.order].astype(np.int32), (0, standing.current))
        return Walk(best, current, walk.effort, standing.age * self.move_work)
