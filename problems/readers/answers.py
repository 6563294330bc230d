"""Reading solutions back: a JSON result, a schedule sheet or a file of routes."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from problems.problem import Answer, Problem
from problems.readers.answer_times import on_clock
from problems.readers.files.grids import grids_of, is_binary
from problems.readers.json_files import is_json
from problems.readers.source import Source
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import dates_of
from problems.readers.tables.grid import Grid
from problems.readers.tables.numbers import numbers
from problems.readers.tables.roles import Roles
from problems.readers.tables.vocabulary import squash
from problems.registry import BUILT_IN
from problems.schedules.files import AS_PLANNED, DATES, LABELS, undefuse

COLUMNS = ("job", "operation", "machine", "start", "end")
OPTIONAL = ("setup_start", *DATES, AS_PLANNED)


def read_answer(path: Path, problem: Problem | None = None) -> Answer:
    """Read a solution file, or the best of a run folder. Its dates are turned into the times of a `problem`."""
    path = path.expanduser()
    source = Source.open(path / "best.json" if path.is_dir() else path)
    with source.blamed():
        if not is_binary(source) and is_json(source):
            answer = _from_json(source)
        elif not is_binary(source) and re.search(r"^\s*Route\s*#?\d+\s*:", source.text[:2000], re.MULTILINE):
            answer = _from_sol(source)
        else:
            answer = _from_sheet(source, problem.date_order if problem else None)
        return on_clock(answer, problem)


def stated_start(path: Path) -> str | None:
    """The date of time 0, if a path is a run folder whose plan has one."""
    best = path.expanduser() / "best.json"
    record = Source.open(best).json if best.is_file() else None
    return record.get("start") if isinstance(record, dict) else None


def _from_sheet(source: Source, order: str | None) -> Answer:
    """A planner may have sorted it, added columns, and saved it in any way."""
    patterns = {name: f"{squash(name)}(time)?" for name in (*COLUMNS, *OPTIONAL)}
    roles = Roles(patterns, ("job", "operation", "machine", ("start", "start_at"), ("end", "end_at")), {})
    grid = max(grids_of(source, roles.score), key=lambda grid: roles.header(grid)[0])
    header = roles.header(grid)[1]
    columns = {name: grid.column(header, ats[0]) for name, ats in roles.columns(grid, header).items()}
    rows = np.flatnonzero(~np.all([column.empty for column in columns.values()], axis=0))
    schedule: dict[str, list[Any]] = {}
    for name, column in ((name, column.taken(rows)) for name, column in columns.items()):
        if name == AS_PLANNED:
            schedule[name] = column.cells()
        elif name != "setup_start" or not column.empty.any():
            column.refuse(column.empty, "is empty")
            schedule[name] = _cells(name, column, grid, order)
    return Answer(schedule=schedule)


def _cells(name: str, column: Column, grid: Grid, order: str | None) -> list[Any]:
    if name in LABELS:
        return [undefuse(value) if grid.lines else value for value in column.cells()]
    if name in DATES:
        moments = [when.moment if when else None for when in dates_of(column, order)]
        return [moments[code] for code in column.codes]
    values = numbers(column)
    column.refuse((np.abs(values) > 2**62) | ((values % 1 != 0) & (name == "operation")), "cannot be {}")
    return [int(value) if value.is_integer() else value for value in values.tolist()]


def _from_json(source: Source) -> Answer:
    record = {"schedule": source.json} if isinstance(source.json, list) else source.json
    if isinstance(record.get("problem"), str) and record["problem"] not in BUILT_IN:  # A user's own family.
        details = {key: value for key, value in record.items() if key not in ("schedule", "routes")}
        rows = _schedule(source, record["schedule"]) if isinstance(record.get("schedule"), list) else None
        return Answer(_objective(source, record.get("objective")), rows, record.get("routes"), details)
    schedule, routes, order = (record.get(key) for key in ("schedule", "routes", "permutation"))
    if not any(isinstance(part, list) for part in (schedule, routes, order)):
        raise source.error("there is no schedule and there are no routes in it")
    details = {key: record[key] for key in ("objective_name", "start") if isinstance(record.get(key), str)}
    if record.get("problem") == "jobshop":
        details["objective_name"] = "makespan"
    if isinstance(order, list):
        details["permutation"] = [_whole(source, item, "an item") for item in order]
    return Answer(
        _objective(source, record.get("objective")),
        _schedule(source, schedule) if isinstance(schedule, list) else None,
        [_route(source, route, k) for k, route in enumerate(routes, 1)] if isinstance(routes, list) else None,
        details,
    )


def _from_sol(source: Source) -> Answer:
    from vrplib.parse import parse_solution

    try:
        record: dict[str, Any] = parse_solution(re.sub(r"[^\S\n]", " ", source.text))
    except (ValueError, IndexError):
        raise source.error("a route must read like 'Route #1: 5 3 7'") from None
    depots: list[Any] = str(record["depots"]).split() if "depots" in record else [None] * len(record["routes"])
    if len(depots) != len(record["routes"]):
        raise source.error("the line of Depots must have a number for each route")
    routes = [{"depot": depot, "stops": stops} for depot, stops in zip(depots, record["routes"], strict=True)]
    return Answer(
        _objective(source, record.get("cost")), routes=[_route(source, r, k) for k, r in enumerate(routes, 1)]
    )


def _route(source: Source, route: Any, k: int) -> dict[str, Any]:
    if not isinstance(route, dict) or not isinstance(route.get("stops"), list):
        raise source.error(f"route {k} has no list of stops")
    depot = None if route.get("depot") is None else _whole(source, route["depot"], f"the depot of route {k}")
    leaves = (
        {"departure": _number(source, route["departure"], f"the departure of route {k}")}
        if "departure" in route
        else {}
    )
    return {
        "depot": depot,
        "stops": [_whole(source, stop, f"a stop of route {k}") for stop in route["stops"]],
        **leaves,
    }


def _schedule(source: Source, rows: list[Any]) -> dict[str, list[Any]]:
    further = [
        name for name in ("setup_start", *DATES) if rows and all(isinstance(row, dict) and name in row for row in rows)
    ]
    columns: dict[str, list[Any]] = {name: [] for name in (*COLUMNS, *further)}
    for number, row in enumerate(rows, 1):
        for name, column in columns.items():
            value = row.get(name) if isinstance(row, dict) else None
            if not isinstance(value, int | float | str):
                raise source.error(f"row {number} of the schedule has no {name}")
            if name not in (*LABELS, *DATES):
                value = (_whole if name == "operation" else _number)(source, value, f"the {name} in row {number}")
            column.append(value)
    return columns


def _objective(source: Source, value: Any) -> float | None:
    return None if value is None else _number(source, value, "the objective")


def _whole(source: Source, value: Any, what: str) -> int:
    if not isinstance(number := _number(source, value, what), int):
        raise source.error(f"{what} must be a whole number, not {value!r}")
    return number


def _number(source: Source, value: Any, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not abs(number) < 2**62:
        raise source.error(f"{what} must be a number, not {value!r}")
    return int(number) if number.is_integer() else number
