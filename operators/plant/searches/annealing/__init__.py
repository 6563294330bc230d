"""Simulated annealing over moves of single operations and of whole jobs. It supports every rule of a plant."""

import numpy as np

from operators.capabilities import SeveralSearches
from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.objective import MAXIMA, SUMS
from operators.plant.searches.annealing import kernel
from operators.plant.searches.annealing.compound_moves import new_scratch
from operators.plant.searches.annealing.old_plan import old_plan_of
from operators.plant.searches.annealing.records import tariff_of
from operators.plant.searches.annealing.surrogate import Surrogates
from operators.plant.searches.interface import MACHINE_RULES, LocalSearch
from operators.space import Walk
from problems.plant.costs import PlantCost
from problems.plant.model import Plant
from problems.problem import Solution, better

# The temperature is steered so that this share of the moves tried is made at a loss. On generated plants and on the
# literature's, the best temperatures lie far apart, but these shares are much the same.
UPHILL = Cooling(0.08, 0.01)
FIRST_GUESS = Cooling(2.0, 0.25)  # Of the temperature, in what it costs to delay a mean job by a mean operation.
STEERING = 0.7  # The power of the error in that share by which one slice corrects the temperature.
PRIOR = 20  # Uphill moves that a slice is taken to have made as it should, so that a short one corrects little.
MOST_CORRECTION = 30  # Either way. A plant may have no move that loses, or none that loses little.
PROBES, PROBE_WORK = 3, 3000  # With which a walk first makes sure that it will not melt its solution.
LONG_WALK, SHORT_WALK = 200_000, 5000  # Work for each operation,
MOST_SKIPPED = 0.5  # and the part of the cooling that a short walk leaves out, since it has no time to recover.
BRIEF = 10  # Slices. A walk of fewer is one of many, whose variety needs the heat.
LONG_SETUPS = 0.33  # The mean setup, in mean operations, from which setups count as long.
SHORTENING = 0.03  # The last share of a walk, in which it makes its best plan shorter,
RESTORING = 0.1  # or where there is an old plan, more like that.
STEADY = Cooling(2.0, 0.3)  # In prices of a change. Above this and the first guess, the old plan would melt.
TEMPERATURES = 40  # The fewest steps in which a walk cools.


