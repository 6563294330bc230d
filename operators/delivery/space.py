"""The search space of production with delivery: an open shop's and a routing's, side by side."""

import numpy as np

from operators.capabilities import LargeNeighbourhood, PreferenceLists, Trails
from operators.chance import seed_from
from operators.cooling import Cooling
from operators.delivery import joint
from operators.routing.space import RoutingSpace
from operators.shop.graph import needs_64_bits
from operators.shop.open_shop import OpenShopSpace
from operators.space import Walk
from problems.delivery.model import ProductionDelivery
from problems.problem import Solution, violation_of

COOLING = Cooling(0.3, 0.0003)  # In what it costs to delay a mean order by a mean operation.


class DeliverySpace(PreferenceLists, Trails, LargeNeighbourhood):
    """A unit of work is one of the routing's. The cost is the absent customers, then the money."""

    rebuilds_all = False

    def __init__(self, problem: ProductionDelivery, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        self.problem, rates = problem, problem.rates
        self.shop = OpenShopSpace(problem.shop, rng)
        self.routing = RoutingSpace(
            problem.routing, rng, (rates.distance, rates.storage) if problem.coupled else (1.0, 0.0)
        )
        self.split, self.size = self.shop.size, self.shop.size + self.routing.size
        self.pace = self.routing.pace
        self.step_work = 1 + self.split * (10 + self.split**0.5) * 1e-9 * self.pace  # Of the joint search.
        self.patience = int(100 * self.split * self.step_work) if problem.coupled else 10 * self.routing.patience
        scratch = np.empty((2, self.split), np.int32), np.empty(self.split, np.int64), np.empty(problem.routing.size)
        tick = self.routing.scale / 10**problem.shop.decimals
        self.factory = joint.Factory(
            self.shop.layout, self.shop.calendar, *scratch, tick, rates.production / self.routing.scale
        )

    @classmethod
    def miniature(cls, problem: ProductionDelivery) -> ProductionDelivery:
        bits = 64 if needs_64_bits(problem.shop) else 32
        orders = [{"operations": [(0, 3), (1, 2 ** (bits - 30))], "x": x, "y": 1, "demand": 1} for x in (1, 2)]
        rates = {"production": 1, "storage": 1, "distance": 1}
        return ProductionDelivery(
            orders, [{"x": 0, "y": 0}], rates, costing=problem.costing, name=f"{problem.costing}{bits}"
        )

    def rehearse(self) -> None:
        super().rehearse()
        if not self.problem.coupled:
            self.shop.warm_up_searches()

    def _halves(self, solution: Solution) -> tuple[Solution, Solution]:
        """Split a solution into its schedule and its routes, and leave its releases and routes loaded."""
        schedule = self.shop.evaluate(solution.vector[: self.split])
        self._release(schedule.vector)
        self.routing.load(solution.vector[self.split :] - self.split)
        return schedule, self.routing.loaded()

    def _collect_work(self) -> None:
        self.work += self.routing.work + int(self.shop.work * self.pace / self.shop.pace)
        self.shop.work = self.routing.work = 0

    def _side_by_side(self, making: np.ndarray, driving: np.ndarray) -> np.ndarray:
        self._collect_work()
        return np.concatenate([making, driving])

    def _release(self, order: np.ndarray) -> float:
        """Under the coupled costing, let the routing know when orders are finished. Return what making them costs."""
        makespan = self.shop.evaluate(order).objective
        if not self.problem.coupled:
            return self.problem.rates.production * self.problem.shop.in_user_units(makespan)
        finish = np.maximum.reduceat(self.shop.finishes(), self.shop.layout.job_first[:-1])
        network = self.routing.network
        network.release[:] = finish * self.factory.tick
        return self.factory.per_completion * float(network.release @ network.demand[: len(finish)])

    def _join(self, schedule: Solution, routes: np.ndarray) -> Solution:
        """Put two halves together. Customers that the schedule makes late go wherever they fit."""
        production, routing, rates = self._release(schedule.vector), self.routing, self.problem.rates
        driven = routing.decode(routes)
        staged = rates.storage * float(routing.network.demand.sum()) + rates.distance * driven.objective
        cost = production + (float(routing.tours.cost.sum()) if self.problem.coupled else staged)
        self._collect_work()
        return Solution(
            np.concatenate([schedule.vector, driven.vector + self.split]), (violation_of(driven.cost), cost)
        )

    def construct(self) -> Solution:
        """Build a schedule and routes.

        Under the coupled costing, whole orders are made in turn: urgent ones first, or by Smith's rule.
        """
        if not self.problem.coupled:
            return self._join(self.shop.construct(), np.arange(self.routing.size))
        layout, customers = self.shop.layout, self.problem.routing.customers
        ratio = np.add.reduceat(layout.duration, layout.job_first[:-1]) / (customers["demand"] + 1e-9)
        keys = (customers["due"] if self.rng.random() < 0.3 else ratio) * self.rng.uniform(0.8, 1, len(ratio))
        sequence = np.lexsort((self.rng.random(self.split), layout.job, keys[layout.job]))
        return self._join(self.shop.decode(sequence), np.arange(self.routing.size))

    def decode(self, sequence: np.ndarray) -> Solution:
        making = sequence < self.split
        return self._join(self.shop.decode(sequence[making]), sequence[~making] - self.split)

    def sequence(self, solution: Solution) -> np.ndarray:
        return self._side_by_side(self.shop.sequence(self._halves(solution)[0]), solution.vector[self.split :])

    def perturb(self, solution: Solution, strength: int) -> Solution:
        schedule, routes = self._halves(solution)
        return self._join(self.shop.perturb(schedule, strength), self.routing.perturb(routes, strength).vector)

    def blend(self, mother: Solution, father: Solution) -> Solution:
        schedules, routes = zip(self._halves(mother), self._halves(father), strict=True)
        return self._join(self.shop.blend(*schedules), self.routing.blend(*routes).vector)

    def rebuild(self, solution: Solution, steps: int) -> Solution:
        schedule, routes = self._halves(solution)
        return self._join(schedule, self.routing.rebuild(routes, steps).vector)

    def improve(self, walk: Walk) -> Walk:
        return self._improve_jointly(walk) if self.problem.coupled else self._improve_stages(walk)

    def _improve_stages(self, walk: Walk) -> Walk:
        """Improve the schedule and the routes by a slice of their own searches, since the stages do not interact."""
        (best_schedule, best_routes), (schedule, routes) = self._halves(walk.best), self._halves(walk.current)
        driving = self.routing.improve(Walk(best_routes, routes, walk.effort, walk.age))
        self.shop.goal = self.shop.bound
        making = self.shop.improve(Walk(best_schedule, schedule, self.shop.slice, 0, walk.memory))
        best, current = self._join(making.best, driving.best.vector), self._join(making.current, driving.current.vector)
        return Walk(best, current, walk.effort, driving.age, making.memory)

    def _improve_jointly(self, walk: Walk) -> Walk:
        work = max(1, min(self.slice, walk.effort - walk.age))
        network, tours, factory = self.routing.network, self.routing.tours, self.factory
        delay = self.problem.routing.customers["demand"].mean() * self.shop.layout.duration.mean() * factory.tick
        scale = max(
            delay * max(factory.per_completion, network.per_storage),
            network.per_distance * network.distance.mean(),
            1e-9,
        )
        cooling = COOLING.scaled(scale).between(walk.age / walk.effort, (walk.age + work) / walk.effort)
        factory.sequences[0] = walk.current.vector[: self.split] if walk.memory is None else walk.memory
        joint.produce(factory, network, factory.sequences[0])
        self.routing.load(walk.current.vector[self.split :] - self.split)
        found = np.empty(self.split, np.int32), np.empty(self.routing.size, np.int32)
        record, steps = (
            (int(violation_of(walk.best.cost)), float(walk.best.objective)),
            max(1, int(work / self.step_work)),
        )
        improved = joint.anneal(factory, network, tours, found, record, steps, cooling, seed_from(self.rng))
        self.work += work
        sequence, routes = factory.sequences[0].copy(), self.routing.loaded().vector
        best = self._join(self.shop.decode(found[0]), found[1]) if improved else walk.best
        return Walk(best, self._join(self.shop.decode(sequence), routes), walk.effort, walk.age + work, sequence)

    def traits(self, solution: Solution) -> np.ndarray:
        schedule, routes = self._halves(solution)
        return self._side_by_side(self.shop.traits(schedule), self.routing.traits(routes))

    @property
    def pairs(self) -> int:
        return self.shop.pairs + self.routing.pairs

    def forage(self, pheromone: np.ndarray, beta: float, non_delay: bool) -> Solution:
        making, driving = np.split(pheromone, [self.shop.pairs])
        schedule = self.shop.forage(making, beta, non_delay)
        self._release(schedule.vector)
        return self._join(schedule, self.routing.forage(driving, beta, non_delay).vector)

    def footprint(self, solution: Solution) -> np.ndarray:
        schedule, routes = self._halves(solution)
        return self._side_by_side(self.shop.footprint(schedule), self.routing.footprint(routes))
