"""Checks a schedule and its routes together, and costs them."""

from math import fsum
from typing import Any, NamedTuple, Protocol

from problems.inputs.units import number
from problems.problem import Answer, Verdict
from problems.routing.checker import TOLERANCE, check_routes
from problems.routing.model import Routing
from problems.shop.checker import check_schedule
from problems.shop.model import OpenShop


class Rates(NamedTuple):
    production: float
    storage: float
    distance: float


class ProductionDelivery(Protocol):
    """What the checker reads of a production-delivery problem."""

    rates: Rates
    shop: OpenShop
    routing: Routing

    @property
    def coupled(self) -> bool: ...


def check_delivery(problem: ProductionDelivery, answer: Answer) -> Verdict:
    making, driving = check_schedule(problem.shop, answer.schedule), check_routes(problem.routing, answer.routes)
    violations = making.violations + driving.violations
    if making.violations or driving.objective is None or answer.schedule is None or answer.routes is None:
        return Verdict(None, violations)
    completion = [0.0] * problem.routing.size
    for job, end in zip(answer.schedule["job"], answer.schedule["end"], strict=True):
        completion[int(job)] = max(completion[int(job)], end)
    for k, route in enumerate(answer.routes if problem.coupled else [], 1):
        if route["stops"] and "departure" not in route:
            return Verdict(None, [*violations, f"route {k} has no departure"])
        violations += [
            f"route {k} leaves at {number(route['departure'])}, before the order of customer {stop} is finished "
            f"at {number(completion[stop - 1])}"
            for stop in route["stops"]
            if route["departure"] < completion[stop - 1] - TOLERANCE
        ]
    return Verdict(sum(costs_of(problem, completion, answer.routes, driving.objective).values()), violations)


def costs_of(
    problem: ProductionDelivery, completion: list[float], routes: list[dict[str, Any]], distance: float
) -> dict[str, float]:
    demand = problem.routing.customers["demand"].tolist()
    if problem.coupled:
        made = fsum(amount * time for amount, time in zip(demand, completion, strict=True))
        stored = fsum(
            demand[c - 1] * (route["departure"] - completion[c - 1]) for route in routes for c in route["stops"]
        )
    else:
        made, stored = max(completion), fsum(demand)
    rates = problem.rates
    return {
        "production": rates.production * made,
        "storage": rates.storage * stored,
        "transport": rates.distance * distance,
    }
