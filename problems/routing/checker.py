"""Checks routes by driving them, in float64."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import floor, fsum, sqrt
from typing import Any, Protocol

import numpy as np

from problems.inputs.units import number
from problems.problem import Verdict

TOLERANCE = 1e-6


class Routing(Protocol):
    """What the checker reads of a routing problem."""

    depots: np.ndarray
    limits: np.ndarray
    customers: np.ndarray
    distances: np.ndarray | None
    rounding: str

    @property
    def size(self) -> int: ...


def leg(a: Any, b: Any, rounding: str) -> float:
    return _rounded(sqrt((a["x"] - b["x"]) ** 2 + (a["y"] - b["y"]) ** 2), rounding)


def _rounded(length: float, rounding: str) -> float:
    if rounding == "dimacs":
        return floor(10 * length + 1e-9) / 10
    return floor(length + 0.5) if rounding == "nearest" else float(length)


def _legs(routing: Routing, depot: int, stops: list[int]) -> list[float]:
    if routing.distances is None:
        places = [routing.depots[depot], *routing.customers[[stop - 1 for stop in stops]], routing.depots[depot]]
        return [leg(a, b, routing.rounding) for a, b in pairwise(places)]
    rows = [depot, *(len(routing.depots) + stop - 1 for stop in stops), depot]
    return [_rounded(routing.distances[a, b], routing.rounding) for a, b in pairwise(rows)]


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
        lengths = _legs(routing, route["depot"] or 0, route["stops"])
        limits = routing.limits[route["depot"] or 0]
        violations += [f"route {k} {complaint}" for complaint in _beyond(limits, route, depot, stops, lengths)]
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


def _beyond(limits: Any, route: dict[str, Any], depot: Any, stops: Any, lengths: list[float]) -> Iterator[str]:
    if fsum(lengths) > limits["max_distance"] + TOLERANCE:
        yield f"is {number(fsum(lengths))} long, above the limit of {number(limits['max_distance'])}"
    latest = min(depot["close"] - lengths[-1] - stops[-1]["service"], stops[-1]["due"])
    for stop, length in zip(stops[-2::-1], lengths[-2:0:-1], strict=True):
        latest = min(stop["due"], latest - length - stop["service"])
    # Leaving later never makes a route longer, and once every customer is ready it makes it no shorter.
    clock = leaves = route.get("departure", max(depot["open"], min(latest - lengths[0], stops["ready"].max())))
    for stop, length in zip(stops, lengths, strict=False):
        clock = max(clock + length, stop["ready"]) + stop["service"]
    if (duration := clock + lengths[-1] - leaves) > limits["max_duration"] + TOLERANCE:
        yield f"takes {number(duration)}, above the limit of {number(limits['max_duration'])}"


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
