"""A table of customers, with a row for each and for each depot."""

import re
from collections.abc import Mapping
from math import isnan

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt
from problems.inputs.limits import MAX_CUSTOMERS, MAX_DEPOTS, within
from problems.inputs.origin import SheetUse
from problems.readers.options import ReadingOptions
from problems.readers.source import Source
from problems.readers.tables.body import open_body
from problems.readers.tables.cells import Column
from problems.readers.tables.filters import filtered_columns, wanted_rows
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import is_nothing
from problems.readers.tables.numbers import numbers
from problems.readers.tables.roles import Roles
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import UNKNOWN, doubt_columns, doubt_unused, is_harmless
from problems.routing.model import CUSTOMER, Routing

HEADERS = {
    "customer": ["(customer|client|stop|location|place|site)?name", "(cust(omer)?|client|stop|location|node)?(no|id)?"],
    "x": "x(coord(inate)?|pos(ition)?)?(km|m)?|easting",
    "y": "y(coord(inate)?|pos(ition)?)?(km|m)?|northing",
    "latitude": "lat(itude)?",
    "longitude": "lon(g|gitude)?|lng",
    "demand": "(demand|quantity|qty|load|weight|volume|pallets)(kg|t|m3|pcs|units)?",
    "ready": "(ready|earliest|open(s|ing)?|(tw|(time)?window)(start|from|open))(time|date)?",
    "due": "(due|latest|deadline|(deliver|arrive)by|clos(es?|ing)|(tw|(time)?window)(end|to|close))(time|date)?",
    "service": "((service|unloading|stop|dwell)(time|duration)|service|unloading|timeonsite)(min|minutes)?",
    "type": "type|kind",
}
DEPOT = re.compile(r"\b(depot|warehouse)\b", re.IGNORECASE)
EARTH_RADIUS = 6371.0  # Kilometres.


def customer_roles(chosen: Mapping[str, str]) -> Roles:
    return Roles(HEADERS, [("x", "longitude"), ("y", "latitude")], chosen)


def read_customers(source: Source, grids: list[Grid]) -> Routing:
    source.expect("vrptw")
    roles = customer_roles(source.options.columns)
    grid = max(grids, key=lambda grid: roles.header(grid)[0])
    sheet = _open(grid, roles, source.options)
    columns = sheet.columns
    within(len(sheet), MAX_CUSTOMERS + MAX_DEPOTS, "places")
    values = {role: _numbers(role, column) for role, column in columns.items() if role not in ("customer", "type")}
    if "demand" in values and "capacity" not in source.options.fleet:
        raise InputError("The customers have demands. Say what a vehicle carries, with --capacity.")
    distances = None
    if not values.keys() >= {"x", "y"}:
        distances = _great_circles(columns, values)
    values = {role: numbers for role, numbers in values.items() if role in CUSTOMER}
    records = [
        {role: float(values[role][row]) for role in values if not isnan(values[role][row])} for row in range(len(sheet))
    ]
    is_depot = _depots(columns, records)
    order = np.argsort(~is_depot, kind="stable")
    names = columns["customer"].cells() if "customer" in columns else None
    routing = Routing(
        [_depot(records[row]) for row in np.flatnonzero(is_depot)],
        [records[row] for row in np.flatnonzero(~is_depot)],
        name=source.stem,
        distances=None if distances is None else distances[np.ix_(order, order)],
        names=names and ["" if names[row] is None else names[row] for row in np.flatnonzero(~is_depot)],
    )
    others = [other.sheet for other in grids if other is not grid and not other.is_empty]
    routing.understood = tuple(SheetUse(name, None) for name in others)
    if sheet.others:
        routing.understood += (SheetUse(f"the columns {', '.join(column.name for column in sheet.others)}", None),)
    doubt_columns(sheet, {})
    unknown = [
        name for name in others if not source.options.ignores(name) and not is_harmless(name, "certain", "likely")
    ]
    doubt_unused("sheet", dict.fromkeys(unknown, UNKNOWN), "move that into the table of customers")
    return routing


def _open(grid: Grid, roles: Roles, options: ReadingOptions) -> Sheet:
    header = roles.header(grid)[1]
    roles.columns(grid, header)  # Refuses a table that lacks the coordinates.
    sheet = open_body("customers", grid, header)
    sheet.explained = {c.name for c in sheet.others if options.ignores(c.name) or roles.is_settled(c.name)}
    free = [column for column in sheet.others if not options.ignores(column.name)]
    for role, ats in roles.found([column.name for column in free]).items():
        first, *rivals = (free[at] for at in ats)
        sheet.columns[role] = first
        for rival in rivals if role not in ("customer", "type") else ():
            cure = f"pass --column {role}={rival.name!r}, and else --column {role}={first.name!r}"
            doubt(f"{first.name!r} is read as the {role}", f"that is {rival.name!r}", cure)
            sheet.explained.add(rival.name)
    sheet.others = [column for column in sheet.others if column not in sheet.columns.values()]
    for name, wanted in options.where.items():
        for (_, column), kept in wanted_rows(filtered_columns(name.rstrip("!"), [sheet]), wanted, name.endswith("!")):
            sheet.explained.add(column.name)
            sheet.keep(np.flatnonzero(kept))
    sheet.keep(np.flatnonzero(~np.all([column.empty for column in sheet.columns.values()], axis=0)))
    sheet.refuse_broken(*sheet.columns)
    return sheet


def _numbers(role: str, column: Column) -> np.ndarray:
    column = column.mapped(lambda value: None if is_nothing(value) else value)
    if role in ("x", "y", "latitude", "longitude"):
        column.refuse(column.empty, "is empty")
    return numbers(column)


def _great_circles(columns: dict[str, Column], values: dict[str, np.ndarray]) -> np.ndarray:
    """Return the distances in kilometres, and make the degrees the coordinates for a map."""
    if not values.keys() >= {"latitude", "longitude"}:
        raise InputError("Places need either x and y, or a latitude and a longitude.")
    columns["latitude"].refuse(np.abs(values["latitude"]) > 90, "cannot be {}")
    values["y"], values["x"] = values.pop("latitude"), values.pop("longitude")
    north, east = np.radians(values["y"]), np.radians(values["x"])
    along = np.sin((east[:, None] - east) / 2) ** 2 * np.outer(np.cos(north), np.cos(north))
    haversine = np.sin((north[:, None] - north) / 2) ** 2 + along
    if values.keys() & {"ready", "due"}:
        doubt("Travel time equals distance, here one unit of time for each km", "the times are others", "convert them")
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def _depots(columns: dict[str, Column], records: list[dict[str, float]]) -> np.ndarray:
    """The rows without a demand that are called a depot, or else the first."""
    is_depot = np.zeros(len(records), np.bool_)
    for role in columns.keys() & {"customer", "type"}:
        is_depot |= columns[role].test(lambda cell: DEPOT.search(str(cell)))
    has_demand = np.array([bool(record.get("demand")) for record in records], np.bool_)
    is_depot &= ~has_demand
    if not is_depot.any() and has_demand[:1].all():
        raise InputError("No row is a depot. Add one named Depot, or put it first, with no demand.")
    is_depot[0] |= not is_depot.any()
    return is_depot


def _depot(record: dict[str, float]) -> dict[str, float]:
    if record.get("service"):
        raise InputError("Skerry does not model a service time at a depot.")
    keys = {"x": "x", "y": "y", "ready": "open", "due": "close"}
    return {keys[role]: value for role, value in record.items() if role in keys}
