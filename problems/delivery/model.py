"""Production with delivery: orders are made in an open shop, stored, and driven to their customers."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from problems.delivery.checker import Rates, check_delivery, costs_of
from problems.errors import InputError, unknown
from problems.inputs.records import Field, check_keys, read_record
from problems.inputs.units import counted, from_ticks, number
from problems.problem import Answer, Problem, Verdict
from problems.routing.model import CUSTOMER, Routing
from problems.shop.model import OpenShop

COSTINGS = ("staged", "coupled")


class ProductionDelivery(Problem):
    """Each order is a job of an open shop and a customer. The sum of three costs is minimized.

    A solution vector is the shop's, followed by the routing's with the number of operations added to each item.

    Parameters
    ----------
    orders
        Each with its ``operations``, as ``(machine, duration)`` pairs, and the keys of a `Routing` customer.
        Order 0 is job 0 of the schedule and customer 1 of the routes.
    depots
        As for `Routing`. Moving an order from the factory to its depot is free.
    rates
        The rates of ``production``, ``storage`` and ``distance``.
    costing
        ``staged`` charges the makespan and the total demand, and its stages do not interact. ``coupled`` charges each
        order's demand times its completion time, and times its wait in storage. A vehicle then leaves only when its
        orders are finished.
    """

    kind = "production-delivery"
    space = "operators.delivery.space.DeliverySpace"
    objective_name = "cost"
    settling = 500

    def __init__(
        self,
        orders: Iterable[Mapping[str, Any]],
        depots: Iterable[Mapping[str, float]],
        rates: Mapping[str, float],
        *,
        costing: str = "staged",
        rounding: str = "exact",
        name: str = "delivery",
    ) -> None:
        if costing not in COSTINGS:
            raise unknown("costing", costing, COSTINGS)
        if isinstance(orders, str | Mapping) or not isinstance(orders, Iterable) or not (listed := list(orders)):
            raise InputError("There must be a list of at least one order.")
        for index, order in enumerate(listed):
            check_keys(order, ["operations", *CUSTOMER], f"Order {index}")
        self.name, self.costing = name, costing
        self.rates = Rates(*read_record(rates, dict.fromkeys(Rates._fields, Field()), "The rates"))
        self.shop = OpenShop([order.get("operations", ()) for order in listed], name=name)
        customers = [{key: value for key, value in order.items() if key != "operations"} for order in listed]
        self.routing = Routing(depots, customers, rounding=rounding, name=name)
        if self.routing.has_limits:
            raise InputError("Production-delivery has no limit on a route. Leave out max_distance and max_duration.")

    def configured(self, objective: str | None = None, rounding: str | None = None) -> Self:
        if objective is not None:
            raise InputError("Production-delivery minimizes its cost. The objective can be chosen for routing alone.")
        changed = copy(self)
        changed.routing = self.routing.configured(rounding=rounding)
        return changed

    @property
    def coupled(self) -> bool:
        return self.costing == "coupled"

    @property
    def size(self) -> int:
        return self.shop.size + self.routing.size

    def describe(self) -> str:
        counts = {"order": self.routing.size, "machine": len(self.shop.machines), "operation": self.shop.size}
        parts = [counted(count, noun) for noun, count in counts.items()]
        return ", ".join([f"production-delivery, {self.costing} costing", *parts, self.routing.describe_fleet()])

    def impossibility(self) -> str | None:
        lengths = from_ticks(np.add.reduceat(self.shop.duration, self.shop.first[:-1]), self.shop.decimals)
        return self.routing.impossibility(lengths if self.coupled else None)

    def answer(self, vector: np.ndarray) -> Answer:
        making, driving = (
            self.shop.answer(vector[: self.shop.size]),
            self.routing.answer(vector[self.shop.size :] - self.shop.size),
        )
        assert making.schedule is not None and driving.routes is not None
        completion = np.maximum.reduceat(making.schedule["end"], self.shop.first[:-1])
        for route in driving.routes if self.coupled else ():
            finished = completion[np.array(route["stops"]) - 1].max()
            route["departure"] = float(max(finished, self.routing.depots[route["depot"]]["open"]))
        costs = costs_of(self, completion.tolist(), driving.routes, driving.objective or 0.0)
        details = {"costs": costs, "makespan": making.objective, "distance": driving.objective, **driving.details}
        return Answer(sum(costs.values()), making.schedule, driving.routes, details)

    def violations(self, answer: Answer) -> Verdict:
        return check_delivery(self, answer)

    def vector(self, answer: Answer) -> np.ndarray:
        return np.concatenate([self.shop.vector(answer), self.routing.vector(answer) + self.shop.size])

    def state(self) -> dict[str, Any]:
        return {
            "costing": self.costing,
            "rates": self.rates._asdict(),
            "shop": self.shop.state(),
            "routing": self.routing.state(),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        problem, name = cls.__new__(cls), {"name": state["name"]}
        problem.name, problem.costing, problem.rates = state["name"], state["costing"], Rates(**state["rates"])
        problem.shop, problem.routing = (
            OpenShop.from_state(state["shop"] | name),
            Routing.from_state(state["routing"] | name),
        )
        return problem

    def agree(self, claimed: float, objective: float) -> bool:
        return self.routing.agree(claimed, objective)

    def files(self, answer: Answer) -> dict[str, bytes]:
        return self.shop.files(answer) | self.routing.files(replace(answer, objective=answer.details["distance"]))

    def summary(self, answer: Answer) -> dict[str, str]:
        facts = answer.details.get("costs", {}) | {
            key: value for key, value in answer.details.items() if key != "costs"
        }
        return {name: number(round(value, 2)) for name, value in facts.items()}
