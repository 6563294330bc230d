"""A routing search that lasts the whole run: annealings that each go their own way, then transplants between them.

Annealings do not gain from hearing of each other, as cost says little while they are hot. Once cold, each is best in
some region. So they become donors, whose routes are tried in the best solution, and peers merge what they gain by that.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from operators.cooling import Cooling
from operators.routing.recombination import Priced, merge, transplant
from operators.routing.space import COOLEST, RoutingSpace
from operators.space import Share, Walk
from problems.problem import Solution, better
from problems.routing.model import Routing

MANY_CUSTOMERS = 150  # From which a long walk beats a population, however long the run.
DONORS = 24  # The most that an island keeps.
ALIKE = 0.1  # The share of the customers whose successors must differ, for two donors to be worth keeping.
TRANSPLANTING = 500  # The work that a donor is worth, for each customer.
TRANSPLANTED = 30, 100  # The range of the customers in one transplant.
SEAM_STEPS = 30  # For each customer in a seam.
SEAM_COOLING = Cooling(0.3, COOLEST)  # In mean legs.


class Stock(NamedTuple):
    """What a long walk remembers."""

    annealing: int = 0  # Which of them is under way, from 0.
    absences: np.ndarray | None = None
    donors: tuple[Solution, ...] = ()
    peers: int = 0  # For which the annealings were planned. Their number may change meanwhile.

    @classmethod
    def of(cls, walk: Walk) -> "Stock":
        return cls(**walk.memory) if isinstance(walk.memory, dict) else cls()


class LongWalkSpace(RoutingSpace):
    def __init__(self, routing: Routing, rng: np.random.Generator) -> None:
        super().__init__(routing, rng)
        self.reach = 10**9 if self.customers >= MANY_CUSTOMERS else 1

    def improve_long(self, walk: Walk, share: Share) -> Walk:
        began, stock = self.work, Stock.of(walk)
        stock = stock._replace(peers=stock.peers or share.peers)
        count, end = self._annealings(share._replace(peers=stock.peers))
        annealing, cooled = divmod(count * min(1.0, share.progress / end), 1)
        best, current = walk.best, walk.current
        if annealing > stock.annealing:
            has_annealed = stock.absences is not None  # An island may have joined the run late.
            donors = self._with_donor(stock.donors, current) if has_annealed else stock.donors
            stock = Stock(int(annealing), None, donors, stock.peers)
            best = self._merged(best, current)
            current = self.construct() if annealing < count else current
        if annealing < count:
            effort = max(1, int(end * share.budget / count))
            step = self.improve(Walk(best, current, effort, int(cooled * effort), stock.absences))
            best, current, stock = step.best, step.current, stock._replace(absences=step.memory)
        else:
            best = current = self._transplanted(best, stock.donors or (best,))
        age = walk.effort if self.meets_goal(best) else walk.age + self.work - began
        return Walk(best, current, walk.effort, age, stock._asdict())

    def _annealings(self, share: Share) -> tuple[int, float]:
        """Return how many annealings an island makes, and the progress at which the last of them ends."""
        count = int(np.clip(share.budget / (2 * self.patience), 1, ceil(DONORS / share.peers)))
        transplanting = min(0.5, count * TRANSPLANTING * self.customers / max(1.0, share.budget))
        return count, 1 - transplanting * (1 - 1 / (count * share.peers))

    def join(self, walk: Walk, other: Solution, share: Share, sender: int | None) -> Walk:
        stock = Stock.of(walk)
        best, donors = self._merged(walk.best, other), self._with_donor(stock.donors, other)
        if best is walk.best and donors is stock.donors:
            return walk
        return walk._replace(best=best, memory=stock._replace(donors=donors)._asdict())

    def news(self, walk: Walk) -> list[Solution]:
        donors = Stock.of(walk).donors
        return [walk.best, *donors] if donors else []

    def _with_donor(self, donors: tuple[Solution, ...], newcomer: Solution) -> tuple[Solution, ...]:
        """Add a donor. If there is no room, or one is much like it, only the better of it and its nearest stays."""
        if not donors:
            return (newcomer,)
        self.work += len(donors)
        apart = self.distances(self._successors(newcomer), [self._successors(donor) for donor in donors])
        nearest = int(apart.argmin())
        if len(donors) < DONORS and apart[nearest] > ALIKE * self.customers:
            return (*donors, newcomer)
        if newcomer.cost < donors[nearest].cost:
            return (*donors[:nearest], newcomer, *donors[nearest + 1 :])
        return donors

    def _successors(self, solution: Solution) -> np.ndarray:
        """Return the place that follows each customer. Unlike `traits` it loads no routes, so depots count as one."""
        following = np.empty(self.size, np.int32)
        following[solution.vector] = np.minimum(np.roll(solution.vector, -1), self.customers)
        return following[: self.customers]

    def _transplanted(self, host: Solution, donors: tuple[Solution, ...]) -> Solution:
        """Try some of a donor's routes in the host, anneal the seam, and keep the districts that have gained."""
        self.work += 100
        donor, centre = donors[self.rng.integers(len(donors))], int(self.rng.integers(self.customers))
        share = self.rng.uniform(*TRANSPLANTED) / max(self.customers, MANY_CUSTOMERS)
        sequence, seam = transplant(self.network, donor.vector, host.vector, centre, share)
        if not len(seam):
            seam = self.network.near[centre, : TRANSPLANTED[0]]
        steps = min(SEAM_STEPS * len(seam), 2 * self.slice)
        return self._merged(host, self.rework(self.decode(sequence), seam, steps, SEAM_COOLING))

    def _merged(self, one: Solution, other: Solution) -> Solution:
        """Return a solution that is no worse than either, and the first itself if the other has nothing to add."""
        if not (one.feasible and other.feasible):
            return better(one, other)
        self.work += 20
        sequence = merge(self.network, self._priced(one), self._priced(other))
        return one if sequence is None else better(better(one, other), self.decode(sequence))

    def _priced(self, solution: Solution) -> Priced:
        self.load(solution.vector)
        return Priced(solution.vector, self.tours.vehicle[: self.customers].copy(), self.tours.cost.copy())


def space_for(routing: Routing) -> type[RoutingSpace]:
    """Choose the space that searches a routing.

    `fleet` gets the plain one: to do without a vehicle takes all the annealing that it can get, and peers do well to
    follow whoever succeeds.
    """
    return RoutingSpace if routing.objective == "fleet" else LongWalkSpace
