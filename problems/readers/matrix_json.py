"""The JSON of job_shop_lib: a matrix of durations, one of machines, and further ones beside them or in its metadata."""

import re
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt
from problems.inputs.origin import SheetUse
from problems.inputs.values import as_time
from problems.plant.description.parts import Job, Operation
from problems.plant.model import Plant
from problems.readers.shop.layouts import KINDS
from problems.readers.source import Source
from problems.readers.tables.unused import doubt_keys
from problems.shop.model import Shop

DURATIONS, MACHINES = "duration_matrix", "machines_matrix"
RECORDS = ("optimum", "upper_bound", "lower_bound", "bounds", "jobs", "machines")  # Facts about an instance.


def has_matrices(record: Any) -> bool:
    return isinstance(record, dict) and DURATIONS in record


def read_matrices(source: Source, record: dict[str, Any]) -> Shop | Plant:
    source.expect(*KINDS)
    metadata = record.get("metadata")
    entries = (metadata if isinstance(metadata, dict) else {}) | {
        key: value for key, value in record.items() if value is not None
    }
    name, used = str(record.get("name", source.stem)), {"duration": DURATIONS, "machine": MACHINES}
    rows = list(zip(_matrix(entries, DURATIONS), _matrix(entries, MACHINES), strict=True))
    releases, dues = [0.0] * len(rows), [np.nan] * len(rows)
    for key in (
        key for key, value in entries.items() if value and re.fullmatch("(release|arrival)_(dates|times)_matrix", key)
    ):
        releases = [max(pair) for pair in zip(releases, _releases(_matrix(entries, key), key), strict=True)]
        used["release"] = key
    if entries.get("due_dates_matrix"):
        dues, used["due"] = _dues(_matrix(entries, "due_dates_matrix")), "due_dates_matrix"
    routes = [[_choices(*cells) for cells in zip(machines, durations, strict=True)] for durations, machines in rows]
    problem: Shop | Plant
    if all(len(choices) == 1 for route in routes for choices in route):
        jobs = [[choices[0] for choices in route] for route in routes]
        problem = KINDS[source.shop_kind or "jobshop"](jobs, releases=releases, name=name)
        problem.promise(np.array(dues), np.ones(len(dues)))
    else:
        source.expect("plant", "jobshop")
        steps = [[Operation(dict(choices)) for choices in route] for route in routes]
        dated = zip(steps, releases, [None if due != due else due for due in dues], strict=True)
        problem = Plant(
            [Job(at, route, release=release, due=due) for at, (route, release, due) in enumerate(dated)], name=name
        )
    unused = [
        key for key, value in entries.items() if key not in (*used.values(), "name", "metadata") and _holds_data(value)
    ]
    doubt_keys({key: entries[key] for key in unused if key not in RECORDS and not source.options.ignores(key)})
    problem.understood = (SheetUse("", "operations", used, unused=tuple(unused)),)
    return problem


def _matrix(entries: dict[str, Any], key: str) -> list[list[Any]]:
    rows = entries.get(key)
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{key} must hold a list for each job.")
    if list(map(len, rows)) != list(map(len, entries[DURATIONS])):
        raise InputError(f"{key} must have the shape of {DURATIONS}.")
    return rows


def _choices(machines: Any, durations: Any) -> list[tuple[Any, Any]]:
    machines = machines if isinstance(machines, list) else [machines]
    durations = durations if isinstance(durations, list) else [durations] * len(machines)
    if not machines or len(machines) != len(durations) or any(isinstance(machine, list | dict) for machine in machines):
        raise InputError(f"An operation has the machines {machines!r:.40} and the durations {durations!r:.40}.")
    return list(zip(machines, durations, strict=True))


def _releases(rows: list[list[Any]], key: str) -> list[float]:
    times = [[as_time(cell or 0, f"A cell of {key}") for cell in row] or [0] for row in rows]
    if any(max(row) > row[0] for row in times):
        raise InputError(f"{key} has later dates for single operations. Only the releases of jobs are modelled.")
    return [row[0] for row in times]


def _dues(rows: list[list[Any]]) -> list[float]:
    """A job is due when its last operation is."""
    times = [
        [np.nan if cell is None else as_time(cell, "A due date", signed=True) for cell in row] or [np.nan]
        for row in rows
    ]
    if any(time == time and time != row[-1] for row in times for time in row):
        taken = "Only jobs have due dates, so those of earlier operations are ignored"
        doubt(taken, "they must hold", "split the job in two")
    return [row[-1] for row in times]


def _holds_data(value: Any) -> bool:
    return any(map(_holds_data, value)) if isinstance(value, list) else value not in (None, {})
