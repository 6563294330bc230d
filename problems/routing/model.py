"""Vehicle routing with capacities and time windows, from one or several depots."""

import warnings
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from math import inf
from typing import Any, Self

import numpy as np

from problems.errors import InputError, SkerryWarning, unknown
from problems.inputs.limits import MAX_CUSTOMERS, MAX_DEPOTS, within
from problems.inputs.records import LARGEST, Field, as_records, read_records
from problems.inputs.units import counted, number
from problems.problem import Answer, Cost, Problem, Verdict
from problems.routing.checker import check_routes, leg

OBJECTIVES = ("distance", "fleet")
ROUNDINGS = ("exact", "nearest", "dimacs")
_PLACE = {"x": Field(low=-inf), "y": Field(low=-inf)}
DEPOT = _PLACE | {"vehicles": Field(inf), "capacity": Field(inf), "open": Field(0), "close": Field(inf)}
LIMITS = {"max_distance": Field(inf), "max_duration": Field(inf)}
_NOWHERE = {"x": Field(0, -inf), "y": Field(0, -inf)}
_ROUNDED_OFF = {"exact": 0.0, "nearest": 1.0, "dimacs": 0.1}  # By how much a detour can beat the direct way.
CUSTOMER = _PLACE | {"demand": Field(0), "ready": Field(0), "due": Field(inf), "service": Field(0)}


class Routing(Problem):
    """Vehicles leave their depot, serve customers within time windows, and return. Travel time equals distance.

    A solution vector is a permutation of customers (from 0) and vehicles (after them, depot by depot). Each vehicle
    is followed by its route, and customers before the first vehicle are not served.

    Parameters
    ----------
    depots
        Each with ``x`` and ``y``, and optionally ``vehicles``, ``capacity``, ``open`` and ``close``. They count from 0.
        A route from there may be limited to ``max_distance``, and to ``max_duration`` with service and waiting. To
        keep to that, a vehicle may leave after its depot opens.
    customers
        Each with ``x`` and ``y``, and optionally ``demand``, ``service``, and ``ready`` and ``due``, between which
        service must begin. They count from 1.
    objective
        ``distance``, or ``fleet`` for the fewest vehicles and then the least distance.
    rounding
        ``exact``, ``nearest`` to round each leg to a whole number, or ``dimacs`` to truncate it to one decimal.
    distances
        A square matrix from row to column, over the depots and then the customers. It need not be symmetric. With
        it, ``x`` and ``y`` may be left out.
    names
        One for each customer. Each route then lists its ``names`` beside its ``stops``.
    """

    kind = "vrptw"
    space = "operators.routing.long_walk.space_for"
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
        distances: Any = None,
        names: Iterable[str] | None = None,
    ) -> None:
        self.name = name
        place = {} if distances is None else _NOWHERE
        homes = read_records(depots, DEPOT | LIMITS | place, "Depot", 0)
        self.depots, self.limits = homes[list(DEPOT)], homes[list(LIMITS)]
        self.customers = read_records(customers, CUSTOMER | place, "Customer", 1)
        self.distances = None if distances is None else _matrix(distances, len(self.depots) + self.size)
        self.names = None if names is None else [*map(str, names)]
        if self.names is not None and len(self.names) != self.size:
            raise InputError(f"There are {len(self.names):,} names for {self.size:,} customers.")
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

    def with_fleet(self, fleet: Mapping[str, float]) -> Self:
        """Return the problem with another capacity or number of vehicles at each depot."""
        state = self.state()
        return self.from_state(
            state | {"depots": [depot | dict(fleet) for depot in state["depots"]], "name": self.name}
        )

    @property
    def has_limits(self) -> bool:
        return any(np.isfinite(self.limits[limit]).any() for limit in LIMITS)

    @property
    def size(self) -> int:
        return len(self.customers)

    def describe(self) -> str:
        return f"routing, {counted(self.size, 'customer')}, {self.describe_fleet()}, {self.objective} objective"

    def describe_fleet(self) -> str:
        vehicles = self.depots["vehicles"].sum()
        fleet = "any number of vehicles" if vehicles == inf else counted(int(vehicles), "vehicle")
        legs = f"{self.rounding} distances" + ("" if self.distances is None else " from a matrix")
        return f"{counted(len(self.depots), 'depot')}, {fleet}, {legs}" + ", limited routes" * self.has_limits

    def impossibility(self, releases: np.ndarray | None = None) -> str | None:
        """`releases` are the times before which each customer's goods cannot leave."""
        staffed = self.depots["vehicles"] > 0
        depots, limits = self.depots[staffed], self.limits[staffed]
        if not len(depots):
            return "there is no vehicle"
        # Rounded legs can make a detour over customers with no service time shorter than the direct way.
        gain = _ROUNDED_OFF[self.rounding]
        slack = gain * self.size if self.customers["service"].min() < gain else 1e-6
        for index, customer in enumerate(self.customers):
            fits = depots["capacity"] + 1e-6 >= customer["demand"]
            able, limit = depots[fits], limits[fits]
            if not len(able):
                demand, capacity = number(customer["demand"]), number(depots["capacity"].max())
                return f"customer {index + 1} has a demand of {demand}, above the capacity of {capacity}"
            if self.distances is not None:  # In a matrix, any detour may be shorter.
                continue
            way = np.array([leg(depot, customer, self.rounding) for depot in able]) - slack
            shortest = 2 * (way - gain * self.size)
            if np.all((shortest > limit["max_distance"]) | (2 * way + customer["service"] > limit["max_duration"])):
                return f"customer {index + 1} lies too far out for the limit on a route"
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
        for route in routes if self.names else ():
            route["names"] = [(self.names or [])[stop - 1] for stop in route["stops"]]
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
        """What a problem does not use is left out, so that it keeps the hash that campaigns know it by."""
        depots = [
            depot | {key: value for key, value in limits.items() if value < inf}
            for depot, limits in zip(as_records(self.depots), as_records(self.limits), strict=True)
        ]
        extras = {key: value for key in ("distances", "names") if (value := getattr(self, key)) is not None}
        rules = {"objective": self.objective, "rounding": self.rounding}
        return {"depots": depots, "customers": as_records(self.customers), **rules, **extras}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        options = {key: state[key] for key in ("objective", "rounding", "name", "distances", "names") if key in state}
        return cls(state["depots"], state["customers"], **options)

    def check(self, answer: Answer) -> Verdict:
        """A solution file does not say how it rounded, so a cost that is right by another rule is only a warning."""
        verdict = super().check(answer)
        for rounding in ROUNDINGS if verdict.violations and answer.objective is not None else ():
            if not Problem.check(self.configured(rounding=rounding), answer).violations:
                hint = f"The stated cost, {answer.objective}, is that under --rounding {rounding}."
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


def _matrix(distances: Any, places: int) -> np.ndarray:
    try:
        matrix = np.array(distances, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("The distances must be a square matrix of numbers.") from None
    if matrix.shape != (places, places):
        raise InputError(
            f"The distances must be {places:,} by {places:,}, for depots and customers, not {matrix.shape}."
        )
    np.fill_diagonal(matrix, 0)
    for row, column in np.argwhere(~((matrix >= 0) & (matrix <= LARGEST)))[:1]:
        raise InputError(f"The distance in row {row}, column {column} must be from 0 to {LARGEST:g}.")
    matrix.flags.writeable = False
    return matrix
