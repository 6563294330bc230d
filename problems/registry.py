"""The problem families by the name under which they are stored."""

from typing import Any

from problems.delivery.model import ProductionDelivery
from problems.permutation import Permutation
from problems.plant.model import Plant
from problems.problem import Problem
from problems.routing.model import Routing
from problems.shop.model import JobShop, OpenShop

FAMILIES: dict[str, type[Problem]] = {
    family.kind: family for family in (JobShop, OpenShop, Plant, Routing, ProductionDelivery, Permutation)
}


def stored(problem: Problem) -> dict[str, Any]:
    return {"kind": problem.kind, "name": problem.name, **problem.state()}


def essence(state: dict[str, Any]) -> dict[str, Any]:
    """A stored problem without what has no bearing on its solutions, such as a shop's due dates under the makespan."""
    return {key: value for key, value in state.items() if key != "promises"} | {"name": "", "origin": ""}


def restored(state: dict[str, Any]) -> Problem:
    return FAMILIES[state["kind"]].from_state(state)
