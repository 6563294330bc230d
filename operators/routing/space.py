"""The search space of vehicle routing."""

from math import ceil

import numpy as np

from operators.capabilities import LargeNeighbourhood, PreferenceLists, Trails
from operators.chance import seed_from
from operators.cooling import Cooling
from operators.routing import ants, sisr, tours
from operators.routing.network import network_of, scale_of
from operators.routing.recombination import transplant
from operators.space import Walk
from problems.problem import Solution, violation_of
from problems.routing.model import Routing

HOTTEST, COOLEST = 3.0, 0.03  # Temperatures, in mean legs.
SHRINKING = 0.6  # The share of a walk that may go to using fewer vehicles.
BETA = 0.3  # Of a shop's beta. Distances spread far more than start times do.


class RoutingSpace(PreferenceLists, Trails, LargeNeighbourhood):
    """A unit of work is one ruin and recreate. The cost is the absent customers, perhaps the vehicles, the distance."""

    rebuilds_all = anneals = True

    def __init__(self, routing: Routing, rng: np.random.Generator, rates: tuple[float, float] = (1.0, 0.0)) -> None:
        super().__init__(routing, rng)
        self.network = network_of(routing, *rates)
        self.tours = tours.new_tours(self.network)
        self.customers = routing.size
        self.size = len(self.network.place)
        self.scale = scale_of(routing)
        self.vehicles = self.size - self.customers
        self.by_fleet = routing.objective == "fleet"
        self.fewest = max(1, ceil(self.network.demand.sum() / max(self.network.capacity.max(), 1e-9) - 1e-6))
        self.pace = 1e9 / (3000 + 25 * min(self.size, 300) + 8 * self.size)
        self.patience = (300 + 3 * self.customers**2) * (30 if self.by_fleet else 1)

    @classmethod
    def miniature(cls, problem: Routing) -> Routing:
        return Routing([{"x": 0, "y": 0}], [{"x": 1, "y": 2}, {"x": 2, "y": 1}], name="routing")

    def loaded(self) -> Solution:
        vector, legs = np.empty(self.size, np.int32), self.tours.leg
        tours.store(self.network, self.tours, vector)
        distance = float(legs[legs > 0].sum()) / self.scale
        absent, used = int(self.tours.counters[tours.ABSENT]), int(self.tours.counters[tours.USED])
        return Solution(vector, (absent, used, distance) if self.by_fleet else (absent, distance))

    def load(self, vector: np.ndarray) -> None:
        self.work += 5
        tours.load(self.network, self.tours, np.array(vector, np.int32))

    def completed(self) -> Solution:
        self.work += 1 + int(self.tours.counters[tours.ABSENT]) // 10
        sisr.recreate(self.network, self.tours, self.vehicles, np.inf, seed_from(self.rng))
        return self.loaded()

    def decode(self, sequence: np.ndarray) -> Solution:
        """Turn a sequence into routes.

        Each vehicle takes those that it can of the customers that follow it. The rest go where they cost least.
        """
        self.load(sequence)
        return self.completed()

    def construct(self) -> Solution:
        return self.decode(np.arange(self.size))

    def perturb(self, solution: Solution, strength: int) -> Solution:
        """Put random customers back where they cost least."""
        chosen = np.zeros(self.size, np.bool_)
        chosen[self.rng.integers(self.customers, size=strength)] = True
        return self.decode(solution.vector[np.argsort(~chosen[solution.vector], kind="stable")])

    def blend(self, mother: Solution, father: Solution) -> Solution:
        self.work += 20
        centre, share = int(self.rng.integers(self.customers)), self.rng.uniform(0.1, 0.6)
        sequence, _ = transplant(self.network, mother.vector, father.vector, centre, share)
        return self.decode(sequence)

    def improve(self, walk: Walk) -> Walk:
        best, current, begun = walk.best, walk.current, walk.age / walk.effort
        steps = max(1, min(self.slice, walk.effort - walk.age))
        shrinking = self.by_fleet and best.feasible and begun < SHRINKING and _vehicles(best) > self.fewest
        if not shrinking and best.feasible and not self.same_rank(current, best):
            current = best
        fleet = (_vehicles(best) - 1, self.fewest) if shrinking else (self.vehicles, self.vehicles)
        hottest = HOTTEST * min(1.0, (walk.effort / (3000 * self.customers)) ** 0.5) + COOLEST
        cooling = Cooling(hottest, COOLEST).between(begun, (walk.age + steps) / walk.effort)
        absences = np.zeros(self.customers) if walk.memory is None else walk.memory.copy()
        best, current = self._anneal(best, current, steps, cooling, fleet, absences, self.network.centres)
        return Walk(best, current, walk.effort, walk.age + steps, absences)

    def rebuild(self, solution: Solution, steps: int) -> Solution:
        return self.rework(solution, self.network.centres, min(steps, self.slice), Cooling(1e-9, 1e-9))

    def rework(self, solution: Solution, centres: np.ndarray, steps: int, cooling: Cooling) -> Solution:
        """Anneal around some customers, from one temperature to another."""
        limits, absences = (self.vehicles, self.vehicles), np.zeros(self.customers)
        best, _ = self._anneal(solution, solution, steps, cooling, limits, absences, centres)
        return best

    def _anneal(
        self,
        best: Solution,
        current: Solution,
        steps: int,
        cooling: Cooling,
        fleet: tuple[int, int],
        absences: np.ndarray,
        centres: np.ndarray,
    ) -> tuple[Solution, Solution]:
        self.load(best.vector)
        record, vector = (int(violation_of(best.cost)), float(self.tours.total[0])), best.vector.copy()
        leg = max(best.objective / (self.customers + self.tours.counters[tours.USED]), 1e-9)
        self.load(current.vector)
        self.work += steps
        network = self.network._replace(centres=centres.astype(np.uint32))
        improved = sisr.anneal(
            network, self.tours, vector, record, steps, cooling.scaled(leg), fleet, absences, seed_from(self.rng)
        )
        current = self.loaded()
        if improved:
            self.load(vector)
            best = self.loaded()
        return best, current

    def traits(self, solution: Solution) -> np.ndarray:
        """Describe a solution by the place that follows each customer."""
        self.work += 10
        self.load(solution.vector)
        return np.where(self.tours.vehicle >= 0, self.tours.next_place, 0)[: self.customers]

    @property
    def pairs(self) -> int:
        return self.network.distance.size

    def forage(self, pheromone: np.ndarray, beta: float, non_delay: bool) -> Solution:
        self.work += self.customers
        trails, weights = pheromone.reshape(self.network.distance.shape), np.empty(self.customers)
        ants.build(self.network, self.tours, trails, BETA * beta, weights, seed_from(self.rng))
        return self.completed()

    def footprint(self, solution: Solution) -> np.ndarray:
        self.work += self.customers // 10
        self.load(solution.vector)
        arcs, present = np.zeros(self.network.distance.shape, np.bool_), self.tours.vehicle >= 0
        arcs[self.network.place[present], self.tours.next_place[present]] = True
        return arcs.ravel()


def _vehicles(solution: Solution) -> int:
    """Return the vehicles that a solution uses, under the objective `fleet`."""
    _absent, vehicles, _distance = solution.cost
    return int(vehicles)
