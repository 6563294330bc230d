"""Tabu search for the flexible job shop: alternative machines under the makespan."""

import numpy as np

from operators.capabilities import SeveralSearches
from operators.chance import seed_from
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.searches.flexible_tabu import kernel
from operators.plant.searches.interface import LocalSearch
from operators.shop.graph import FINISH, MACHINE, graph_of, load
from operators.shop.local_search import tabu
from operators.space import Walk
from problems.plant.model import Plant
from problems.problem import Solution


class FlexibleTabu(LocalSearch):
    """Moves critical operations along their machine, and to their best place on another."""

    name = "flexible"
    rules = frozenset({"alternative machines", "release dates", "due dates"})
    objectives = frozenset({"makespan"})
    anneals, polishes = False, True

    def __init__(self, space: SeveralSearches, evaluator: Evaluator) -> None:
        super().__init__(space, evaluator)
        numbered, size = evaluator.plant.numbered, evaluator.operations
        machines, modes = len(numbered.calendars), len(numbered.operation)
        margins = np.zeros((2, machines + len(numbered.release)), np.int32)
        margins[FINISH, machines:] = numbered.release
        graph = graph_of(np.zeros(size), np.array([np.zeros(size, int), machines + numbered.job]), margins, 1)
        self.graph = graph._replace(ends=min(np.split(graph.ends, [machines]), key=len))
        self.tabu = tabu.new_tabu(size)
        self.choices = kernel.Choices(
            modes=np.zeros(size, np.int64),
            best_modes=np.zeros(size, np.int64),
            until=np.zeros(modes, np.int32),
            cursor=np.zeros(size + machines, np.uint32),
        )
        self.move_work = 55 + size // 7 + modes // 20  # What a tabu move takes, in operations retimed.

    @property
    def patience(self) -> int:
        size = self.evaluator.operations
        return self.move_work * max(min(4000, 30 * size), 4 * size)

    @classmethod
    def supports(cls, plant: Plant) -> bool:
        """Whether it can search a plant. Its graph also needs every mode to take time, and times to fit 32 bits."""
        duration = plant.numbered.duration
        fits = duration.all() and duration.sum() + plant.numbered.release.max() < 2**31 - 1
        return super().supports(plant) and bool(fits)

    def improve(self, walk: Walk) -> Walk:
        space, graph, choices = self.space, self.graph, self.choices
        numbered, size = self.evaluator.plant.numbered, self.evaluator.operations
        order = numbered.operation[walk.current.vector].astype(np.int32)
        choices.modes[order] = walk.current.vector
        graph.duration[:size] = numbered.duration[choices.modes]
        graph.owner[MACHINE, :size] = size + numbered.machine[choices.modes]
        state = tabu.SearchState(
            record=int(walk.best.objective),
            current=load(graph, order),
            age=walk.age // self.move_work,
            moves=0,
            goal=int(max(space.goal, 0)),
            patience=-(-walk.effort // self.move_work),
            limit=max(1, space.slice // self.move_work),
        )
        state = kernel.search(self.evaluator.layout, graph, self.tabu, choices, order, state, seed_from(space.rng))
        space.work += self.move_work * (20 + state.moves)
        best = walk.best
        if state.record < best.objective:
            best = Solution(choices.best_modes[order].astype(np.int32), (0, state.record))
        current = Solution(choices.modes[graph.order].astype(np.int32), (0, state.current))
        return Walk(best, current, walk.effort, state.age * self.move_work)
