"""Vehicle routing with capacities and time windows, from one or several depots."""

import warnings
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from math import inf
from typing import Any, Self

import numpy as np

from problems.errors import InputError, SkerryWarning, unknown
from problems.limits import MAX_CUSTOMERS, MAX_DEPOTS, within
from problems.problem import Answer, Cost, Problem, Verdict
from problems.records import Field, as_records, read_records
from problems.routing.checker import check_routes, leg
from problems.units import counted, number

OBJECTIVES = ("distance", "fleet")
ROUNDINGS = ("exact", "dimacs")
_PLACE = {"x": Field(low=-inf), "y": Field(low=-inf)}
DEPOT = _PLACE | {"vehicles": Field(inf), "capacity": Field(inf), "open": Field(0), "close": Field(inf)}
CUSTOMER = _PLACE | {"demand": Field(0), "ready": Field(0), "due": Field(inf), "service": Field(0)}


class Routing(Problem):
    """Vehicles leave their depot, serve customers within time windows, and return. Travel time equals distance.

    A solution vector is a permutation of customers (from 0) and vehicles (after them, depot by depot). Each vehicle
    is followed by its route, and customers before the first vehicle are not served.

    Parameters
    ----------
    depots
        Each with ``x`` and ``y``, and optionally ``vehicles``, ``capacity``, ``open`` and ``close``. They count from 0.
    customers
        Each with ``x`` and ``y``, and optionally ``demand``, ``service``, and ``ready`` and ``due``, between which
        service must begin. They count from 1.
    objective
        ``distance``, or ``fleet`` for the fewest vehicles and then the least distance.
    rounding
        ``exact``, or ``dimacs`` to truncate each leg to one decimal.
    """

    kind = "vrptw"
    objective_name = "distance"
    settling = 500

    def __init__(
        self,
        depots: Iterable[Mapping[str, float]],
        customers: Iterable[Mapping[str, float]],
        *,
        objective: str = "distance",
        rounding: str = "exact",
        name: str = "routing",
    ) -> None:
        self.name = name
        self.depots = read_records(depots, DEPOT, "Depot", 0)
        self.customers = read_records(customers, CUSTOMER, "Customer", 1)
        within(self.size, MAX_CUSTOMERS, "customers")
        within(len(self.depots), MAX_DEPOTS, "depots")
        for wrong, first, complaint in (
            (
                self.depots["vehicles"] != np.floor(self.depots["vehicles"]),
                0,
                "Depot {}: vehicles must be a whole number.",
            ),
            (self.depots["open"] > self.depots["close"], 0, "Depot {} closes before it opens."),
            (self.customers["ready"] > self.customers["due"], 1, "Customer {} is due before it is ready."),
        ):
            if wrong.any():
                raise InputError(complaint.format(wrong.argmax() + first))
        fleet = np.minimum(self.depots["vehicles"], self.size).astype(int)
        self.home = np.repeat(np.arange(len(fleet)), fleet)  # The depot of each vehicle that could be of use.
        self._set_rules(objective, rounding)

    def _set_rules(self, objective: str, rounding: str) -> None:
        if objective not in OBJECTIVES:
            raise unknown("objective", objective, OBJECTIVES)
        if rounding not in ROUNDINGS:
            raise unknown("rounding", rounding, ROUNDINGS)
        self.objective, self.rounding = objective, rounding

    def configured(self, objective: str | None = None, rounding: str | None = None) -> Self:
        changed = copy(self)
        changed._set_rules(objective or self.objective, rounding or self.rounding)
        return changed

    @property
    def size(self) -> int:
        return len(self.customers)

    def describe(self) -> str:
        return f"routing, {counted(self.size, 'customer')}, {self.describe_fleet()}, {self.objective} objective"

    def describe_fleet(self) -> str:
        vehicles = self.depots["vehicles"].sum()
        fleet = "any number of vehicles" if vehicles == inf else counted(int(vehicles), "vehicle")
        return f"{counted(len(self.depots), 'depot')}, {fleet}, {self.rounding} distances"

    def impossibility(self, releases: np.ndarray | None = None) -> str | None:
        """`releases` are the times before which each customer's goods cannot leave."""
        depots = self.depots[self.depots["vehicles"] > 0]
        if not len(depots):
            return "there is no vehicle"
        # Truncated legs can make a detour over customers with no service time shorter than the direct way.
        slack = 0.1 * self.size if self.rounding == "dimacs" and self.customers["service"].min() < 0.1 else 1e-6
        for index, customer in enumerate(self.customers):
            able = depots[depots["capacity"] + 1e-6 >= customer["demand"]]
            if not len(able):
                demand, capacity = number(customer["demand"]), number(depots["capacity"].max())
                return f"customer {index + 1} has a demand of {demand}, above the capacity of {capacity}"
            way = np.array([leg(depot, customer, self.rounding) for depot in able]) - slack
            arrival = np.maximum(able["open"], 0 if releases is None else releases[index]) + way
            if np.all(arrival > customer["due"]):
                due, soonest = number(customer["due"]), f"{arrival.min() + slack:.2f}"
                return f"customer {index + 1} is due at {due}, but cannot be reached before {soonest}"
            back = np.maximum(arrival, customer["ready"]) + customer["service"] + way
            if np.all((arrival > customer["due"]) | (back > able["close"])):
                return f"no vehicle can serve customer {index + 1} and be back before its depot closes"
        total, room = (
            self.customers["demand"].sum(),
            sum(d["vehicles"] * d["capacity"] for d in depots if d["capacity"]),
        )
        if total > room + 1e-6 * len(self.home):
            return f"the demands add up to {number(total)}, above the fleet's capacity of {number(room)}"
        return None

    def routes(self, vector: np.ndarray) -> list[dict[str, Any]]:
        tours = np.split(vector, np.flatnonzero(vector >= self.size))[1:]
        return [{"depot": int(self.home[t[0] - self.size]), "stops": (t[1:] + 1).tolist()} for t in tours if len(t) > 1]

    def answer(self, vector: np.ndarray) -> Answer:
        routes = self.routes(vector)
        return Answer(check_routes(self, routes).objective, routes=routes, details={"vehicles": len(routes)})

    def violations(self, answer: Answer) -> Verdict:
        return check_routes(self, answer.routes)

    def vector(self, answer: Answer) -> np.ndarray:
        waiting = [
            [r["stops"] for r in answer.routes or [] if r["stops"] and (r["depot"] or 0) == d]
            for d in range(len(self.depots))
        ]
        tours = [
            [self.size + 1 + v, *(waiting[depot].pop() if waiting[depot] else [])] for v, depot in enumerate(self.home)
        ]
        return np.concatenate(tours) - 1

    def cost_of_answer(self, answer: Answer) -> Cost:
        distance = answer.objective or 0
        return (0, answer.details["vehicles"], distance) if self.objective == "fleet" else (0, distance)

    def state(self) -> dict[str, Any]:
        places = {"depots": as_records(self.depots), "customers": as_records(self.customers)}
        return places | {"objective": self.objective, "rounding": self.rounding}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        return cls(
            state["depots"], state["customers"], **{key: state[key] for key in ("objective", "rounding", "name")}
        )

    def check(self, answer: Answer) -> Verdict:
        """A solution file does not say how it rounded, so a cost that is right by the other rule is only a warning."""
        other = self.configured(rounding="dimacs" if self.rounding == "exact" else "exact")
        verdict = super().check(answer)
        if verdict.violations and answer.objective is not None and not Problem.check(other, answer).violations:
            hint = f"The stated cost, {answer.objective}, is that under --rounding {other.rounding}."
            warnings.warn(hint, SkerryWarning, stacklevel=2)
            return super().check(replace(answer, objective=None))
        return verdict

    def agree(self, claimed: float, objective: float) -> bool:
        return abs(claimed - objective) <= 0.005 + 1e-9 * abs(objective)  # Public files state two decimals.

    def files(self, answer: Answer) -> dict[str, bytes]:
        routes = answer.routes or []
        lines = [f"Route #{k}: {' '.join(map(str, route['stops']))}" for k, route in enumerate(routes, 1)]
        if len(self.depots) > 1:
            lines.append(f"Depots {' '.join(str(route['depot']) for route in routes)}")
        return {"routes.sol": "\n".join([*lines, f"Cost {number(answer.objective)}", ""]).encode()}

    def summary(self, answer: Answer) -> dict[str, str]:
        return {name: str(value) for name, value in answer.details.items()}
