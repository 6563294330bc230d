"""Annealing on one order of whole jobs, for lines in which all jobs take much the same way."""

from functools import cached_property

import numpy as np

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.schedule.objective import MAXIMA, SUMS
from operators.plant.schedule.two_way import View, incumbent_of, last_and_best, set_due_dates, two_views
from operators.plant.searches.interface import MACHINE_RULES, LocalSearch
from operators.plant.searches.job_order import kernel
from operators.plant.searches.job_order.decoder import Side
from operators.shop.local_search.sweeps import exponential_quantiles
from operators.space import Walk
from problems.problem import Solution, better

# In mean operations with their setups. Fitted on Naderi, Ruiz and Roshanaei's flow shops.
TEMPERATURE = Cooling(0.055, 0.011)
TEMPERATURES = 30  # The fewest steps in which a walk cools.
MOST_AGAINST = 0.1  # The share of steps between work centres that may go against the main flow.
PATIENCE = 200  # For each operation and each pair of jobs.
INSERTION_WORK, DECODING_WORK = 0.7, 0.1  # Of a move, for each operation in its reach, and each operation and mode.


class JobOrder(LocalSearch):
    """No job passes another, which leaves few solutions to search, and in a line most of the good ones."""

    name = "order"
    rules = MACHINE_RULES
    objectives = MAXIMA | SUMS

    @property
    def patience(self) -> int:
        return 20_000 + PATIENCE * self.evaluator.operations * len(self.evaluator.layout.jobs) ** 2

    @property
    def is_promising(self) -> bool:
        """Whether jobs pass through several work centres, nearly all in the same order."""
        plant, centre = self.evaluator.plant.numbered, self.evaluator.centres
        step = np.arange(len(centre)) - plant.first[plant.job]
        stage = (np.bincount(centre, step) / np.maximum(1, np.bincount(centre)))[centre]
        onward = np.diff(stage)[step[1:] > 0]
        return len(onward) > 0 and bool(np.mean(onward <= 0) <= MOST_AGAINST)

    @cached_property
    def scratch(self) -> kernel.Scratch:
        plant, layout = self.evaluator.plant.numbered, self.evaluator.layout
        return kernel.Scratch(
            fronts=np.zeros((4, len(plant.calendars) + 1), np.uint32),
            order_of=np.unique(layout.jobs["order_start"], return_inverse=True)[1][plant.job],
            noise=-np.log(exponential_quantiles()),
            vector=np.zeros(self.evaluator.operations, np.int32),
        )

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        """The forward side and the backward one."""
        layout, objective, order_of = self.evaluator.layout, self.evaluator.objective, self.scratch.order_of
        first = np.cumsum([0, *np.bincount(order_of)])
        weight = layout.ops["is_last"] * objective.weight[layout.ops["job"]]

        def side(view: View, ordered: np.ndarray) -> Side:
            ops = ordered[np.argsort(order_of[ordered], kind="stable")].astype(np.uint32)
            return Side(view, np.zeros(len(first) - 1, np.uint32), first, ops, weight, objective)

        forward, backward = two_views(self.evaluator)
        return side(forward, layout.ordered), side(backward, layout.ordered[::-1])

    def improve(self, walk: Walk) -> Walk:
        evaluator, work = self.evaluator, self.next_slice(walk, TEMPERATURES)
        unit = evaluator.mean_duration + evaluator.mean_setup
        temperature = unit * TEMPERATURE.at(walk.age / walk.effort)
        if not evaluator.objective.is_maximum:
            return self._anneal(walk, False, temperature * self._late_weight(walk.current) ** 0.5, work)
        if self._has_fixed_routes:
            return self._anneal(walk, bool(self.space.rng.integers(2)), temperature, work)
        if walk.memory is not None:
            return self._anneal(walk, walk.memory, temperature, work)
        # Which machines a job gets depends on the direction, so a walk keeps to the one that begins better.
        forward, backward = (self._anneal(walk, direction, 0.0, 1 + work // 2) for direction in (False, True))
        ahead = backward if backward.current.cost < forward.current.cost else forward
        return ahead._replace(best=better(forward.best, backward.best), memory=ahead is backward)

    def warm_up(self, solution: Solution) -> None:
        incumbent, seed = incumbent_of(self.evaluator, solution), seed_from(self.space.rng)
        super().warm_up(solution)
        if self.evaluator.objective.is_maximum:
            kernel.anneal_by_insertion(self.evaluator.layout, self.sides, self.scratch, incumbent, 0, 0.0, 0, seed)

    @property
    def _has_fixed_routes(self) -> bool:
        return len(self.evaluator.layout.modes) == self.evaluator.operations

    def _late_weight(self, solution: Solution) -> float:
        evaluator = self.evaluator
        evaluator.evaluate(solution.vector)
        is_late = evaluator.loaded_done() > evaluator.objective.due
        return max(1.0, float(evaluator.objective.weight[is_late].sum()))

    def _load(self, solution: Solution) -> None:
        """Put the orders in sequence, by the mean place of their operations in a solution."""
        forward, backward = self.sides
        orders = self.scratch.order_of[self.evaluator.layout.modes["op"][solution.vector]]
        mean_places = np.bincount(orders, np.arange(len(orders))) / np.diff(forward.first)
        forward.sequence[:] = np.argsort(mean_places, kind="stable")
        backward.sequence[:] = forward.sequence[::-1]

    def _anneal(self, walk: Walk, is_backward: bool, temperature: float, work: int) -> Walk:
        evaluator, layout, rng = self.evaluator, self.evaluator.layout, self.space.rng
        forward, backward = self.sides
        self._load(walk.current)
        set_due_dates(backward.graph, evaluator, walk.best)
        orders, incumbent = len(forward.sequence), incumbent_of(evaluator, walk.best)
        if evaluator.objective.is_maximum and self._has_fixed_routes:
            anneal = kernel.anneal_by_insertion
            move_work = INSERTION_WORK * evaluator.operations * min(1, 2 * kernel.FURTHEST / orders)
        else:
            anneal = kernel.anneal_by_decoding
            move_work = DECODING_WORK * (evaluator.operations + len(layout.modes))
        sides = (backward, forward) if is_backward else (forward, backward)
        rank, moves = int(rng.integers(orders)), 1 + int(work / (2 + move_work))
        anneal(layout, sides, self.scratch, incumbent, rank, temperature, moves, seed_from(rng))
        current, found = last_and_best(evaluator, self.scratch.vector, incumbent, walk.best)
        return self.advanced(walk, found, current, work)
