"""Reading solutions back: a JSON result or a schedule sheet."""

import csv
import io
import json
import math
from pathlib import Path
from typing import Any

from problems.problem import Answer
from problems.readers.source import Source

COLUMNS = ("job", "operation", "machine", "start", "end")


def read_answer(path: Path) -> Answer:
    """Read a solution file, or the best of a run folder."""
    source = Source.open(path / "best.json" if path.is_dir() else path)
    if source.text.lstrip().startswith(("{", "[")):
        return _from_json(source)
    rows = list(csv.DictReader(io.StringIO(source.text)))
    for row in rows:
        row.update({name: row[name].removeprefix("'") for name in ("job", "machine") if row.get(name)})
    return Answer(schedule=_schedule(source, rows))


def _from_json(source: Source) -> Answer:
    try:
        record = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON ({error.msg})", error.lineno) from None
    record = {"schedule": record} if isinstance(record, list) else record
    if not isinstance(record.get("schedule"), list):
        raise source.error("there is no schedule in it")
    objective = record.get("objective")
    return Answer(
        None if objective is None else _number(source, objective, "the objective"),
        _schedule(source, record["schedule"]),
    )


def _schedule(source: Source, rows: list[Any]) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: [] for name in COLUMNS}
    for number, row in enumerate(rows, 1):
        for name, column in columns.items():
            value = row.get(name) if isinstance(row, dict) else None
            if not isinstance(value, int | float | str):
                raise source.error(f"row {number} of the schedule has no {name}")
            column.append(
                value if name in ("job", "machine") else _number(source, value, f"the {name} in row {number}")
            )
        if not isinstance(columns["operation"][-1], int):
            raise source.error(f"the operation in row {number} must be a whole number")
    return columns


def _number(source: Source, value: Any, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not abs(number) < 2**62:
        raise source.error(f"{what} must be a number, not {value!r}")
    return int(number) if number.is_integer() else number
