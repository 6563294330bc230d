"""Routing files in Solomon's layout and in VRPLIB's, parsed by the vrplib package."""

import re
import warnings
from math import inf
from typing import Any

import numpy as np

from problems.errors import SkerryWarning
from problems.inputs.limits import MAX_CUSTOMERS, MAX_DEPOTS, within
from problems.readers.numbers import Line, content_lines, numbers
from problems.readers.routing.edge_weights import distance_matrix
from problems.readers.source import Source
from problems.routing.model import Routing

_LIMITS = {  # The classic files count service times in their DISTANCE.
    "DISTANCE": "max_duration",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
_SPECIFICATIONS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE"}
_SPECIFICATIONS |= {"NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_WEIGHT_FORMAT", *_LIMITS}
_WIDTHS = {"NODE_COORD": 3, "DEMAND": 2, "TIME_WINDOW": 3, "SERVICE_TIME": 2, "DEPOT": 1, "VEHICLES_DEPOT": 2}
_ALLOWED = {
    "type": ("VRPTW", "CVRPTW", "MDVRPTW", "CVRP", "MDVRP", "ACVRP", "DCVRP"),
    "edge_weight_type": ("EUC_2D", "EXACT_2D", "FLOAT_2D", "EXPLICIT"),
    "node_coord_type": ("TWOD_COORDS", "NO_COORDS"),
}


def is_solomon(source: Source) -> bool:
    return bool(re.search(r"^\s*VEHICLE\s*$|CUST NO\.", source.text[:4000], re.MULTILINE))


def is_vrplib(source: Source) -> bool:
    return bool(re.search(r"^\s*(DIMENSION\s*:|[A-Z_]+_SECTION)", source.text[:4000], re.MULTILINE))


def read_solomon(source: Source) -> Routing:
    from vrplib.parse.parse_solomon import is_valid_solomon_instance

    source.expect("vrptw")
    lines = content_lines(source)
    within(len(lines) - 7, MAX_CUSTOMERS, "customers")
    try:
        is_valid_solomon_instance([line.text for line in lines])
    except RuntimeError:
        raise source.error(
            "Solomon's layout begins with a name, VEHICLE, NUMBER CAPACITY, the two, and CUSTOMER"
        ) from None
    # vrplib reads this table as integers, and would turn a decimal or a slip into -1 without a word.
    (vehicles, capacity), rows = _row(source, lines[3], 2), [_row(source, line, 7) for line in lines[6:]]
    if len(rows) < 2:
        raise source.error("there is no customer", lines[-1].number)
    for index, (line, row) in enumerate(zip(lines[6:], rows, strict=True)):
        if row[0] != rows[0][0] + index:
            raise source.error(f"expected number {rows[0][0] + index:g}, found {row[0]:g}", line.number)
    return _routing(source, np.array(rows)[:, 1:], [0], [vehicles], {"capacity": capacity})


def read_vrplib(source: Source) -> Routing:
    from vrplib.parse import parse_vrplib

    source.expect("vrptw")
    lines, weights = _vetted(source)
    text = "\n".join(lines)
    try:
        found: dict[str, Any] = parse_vrplib(text, compute_edge_weights=False)
    except (RuntimeError, ValueError) as error:
        raise source.error(str(error).rstrip(".")) from None
    for key, allowed in _ALLOWED.items():
        if found.get(key, allowed[0]) not in allowed:
            raise source.error(f"Skerry does not model {key.upper()} {found[key]}, only {', '.join(allowed)}")
    distances = None
    if weights or found.get("edge_weight_type") == "EXPLICIT":
        if not isinstance(size := found.get("dimension"), int) or size < 1:
            raise source.error("explicit distances need the DIMENSION, which is the number of places")
        within(size, MAX_CUSTOMERS + MAX_DEPOTS, "places")
        layout = found.get("edge_weight_format", "FULL_MATRIX")
        distances = distance_matrix(source, np.concatenate([[], *weights]), layout, size)
        found.setdefault("node_coord", np.zeros((size, 2)))
    if not (size := len(found.get("node_coord", ()))):
        raise source.error("there is no NODE_COORD_SECTION")
    if found.get("dimension", size) != size:
        raise source.error(f"DIMENSION promises {found['dimension']} places, but the file holds {size:,}")
    columns = [found["node_coord"]]
    for key, default in (("demand", 0), ("time_window", [[0, inf]] * size), ("service_time", 0)):
        value = found.get(key, default)
        if isinstance(value, str) or (np.ndim(value) and len(value) != size):
            raise source.error(f"{key.upper()} must give numbers for all {size:,} places")
        columns.append(value if np.ndim(value) else np.full(size, value))
    depots = np.ravel(found.get("depot", [0])).tolist()
    if not depots or len(set(depots)) < len(depots) or not set(depots) <= set(range(size)):
        raise source.error(f"DEPOT_SECTION must list different places from 1 to {size:,}")
    places = np.column_stack(columns).astype(float)
    if not np.ndim(found.get("service_time", 0)):
        places[np.array(depots, int), -1] = 0
    rules = {limit: found[key.lower()] or inf for key, limit in _LIMITS.items() if key.lower() in found}
    rules["capacity"] = found.get("capacity", inf)
    if distances is None and _is_rounded_by_custom(source, found):
        hint = (
            f"The published values of files like {source.path.name} round each leg. For that, pass --rounding nearest."
        )
        warnings.warn(hint, SkerryWarning, stacklevel=2)
    return _routing(source, places, sorted(map(int, depots)), _fleet(source, found, sorted(depots)), rules, distances)


def _is_rounded_by_custom(source: Source, found: dict[str, Any]) -> bool:
    """TSPLIB's EUC_2D rounds, but the sets with time windows, limits or decimals are scored otherwise."""
    is_plain = not found.keys() & {"time_window", "distance"} and not re.search(
        r"^\s*1\s+\d+\.", source.text, re.MULTILINE
    )
    return is_plain and found.get("edge_weight_type") == "EUC_2D" and source.options.rounding is None


def _vetted(source: Source) -> tuple[list[str], list[np.ndarray]]:
    """Return the lines and, apart from them, the rows of distances.

    This makes sure of what vrplib takes on trust: known keys, row widths and numbering.
    """
    weights: list[np.ndarray] = []
    kept, section, count, seen = [], "", 0, set()
    for line in content_lines(source):
        if line.text == "EOF":
            break
        if line.text[0].isalpha():
            key = re.split(r"[\s:]", line.text)[0]
            section, count = key.removesuffix("_SECTION") if key.endswith("_SECTION") else "", 0
            if key not in _SPECIFICATIONS and section not in (*_WIDTHS, "EDGE_WEIGHT"):
                raise source.error(f"Skerry does not model {key[:40]}", line.number)
            if key in ("NAME", "COMMENT"):
                continue
            if key in seen:
                raise source.error(f"{key} appears twice", line.number)
            seen.add(key)
            if section == "EDGE_WEIGHT":
                continue
        elif section == "EDGE_WEIGHT":
            weights.append(numbers(source, line))
            continue
        elif not section:
            raise source.error("this line belongs to no section", line.number)
        else:
            row, count = _row(source, line, _WIDTHS[section]), count + 1
            if section == "NODE_COORD":
                within(count, MAX_CUSTOMERS + MAX_DEPOTS, "places")
            if section != "DEPOT" and row[0] != count:
                raise source.error(f"expected number {count}, found {row[0]:g}", line.number)
        kept.append(" ".join(line.text.split()))
    return kept, weights


def _fleet(source: Source, found: dict[str, Any], depots: list[int]) -> list[float]:
    if "vehicles_depot" in found:
        homes = (np.ravel(found["vehicles_depot"]) - 1).tolist()
        if not set(homes) <= set(depots) or found.get("vehicles", len(homes)) != len(homes):
            raise source.error("VEHICLES_DEPOT_SECTION must give one of the depots for each of the VEHICLES")
        return [homes.count(depot) for depot in depots]
    if "vehicles" in found and len(depots) > 1:
        raise source.error("with several depots, a VEHICLES_DEPOT_SECTION must say where the VEHICLES stand")
    return [found.get("vehicles", inf)] * len(depots)


def _row(source: Source, line: Line, width: int) -> np.ndarray:
    if len(row := numbers(source, line)) != width:
        raise source.error(f"expected {width} numbers, found {len(row)}", line.number)
    return row


def _routing(
    source: Source,
    places: np.ndarray,
    depots: list[int],
    fleet: list[float],
    rules: dict[str, float],
    distances: np.ndarray | None = None,
) -> Routing:
    """`places` has the columns x, y, demand, ready, due and service. The `rules` hold for every depot."""
    if places[depots][:, [2, 5]].any():
        raise source.error("Skerry does not model a demand or a service time at a depot")
    homes = [
        {"x": x, "y": y, "vehicles": vehicles, "open": opens, "close": closes, **rules}
        for (x, y, _, opens, closes, _), vehicles in zip(places[depots].tolist(), fleet, strict=True)
    ]
    keys = ("x", "y", "demand", "ready", "due", "service")
    customers = [dict(zip(keys, row, strict=True)) for row in np.delete(places, depots, axis=0).tolist()]
    if distances is not None:
        order = [*depots, *np.delete(np.arange(len(places)), depots)]
        distances = distances[np.ix_(order, order)]
    return Routing(homes, customers, name=source.stem, distances=distances)
