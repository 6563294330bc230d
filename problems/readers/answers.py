"""Reading solutions back: a JSON result, a schedule sheet or a file of routes."""

import json
import math
import re
from numbers import Real
from pathlib import Path
from typing import Any

from problems.inputs.units import MINUTES
from problems.problem import Answer, Problem
from problems.readers.answer_times import on_clock
from problems.readers.files.grids import grids_of, is_binary
from problems.readers.json_files import is_json
from problems.readers.schedule_sheets import COLUMNS, MARKS, ROLES, from_sheets
from problems.readers.source import Source
from problems.registry import BUILT_IN
from problems.schedules.files import DATES, LABELS, SETUP, crews_in


def read_answer(path: Path, problem: Problem | None = None) -> Answer:
    """Read a solution file, or the best of a run folder. Its dates are turned into the times of a `problem`."""
    return on_clock(read_as_written(path, problem.date_order if problem else None), problem)


def read_as_written(path: Path, date_order: str | None) -> Answer:
    """Read a solution, and leave its times as they are."""
    source = Source.open(_file_of(path))
    with source.blamed():
        if not is_binary(source) and is_json(source):
            return _from_json(source)
        if not is_binary(source) and re.search(r"^\s*Route\s*#?\d+\s*:", source.text[:2000], re.MULTILINE):
            return _from_sol(source)
        return from_sheets(grids_of(source, ROLES.score), date_order)


def _file_of(path: Path) -> Path:
    return path.expanduser() / "best.json" if path.expanduser().is_dir() else path.expanduser()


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
    if record.get("time_unit") in tuple(MINUTES):
        details["time_unit"] = record["time_unit"]
    if isinstance(jobs := record.get("jobs"), list) and all(map(_is_an_outcome, jobs)):
        details["jobs"] = jobs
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
    further = [name for name in (*SETUP, *DATES) if rows and all(isinstance(row, dict) and name in row for row in rows)]
    columns: dict[str, list[Any]] = {name: [] for name in (*COLUMNS, *further)}
    for number, row in enumerate(rows, 1):
        for name, column in columns.items():
            value = row.get(name) if isinstance(row, dict) else None
            is_without = name == "machine" and isinstance(row, dict) and row.get(name, "") is None
            if not isinstance(value, int | float | str) and not is_without:
                raise source.error(f"row {number} of the schedule has no {name}")
            if name not in (*LABELS, *DATES):
                value = (_whole if name == "operation" else _number)(source, value, f"the {name} in row {number}")
            column.append(value)
    columns |= {name: [row.get(name) for row in rows] for name in MARKS if any(name in row for row in rows)}
    if "mode" in columns:
        columns["mode"] = [own if own is None else _whole(source, own, "a mode") for own in columns["mode"]]
    if "crews" in columns:
        columns["crews"] = [crews_in(json.dumps(own) if isinstance(own, dict) else own) for own in columns["crews"]]
    return columns


def _is_an_outcome(job: Any) -> bool:
    return isinstance(job, dict) and "job" in job and all(isinstance(job.get(key), Real) for key in ("done", "late"))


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
