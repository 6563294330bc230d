"""Checks routes by driving them, in float64."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import floor, fsum, sqrt
from typing import Any, Protocol

import numpy as np

from problems.problem import Verdict
from problems.units import number

TOLERANCE = 1e-6


class Routing(Protocol):
    """What the checker reads of a routing problem."""

    depots: np.ndarray
    customers: np.ndarray
    rounding: str

    @property
    def size(self) -> int: ...


def leg(a: Any, b: Any, rounding: str) -> float:
    squared = (a["x"] - b["x"]) ** 2 + (a["y"] - b["y"]) ** 2
    return floor(sqrt(100 * squared) + 1e-9) / 10 if rounding == "dimacs" else sqrt(squared)


def check_routes(routing: Routing, routes: list[dict[str, Any]] | None) -> Verdict:
    """Return the distance and every violation. A route leaves at its `departure`, or when its depot opens."""
    if routes is None:
        return Verdict(None, ["there are no routes"])
    used = {k: route for k, route in enumerate(routes, 1) if route["stops"]}
    if strangers := list(_strangers(routing, used)):
        return Verdict(None, strangers)
    visits = Counter(stop for route in used.values() for stop in route["stops"])
    violations = [f"customer {stop} is not served" for stop in range(1, routing.size + 1) if stop not in visits]
    violations += [f"customer {stop} is served {count} times" for stop, count in sorted(visits.items()) if count > 1]
    for depot, count in sorted(Counter(route["depot"] or 0 for route in used.values()).items()):
        if count > routing.depots[depot]["vehicles"]:
            violations.append(
                f"depot {depot} sends {count} vehicles, but has {number(routing.depots[depot]['vehicles'])}"
            )
    legs = []
    for k, route in used.items():
        depot, stops = routing.depots[route["depot"] or 0], routing.customers[[stop - 1 for stop in route["stops"]]]
        lengths = [leg(a, b, routing.rounding) for a, b in pairwise([depot, *stops, depot])]
        violations += [f"route {k} {complaint}" for complaint in _drive(route, depot, stops, lengths)]
        legs += lengths
    return Verdict(round(fsum(legs), 1) if routing.rounding == "dimacs" else fsum(legs), violations)


def _strangers(routing: Routing, routes: dict[int, dict[str, Any]]) -> Iterator[str]:
    for k, route in routes.items():
        if route["depot"] is None and len(routing.depots) > 1:
            yield f"route {k} does not say which depot it starts from"
        elif not 0 <= (route["depot"] or 0) < len(routing.depots):
            yield f"route {k} starts from depot {route['depot']}, which is not in the problem"
        for stop in route["stops"]:
            if not 1 <= stop <= routing.size:
                yield f"route {k} visits customer {stop}, who is not in the problem"


def _drive(route: dict[str, Any], depot: Any, stops: Any, lengths: list[float]) -> Iterator[str]:
    if stops["demand"].sum() > depot["capacity"] + TOLERANCE:
        yield f"carries {number(stops['demand'].sum())}, above the capacity of {number(depot['capacity'])}"
    clock = route.get("departure", depot["open"])
    if clock < depot["open"] - TOLERANCE:
        yield f"leaves at {number(clock)}, before its depot opens at {number(depot['open'])}"
    for label, stop, length in zip(route["stops"], stops, lengths, strict=False):
        clock = max(clock + length, stop["ready"])
        if clock > stop["due"] + TOLERANCE:
            yield f"reaches customer {label} at {number(clock)}, after the due time of {number(stop['due'])}"
        clock += stop["service"]
    if clock + lengths[-1] > depot["close"] + TOLERANCE:
        yield f"is back at {number(clock + lengths[-1])}, after its depot closes at {number(depot['close'])}"
