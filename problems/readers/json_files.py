"""Problems in JSON: plants, production-delivery, the shops of job_shop_lib, and tables of records."""

import re
import warnings
from typing import Any

from problems.delivery.model import ProductionDelivery
from problems.errors import SkerryWarning
from problems.plant.model import Plant
from problems.problem import Problem
from problems.readers.shop_layouts import KINDS
from problems.readers.source import Source
from problems.readers.table_files import read_grids
from problems.readers.tables.grids import frame_grid
from problems.records import check_keys
from problems.shop.model import Shop


def is_json(source: Source) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*[\[\]{"]|\[\s*$)', source.text[:1000]))


def read_json(source: Source) -> Problem:
    record = source.json
    if isinstance(record, list):
        return read_grids(source, [frame_grid(record)], source.stem)
    if record.keys() & {"depots", "costing", "rates"} or record.get("problem") == "production-delivery":
        return _delivery(source, record)
    if _is_plant(record):
        source.expect("plant")
        return Plant.from_dict(record, source.stem)
    if _has_matrices(record):
        return _matrices(source, source.choose({str(record.get("name", source.stem)): record}))
    if record and all(map(_has_matrices, record.values())):
        return _matrices(source, source.choose(record))
    tables = [value for value in record.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
    if len(tables) > 1:
        raise source.error("it holds several lists of records. Keep only that of the operations")
    return read_grids(source, [frame_grid(tables[0] if tables else record)], source.stem)


def _is_plant(record: dict[str, Any]) -> bool:
    jobs = record.get("jobs") if isinstance(record.get("jobs"), list) else []
    routes = [
        job["operations"] for job in jobs or () if isinstance(job, dict) and isinstance(job.get("operations"), list)
    ]
    return record.get("problem") == "plant" or any(
        isinstance(op, dict) and "on" in op for route in routes for op in route
    )


def _delivery(source: Source, record: dict[str, Any]) -> Problem:
    source.expect("production-delivery")
    check_keys(record, ("problem", "name", "costing", "rates", "depots", "orders"), "The file")
    if record.get("problem", "production-delivery") != "production-delivery":
        raise source.error(f"a file with depots is a production-delivery problem, not {record['problem']!r}")
    if missing := [key for key in ("costing", "rates", "depots", "orders") if key not in record]:
        raise source.error(f"there is no {missing[0]!r}")
    parts = record["orders"], record["depots"], record["rates"]
    return ProductionDelivery(*parts, costing=record["costing"], name=str(record.get("name", source.stem)))


def _has_matrices(record: Any) -> bool:
    return isinstance(record, dict) and "duration_matrix" in record


def _matrices(source: Source, record: dict[str, Any]) -> Shop:
    source.expect(*KINDS)

    def matrix(key: str) -> list[list[Any]]:
        rows = record.get(key)
        if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
            raise source.error(f"{key} must hold a list for each job")
        if list(map(len, rows)) != list(map(len, record["duration_matrix"])):
            raise source.error(f"{key} must have the shape of duration_matrix")
        return rows

    def only(cell: Any) -> Any:
        if isinstance(cell, list) and len(cell) != 1:
            raise source.error("an operation has alternative machines, which Skerry does not model")
        return cell[0] if isinstance(cell, list) else cell

    rows = zip(matrix("duration_matrix"), matrix("machines_matrix"), strict=True)
    jobs = [list(zip(map(only, machines), map(only, durations), strict=True)) for durations, machines in rows]
    for key in ("deadlines_matrix", "due_dates_matrix"):
        if record.get(key) and any(cell is not None for row in matrix(key) for cell in row):
            warnings.warn(f"{key} would change the problem, but Skerry does not model it.", SkerryWarning, stacklevel=2)
    releases = matrix("release_dates_matrix") if record.get("release_dates_matrix") else [[0]] * len(jobs)
    if any(date not in (0, None, row[0]) for row in releases for date in row):
        raise source.error("release dates of single operations are not modelled, only those of jobs")
    dates = [(row or [0])[0] or 0 for row in releases]
    return KINDS[source.shop_kind or "jobshop"](jobs, releases=dates, name=str(record.get("name", source.stem)))
