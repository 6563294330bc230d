"""The opening of a long walk: annealing as if crews and tools were plentiful, which is several times as fast.

What that makes of the plan is poor by the true rules at first. But it has settled which orders to give up and which to
run together, and the serial scheme is quick to repair the rest.
"""

from typing import TypedDict

import numpy as np

from operators.capabilities import SeveralSearches
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.searches.annealing import Annealing
from operators.plant.serial.evaluator import SerialEvaluator
from operators.space import Walk
from problems.problem import Solution

# These were fitted on generated plants.
SLOWER_SETUPS = 1.25  # Where they need a crew, for which they will often wait.
ALLOTTING = 0.7  # The first share of the opening, in which deliveries may still go to other operations.
QUEUE_JUMP = 3  # For each unit of its delay cost: the mean operations by which one may go ahead for a material,
MOST_DELAY_COST = 3  # up to so many units.


class Opening(TypedDict):
    walk: Walk  # In the relaxed plant.
    releases: np.ndarray
    since: int  # The age at which the true plant's walk began it.


class Easing:
    """Anneals the relaxed plant, in which each operation is released by the deliveries that are allotted to it."""

    def __init__(self, space: SeveralSearches, evaluator: SerialEvaluator, eased_modes: np.ndarray) -> None:
        self.space, self.evaluator, self.eased_modes = space, evaluator, eased_modes
        self.relaxation = Evaluator(evaluator.relaxation.plant, evaluator.charge)
        self.annealing = Annealing(space, self.relaxation)
        self.unallotted = self.relaxation.layout.ops["earliest"].copy()
        self._slow_setups_down()

    def _slow_setups_down(self) -> None:
        layout, demands = self.relaxation.layout, self.evaluator.needs.demands
        with_crew = (demands["setup_crews"] < demands["tools"])[self.evaluator.needs.modes["demand"]]
        factor = 1 + (SLOWER_SETUPS - 1) * with_crew.mean()
        for setups in (layout.modes["setup"], layout.changeovers):
            setups[setups > 0] = factor * setups[setups > 0]

    def begin(self, solution: Solution, age: int, effort: float) -> Opening:
        modes, starts = self.evaluator.modes_and_times(solution)
        self.relaxation.layout.ops["earliest"] = releases = self._allotted(starts)
        walk = Walk.start(self.relaxation.assemble(self.eased_modes[modes], starts), effort)
        return Opening(walk=walk, releases=releases, since=age)

    def advance(self, opening: Opening, age: int) -> Opening:
        """Anneal for a slice, and then allot the deliveries anew.

        It cools by the `age` of the true plant's walk, which may follow the clock. So it always ends cold.
        """
        relaxation, operations = self.relaxation, self.relaxation.layout.ops
        walk, releases, since = opening["walk"], opening["releases"], opening["since"]
        operations["earliest"] = releases
        walk = walk._replace(age=min(max(0, age - since), walk.effort - 1))
        walk = self.annealing.improve(walk._replace(current=relaxation.evaluate(walk.current.vector)))
        freedom = 1 - walk.age / walk.effort / ALLOTTING
        if freedom <= 0 or "materials" not in self.evaluator.plant.numbered.constraints:
            return Opening(walk=walk, releases=releases, since=since)
        urgency = np.minimum(relaxation.loaded("delay_cost"), MOST_DELAY_COST) * (releases > self.unallotted)
        jump = freedom * QUEUE_JUMP * relaxation.mean_duration * urgency * self.space.rng.random(len(urgency))
        modes, ends = relaxation.modes_and_times(walk.current)
        operations["earliest"] = releases = self._allotted(ends - relaxation.plant.numbered.duration[modes] - jump)
        current = relaxation.evaluate(walk.current.vector)
        return Opening(walk=walk._replace(best=current, current=current), releases=releases, since=since)

    def outcome(self, opening: Opening) -> Solution:
        """Return the true plant's solution with the machines and the order of the walk's best."""
        self.relaxation.layout.ops["earliest"] = opening["releases"]
        return self.evaluator.supplied(opening["walk"].best, self.relaxation)

    def _allotted(self, turns: np.ndarray) -> np.ndarray:
        """Return when each operation is released, if they take their materials in turn."""
        releases = self.unallotted.copy()
        for stock, takers, amounts in self.evaluator.deliveries:
            in_turn = np.argsort(turns[takers], kind="stable")
            delivered = np.array(stock.times)[np.searchsorted(stock.totals[:-1], np.cumsum(amounts[in_turn]))]
            releases[takers[in_turn]] = np.maximum(releases[takers[in_turn]], delivered)
        return releases
