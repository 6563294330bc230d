"""Problems in JSON: plants, production-delivery, the shops of job_shop_lib, and tables of records."""

import re
import warnings
from typing import Any

from problems.delivery.model import ProductionDelivery
from problems.errors import SkerryWarning
from problems.inputs.origin import SheetUse
from problems.inputs.records import check_keys
from problems.plant.model import Plant
from problems.problem import Problem
from problems.readers.matrix_json import has_matrices, read_matrices
from problems.readers.nested_json import flattened
from problems.readers.source import Source
from problems.readers.table_files import named_grid
from problems.readers.tables.grids import frame_grid
from problems.readers.tables.vocabulary import concern
from problems.readers.workbook.assembly import read_sheets


def is_json(source: Source) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*[\[\]{"]|\[\s*$)', source.text[:1000]))


def read_json(source: Source) -> Problem:
    record = source.json
    if isinstance(record, list):
        return read_sheets(source, [frame_grid(flattened(record) or record)], source.stem)
    if record.keys() & {"depots", "costing", "rates"} or record.get("problem") == "production-delivery":
        return _delivery(source, record)
    if _is_plant(record):
        return _plant(source, record)
    if has_matrices(record):
        return read_matrices(source, source.choose({str(record.get("name", source.stem)): record}))
    if record and all(map(has_matrices, record.values())):
        return read_matrices(source, source.choose(record))
    return _tables(source, record)


def _is_plant(record: dict[str, Any]) -> bool:
    jobs = record["jobs"] if isinstance(record.get("jobs"), list) else []
    routes = (job["operations"] for job in jobs if isinstance(job, dict) and isinstance(job.get("operations"), list))
    return record.get("problem") == "plant" or any(
        isinstance(op, dict) and "on" in op for route in routes for op in route
    )


def _plant(source: Source, record: dict[str, Any]) -> Plant:
    source.expect("plant")
    clock = {"start": source.options.start, "time_unit": source.options.time_unit}
    return Plant.from_dict(record | {key: value for key, value in clock.items() if value}, source.stem)


def _tables(source: Source, record: dict[str, Any]) -> Problem:
    """Each list of records is a sheet under its key.

    Without any, the record is itself a table: of columns, or of jobs.
    """
    tables = {key: flattened(value) or value for key, value in record.items()}
    sheets = {
        key: rows
        for key, rows in tables.items()
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)
    }
    alike = len(sheets) == len(record) > 1 and len({tuple(rows[0]) for rows in sheets.values()}) == 1
    if alike or not sheets:
        return read_sheets(source, [frame_grid(flattened(record) or record)], source.stem)
    problem = read_sheets(source, [named_grid(key, rows) for key, rows in sheets.items()], source.stem)
    if others := [key for key in record if key not in sheets]:
        problem.understood += (SheetUse(f"the keys {', '.join(others)}", None),)
    for key in others:
        if why := concern(key):
            warnings.warn(
                f"The key {key!r} looks as if it would change the plan, but is ignored. {why}.",
                SkerryWarning,
                stacklevel=2,
            )
    return problem


def _delivery(source: Source, record: dict[str, Any]) -> Problem:
    source.expect("production-delivery")
    check_keys(record, ("problem", "name", "costing", "rates", "depots", "orders"), "The file")
    if record.get("problem", "production-delivery") != "production-delivery":
        raise source.error(f"a file with depots is a production-delivery problem, not {record['problem']!r}")
    if missing := [key for key in ("costing", "rates", "depots", "orders") if key not in record]:
        raise source.error(f"there is no {missing[0]!r}")
    parts = record["orders"], record["depots"], record["rates"]
    return ProductionDelivery(*parts, costing=record["costing"], name=str(record.get("name", source.stem)))
