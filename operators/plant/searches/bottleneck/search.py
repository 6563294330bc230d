"""What the searches on a bottleneck share: the way there from a plant's solution, and the way back."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from operators.plant.construction.placing import placed
from operators.plant.schedule.layout import NO_MODE, NO_OP, followers
from operators.plant.schedule.objective import MAXIMA, SUMS
from operators.plant.searches.bottleneck.queues import Queues, load, new_queues, write_finishes, write_modes
from operators.plant.searches.bottleneck.relaxation import Bottleneck, bottleneck_of, relaxation_of
from operators.plant.searches.interface import MACHINE_RULES, LocalSearch
from operators.space import Walk
from problems.problem import Solution, better

CLEAR_LEAD = 0.8  # The relaxation is worth a try if no other centre has more than this share of the bottleneck's load.
LOAD_PRICE_IN_MAXIMA, LOAD_PRICE_IN_SUMS = 1 / 3, 0.02  # Of a tick of load, beside a tick of lateness.
DURATION_SHARE = 0.1  # Of a mean task, in the unit of temperature. It matters where there are no setups.


class BottleneckSearch(LocalSearch):
    """Anneals the bottleneck alone, and then plans the rest of the plant around it."""

    rules = MACHINE_RULES
    objectives = MAXIMA | SUMS

    @abstractmethod
    def anneal(self, modes: np.ndarray, begin: float, end: float, work: int) -> tuple[np.ndarray, np.ndarray]:
        """Anneal from the loaded `modes`, through a part of the cooling. Return the best modes and the current ones."""

    @cached_property
    def bottleneck(self) -> Bottleneck:
        return bottleneck_of(self.evaluator)

    @property
    def is_promising(self) -> bool:
        return len(self.bottleneck.tasks) > 1 and self.bottleneck.others <= CLEAR_LEAD

    @cached_property
    def queues(self) -> Queues:
        evaluator = self.evaluator
        relaxation = relaxation_of(evaluator, self.bottleneck.tasks)
        free = evaluator.schedule.nodes["end"][evaluator.operations : -1]
        price = LOAD_PRICE_IN_MAXIMA if evaluator.objective.is_maximum else LOAD_PRICE_IN_SUMS
        return new_queues(evaluator.layout, relaxation, free, price)

    @cached_property
    def is_task(self) -> np.ndarray:
        """By mode, whether it is a task's."""
        return np.isin(self.evaluator.layout.modes["op"], self.bottleneck.tasks)

    @cached_property
    def mean_setup(self) -> float:
        return float(self.evaluator.setups[self.is_task].mean())

    @cached_property
    def step(self) -> float:
        """The ticks by which a small change shifts other tasks, which is the unit of temperature."""
        durations = self.evaluator.plant.numbered.shortest()[self.bottleneck.tasks]
        return self.mean_setup + DURATION_SHARE * float(durations.mean())

    @cached_property
    def leaders(self) -> np.ndarray:
        """For each operation the next task on its route, or else the last before it in its job, or else NO_OP."""
        layout, tasks = self.evaluator.layout, self.bottleneck.tasks
        leaders = np.full(self.evaluator.operations, NO_OP)
        leaders[tasks] = tasks
        leader, follower, ordered = leaders.tolist(), followers(layout).tolist(), layout.ordered.tolist()
        for op in reversed(ordered):
            if leader[op] == NO_OP and follower[op] != NO_OP:
                leader[op] = leader[follower[op]]
        for op in ordered:
            if follower[op] != NO_OP and leader[follower[op]] == NO_OP:
                leader[follower[op]] = leader[op]
        return np.array(leader)

    @property
    def record(self) -> float:
        """The best score since the last restart."""
        return float(self.queues.tally["record"][0])

    @property
    def delay_cost(self) -> float:
        """About what a tick more of setup costs on a mean machine, as the queues stand."""
        queues = self.queues
        if self.evaluator.objective.is_maximum:
            return LOAD_PRICE_IN_MAXIMA
        return max(1.0, float(queues.slots["late_weight"][queues.machines["stop"][queues.in_use] - 1].mean()))

    def improve(self, walk: Walk) -> Walk:
        if not len(self.bottleneck.tasks):
            return walk._replace(age=walk.effort)
        work, known, modes = self.next_slice(walk), self.tasks_of(walk.best), self.tasks_of(walk.current)
        self.restart(known)
        unbeaten = self.queues.best.copy()
        load(self.evaluator.layout, self.queues, modes)
        best, modes = self.anneal(modes, walk.age / walk.effort, (walk.age + work) / walk.effort, work)
        current = self.completed(modes, walk.current)
        found = current if np.array_equal(best, unbeaten) else better(self.completed(best, walk.current), current)
        return self.advanced(walk, found, current, work)

    def tasks_of(self, solution: Solution) -> np.ndarray:
        """Return the modes that a solution gives the tasks, in its order."""
        return solution.vector[self.is_task[solution.vector]].astype(np.int64)

    def restart(self, modes: np.ndarray) -> float:
        """Load the tasks in some modes, and make their score the record. Return it."""
        self.queues.tally["record"] = np.inf
        load(self.evaluator.layout, self.queues, modes)
        return self.record

    def loaded_modes(self) -> np.ndarray:
        modes = np.empty_like(self.queues.best)
        write_modes(self.queues, modes)
        return modes

    def completed(self, modes: np.ndarray, template: Solution) -> Solution:
        """Return the plant's solution in which the tasks have some modes, and on each machine that order.

        Each other operation is placed along with its task, or where it has none as in the `template`.
        """
        evaluator, queues = self.evaluator, self.queues
        tasks, pinned = evaluator.layout.modes["op"][modes], np.full(evaluator.operations, NO_MODE)
        pinned[tasks] = modes
        _, keys = evaluator.modes_and_times(template)
        load(evaluator.layout, queues, modes)
        write_finishes(evaluator.layout, queues, keys)
        return placed(evaluator, np.where(self.leaders == NO_OP, keys, keys[self.leaders]), 1.0, pinned=pinned)