class Annealing(LocalSearch):
    """Chooses the mix of moves and the temperatures, and leads a walk through them.

    Attributes
    ----------
    setups
        How much they matter, from 0 to 1.
    reach
        The most places along a machine that a shift rates.
    kinds
        Each kind of move, as often as it is to be drawn.
    """

    name = "annealing"
    rules = MACHINE_RULES | {"pins"}
    objectives = MAXIMA | SUMS
    polishes = breaks_ties = True

    def __init__(self, space: SeveralSearches, evaluator: Evaluator) -> None:
        super().__init__(space, evaluator)
        numbered = evaluator.plant.numbered
        self.scratch, self.old_plan = new_scratch(evaluator.mean_duration), old_plan_of(numbered)
        self.surrogates, self.tariff = Surrogates(evaluator), tariff_of(evaluator.plant)
        self.setups = min(1.0, evaluator.mean_setup / evaluator.mean_duration / LONG_SETUPS)
        self.reach = int(6 + 14 * self.setups)
        has_choices, has_families = len(numbered.operation) > evaluator.operations, len(numbered.families) > 1
        shares = {
            kernel.SHIFT: 40,
            kernel.TRANSFER: 20 if has_choices else 0,
            kernel.RUN: 10 if has_families else 0,
            kernel.REASSIGN: 2 if has_choices else 0,
            kernel.STRETCH: round(15 - 11 * self.setups),
            kernel.ORDER: round(3 - 2 * self.setups),
            kernel.SWAP: round(1 - self.setups),
        }
        self.kinds = np.repeat(list(shares), list(shares.values()))
        self.kinds_with_returns = np.append(self.kinds, [kernel.RETURN] * 15)

    @classmethod
    def minimizes(cls, plant: Plant) -> bool:
        """Whether it can take a plant's objective, as it can any."""
        return True

    @property
    def patience(self) -> int:
        return int((10 + 200 * self.setups) * self.evaluator.operations**2) + 20_000

    def improve(self, walk: Walk) -> Walk:
        """Advance a walk, whose memory is the factor by which the first guess of the temperature is corrected."""
        best, current, cooled = walk.best, walk.current, self._cooled(walk)
        work = self.next_slice(walk, TEMPERATURES)
        is_ending = walk.age + work > (1 - (RESTORING if self.old_plan.exists else SHORTENING)) * walk.effort
        shortening = self.evaluator.plant.breaks_ties and (is_ending or best.objective <= self.space.goal)
        if shortening and current.cost[:2] > best.cost[:2]:
            current = best
        if not walk.age and "changes" in self.surrogates.prices and not shortening:
            current = self._with_new_work_slipped_in(current)
        guess, wanted = self.evaluator.mean_duration * FIRST_GUESS.at(cooled), UPHILL.at(cooled)
        correction = walk.memory or self._probed(current, guess, wanted)
        if price := self.surrogates.prices.get("changes"):
            correction = min(correction, max(1.0, price * STEADY.at(cooled) / guess))
        best, current, outcome = self.run(best, current, correction * guess, work, shortening)
        if not shortening:
            correction *= _error(outcome, wanted) ** STEERING
        memory = float(np.clip(correction, 1 / MOST_CORRECTION, MOST_CORRECTION))
        return self.advanced(walk._replace(memory=memory), best, current, work)

    def _with_new_work_slipped_in(self, solution: Solution) -> Solution:
        """Put the late jobs that the old plan did not have in time for their dates, which makes no change.

        Annealing lets a job slide back one operation at a time. To come forward, all of them have to at once.
        """
        evaluator, numbered = self.evaluator, self.evaluator.plant.numbered
        modes, ends = evaluator.modes_and_ends(solution)
        is_new = ~np.logical_or.reduceat(numbered.is_kept, numbered.first[:-1])
        done, origin = ends[numbered.first[1:] - 1], numbered.earliest[numbered.first[:-1]]
        share = np.where(is_new, np.clip((numbered.due - origin) / np.maximum(1, done - origin), 0, 1), 1)[numbered.job]
        progress = (1 + np.arange(len(ends)) - numbered.first[numbered.job]) / np.diff(numbered.first)[numbered.job]
        in_time = origin[numbered.job] + share * progress * (done - origin)[numbered.job]
        keys = np.where(share < 1, np.minimum(ends, in_time), ends)
        return evaluator.assemble(modes, evaluator.repaired(keys))

    def _cooled(self, walk: Walk) -> float:
        """Return how far a walk is through the cooling. One with little work for its size skips the hottest part."""
        work = min(walk.effort, self.space.affordable)
        shortness = np.log(LONG_WALK * self.evaluator.operations / work) / np.log(LONG_WALK / SHORT_WALK)
        skipped = MOST_SKIPPED * float(np.clip(shortness, 0, 1)) if work > BRIEF * self.space.slice else 0.0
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

    def run(
        self,
        best: Solution,
        current: Solution,
        temperature: float,
        work: int,
        shortening: bool = False,
        allowed: np.ndarray | None = None,
    ) -> tuple[Solution, Solution, kernel.Outcome]:
        """Anneal at one temperature; return the best solution, the current one, and the kernel's counts.

        While `shortening`, the objective may not get worse. Moves begin at the `allowed` operations, by default at all.
        """
        evaluator, size = self.evaluator, self.evaluator.operations
        surrogate = self.surrogates.beside(best, 1 + int(temperature), shortening)
        allowed = np.arange(size) if allowed is None else allowed
        kinds = self.kinds_with_returns if surrogate.change_price and self.old_plan.exists else self.kinds
        critical = np.empty(size + 1, np.int32)
        moves = kernel.Neighbourhood(kinds, self.reach, allowed.astype(np.int32), critical, self.old_plan)
        overrun, objective, changes, makespan = PlantCost.of(best.cost)
        record = int(overrun), float(objective), int(changes), int(makespan)
        found, seed = np.empty((2, size), np.int64), seed_from(self.space.rng)
        evaluator.hold(current)
        plant = evaluator.layout, evaluator.schedule, surrogate, self.tariff
        outcome = kernel.anneal(*plant, self.scratch, moves, found, record, temperature, work, seed)
        current = evaluator.read_out()
        if outcome.record < record and outcome.record < PlantCost.of(current.cost):
            modes, keys = found
            cost = evaluator.plant.pricing.as_cost(PlantCost(*map(float, outcome.record)))
            return Solution(modes[evaluator.sorted(keys)].astype(np.int32), cost), current, outcome
        return better(best, current), current, outcome


def _error(outcome: kernel.Outcome, wanted: float) -> float:
    """Return by what factor more moves should have been made at a loss."""
    return (wanted * outcome.tried + PRIOR) / (outcome.uphill + PRIOR)
