"""Annealing on the surrogate objective, at temperatures that are steered by how many moves are made at a loss."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from operators.capabilities import SeveralSearches
from operators.cooling import Cooling
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.objective import MAXIMA, SUMS
from operators.plant.schedule.surrogate import Surrogates
from operators.plant.schedule.tariff import Outcome, Parts, tariff_of
from operators.plant.searches.interface import LocalSearch
from operators.space import Walk
from problems.plant.costs import PlantCost
from problems.plant.model import Plant
from problems.problem import Solution

FIRST_GUESS = Cooling(2.0, 0.25)  # Of the temperature, in what it costs to delay a mean job by a mean operation.
UNSTEERED = Cooling(1.2, 0.25)  # The same, for a walk that is not steered.
STEERING = 0.7  # The power of the error in that share by which one slice corrects the temperature.
PRIOR = 20  # Uphill moves that a slice is taken to have made as it should, so that a short one corrects little.
MOST_CORRECTION = 30  # Either way. A plant may have no move that loses, or none that loses little.
PROBES, PROBE_WORK = 3, 3000  # With which a walk first makes sure that it will not melt its solution.
LONG_WALK, SHORT_WALK = 200_000, 5000  # Work for each operation,
MOST_SKIPPED = 0.5  # and the part of the cooling that a short walk leaves out, since it has no time to recover.
BRIEF = 10  # Slices. A walk of fewer is one of many, whose variety needs the heat.
SHORTENING = 0.03  # The last share of a walk, in which it makes its best plan shorter,
RESTORING = 0.1  # or where there is an old plan, more like that.
STEADY = Cooling(2.0, 0.3)  # In prices of a change. Above this and the first guess, the old plan would melt.
TEMPERATURES = 40  # The fewest steps in which a walk cools.


class SteeredAnnealing(LocalSearch):
    """Leads a walk through its temperatures. It can take any objective.

    Attributes
    ----------
    uphill
        The share of the moves tried that is to be made at a loss. On generated plants and on the literature's, the
        best temperatures lie far apart, but these shares are much the same.
    """

    objectives = MAXIMA | SUMS
    polishes = breaks_ties = True
    uphill: ClassVar[Cooling]

    def __init__(self, space: SeveralSearches, evaluator: Evaluator) -> None:
        super().__init__(space, evaluator)
        self.surrogates, self.tariff = Surrogates(evaluator), tariff_of(evaluator.plant)
        self.has_old_plan = bool(evaluator.plant.numbered.is_kept.any())

    @classmethod
    def minimizes(cls, plant: Plant) -> bool:
        """Whether it can take a plant's objective, as it can any."""
        return True

    def improve(self, walk: Walk) -> Walk:
        """Advance a walk, whose memory is the factor by which the first guess of the temperature is corrected."""
        best, current, cooled = walk.best, walk.current, self._cooled(walk)
        work = self.next_slice(walk, TEMPERATURES)
        is_ending = walk.age + work > (1 - (RESTORING if self.has_old_plan else SHORTENING)) * walk.effort
        shortening = self.evaluator.plant.breaks_ties and (is_ending or best.objective <= self.space.goal)
        if shortening and current.cost[:2] > best.cost[:2]:
            current = best
        if not walk.age and "changes" in self.surrogates.prices and not shortening:
            current = self._with_new_work_slipped_in(current)
        is_steered, wanted = self.steers(walk), self.uphill.at(cooled)
        guess = self.evaluator.mean_duration * (FIRST_GUESS if is_steered else UNSTEERED).at(cooled)
        correction = walk.memory or self._probed(current, guess, wanted)
        if price := self.surrogates.prices.get("changes"):
            correction = min(correction, max(1.0, price * STEADY.at(cooled) / guess))
        best, current, outcome = self.run(best, current, correction * guess, work, shortening)
        if is_steered and not shortening:
            correction *= _error(outcome, wanted) ** STEERING
        memory = float(np.clip(correction, 1 / MOST_CORRECTION, MOST_CORRECTION))
        return self.advanced(walk._replace(memory=memory), best, current, work)

    def steers(self, walk: Walk) -> bool:
        """Whether each slice of a walk corrects the temperature. If not, only the probes at its start do."""
        return True

    def is_brief(self, walk: Walk) -> bool:
        return walk.effort <= BRIEF * self.space.slice

    def _with_new_work_slipped_in(self, solution: Solution) -> Solution:
        """Put the late jobs that the old plan did not have in time for their dates, which makes no change.

        Annealing lets a job slide back one operation at a time. To come forward, all of them have to at once.
        """
        evaluator, numbered = self.evaluator, self.evaluator.plant.numbered
        modes, ends = evaluator.modes_and_times(solution)
        is_new = ~np.logical_or.reduceat(numbered.is_kept, numbered.first[:-1])
        done, origin = ends[numbered.first[1:] - 1], numbered.earliest[numbered.first[:-1]]
        share = np.where(is_new, np.clip((numbered.due - origin) / np.maximum(1, done - origin), 0, 1), 1)[numbered.job]
        progress = (1 + np.arange(len(ends)) - numbered.first[numbered.job]) / np.diff(numbered.first)[numbered.job]
        in_time = origin[numbered.job] + share * progress * (done - origin)[numbered.job]
        keys = np.where(share < 1, np.minimum(ends, in_time), ends)
        return evaluator.assemble(modes, evaluator.repaired(keys))

    def _cooled(self, walk: Walk) -> float:
        """Return how far a walk is through the cooling. One with little work for its size skips the hottest part."""
        shortness = np.log(LONG_WALK * self.evaluator.operations / walk.effort) / np.log(LONG_WALK / SHORT_WALK)
        skipped = 0.0 if self.is_brief(walk) else MOST_SKIPPED * float(np.clip(shortness, 0, 1))
        return skipped + (1 - skipped) * walk.age / walk.effort

    def _probed(self, solution: Solution, guess: float, wanted: float) -> float:
        """Return a first correction of the temperature, by short runs that are thrown away."""
        correction = 1.0
        for _ in range(PROBES):
            self.space.work += PROBE_WORK
            error = _error(self.run(solution, solution, correction * guess, PROBE_WORK)[2], wanted)
            if error > STEERING:
                break
            correction *= error**2
        return correction

    def quench(self, solution: Solution, work: int, allowed: np.ndarray) -> Solution:
        """Anneal cold, with moves that begin at the `allowed` operations."""
        self.space.work += work
        return self.run(solution, solution, self.evaluator.mean_duration * FIRST_GUESS.last, work, allowed=allowed)[0]

    @abstractmethod
    def run(
        self,
        best: Solution,
        current: Solution,
        temperature: float,
        work: int,
        shortening: bool = False,
        allowed: np.ndarray | None = None,
    ) -> tuple[Solution, Solution, Outcome]:
        """Anneal at one temperature; return the best solution, the current one, and the kernel's counts.

        While `shortening`, the objective may not get worse. Moves begin at the `allowed` operations, by default at all.
        """


def record_of(best: Solution) -> Parts:
    """Return a solution's cost as a kernel takes it."""
    overrun, objective, changes, makespan = PlantCost.of(best.cost)
    return int(overrun), float(objective), int(changes), int(makespan)


def _error(outcome: Outcome, wanted: float) -> float:
    """Return by what factor more moves should have been made at a loss."""
    return (wanted * outcome.tried + PRIOR) / (outcome.uphill + PRIOR)
