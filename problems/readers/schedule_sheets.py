"""A schedule sheet. A planner may have sorted it, edited it, added columns, and saved it in any way."""

from typing import Any

import numpy as np

from problems.plant.spreadsheets.hidden_columns import GARBLED, AsPlanned, Carried
from problems.problem import Answer
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import dates_of
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import mark_of
from problems.readers.tables.numbers import numbers
from problems.readers.tables.roles import Roles
from problems.readers.tables.vocabulary import squash
from problems.schedules.files import AS_PLANNED, CARRIED_OVER, DATES, HIDDEN, LABELS, SETUP, crews_in, undefuse

COLUMNS = ("job", "operation", "machine", "start", "end")
MARKS = ("step", "family", "pinned", "mode", "crews")  # Columns in which a cell may be empty.
ROLES = Roles(
    {name: f"{squash(name)}(time)?" for name in (*COLUMNS, *SETUP, *DATES, *MARKS, *HIDDEN)} | {"pinned": "pin(ned)?"},
    ("job", "operation", "machine", ("start", "start_at"), ("end", "end_at")),
    {},
)


def from_sheets(grids: list[Grid], date_order: str | None) -> Answer:
    grid = max(grids, key=lambda grid: ROLES.header(grid)[0])
    header = ROLES.header(grid)[1]
    columns = {name: grid.column(header, ats[0]) for name, ats in ROLES.columns(grid, header).items()}
    rows = np.flatnonzero(~np.all([column.empty for name, column in columns.items() if name not in HIDDEN], axis=0))
    schedule: dict[str, list[Any]] = {}
    for name, column in ((name, column.taken(rows)) for name, column in columns.items()):
        if name not in SETUP or not column.empty.any():
            column.refuse(column.empty & (name not in ("machine", *MARKS, *HIDDEN)), "is empty")
            schedule[name] = _cells(name, column, grid, date_order)
    if {"crews", CARRIED_OVER} <= schedule.keys():
        schedule["crews"] = [*map(_with_the_skill, schedule["crews"], schedule[CARRIED_OVER])]
    planned = next(filter(None, schedule.get(AS_PLANNED, ())), AsPlanned(0, 0))
    basis = {"start": planned.origin, "time_unit": planned.unit}
    return Answer(schedule=schedule, details={key: value for key, value in basis.items() if value})


def _cells(name: str, column: Column, grid: Grid, date_order: str | None) -> list[Any]:
    values: list[Any]
    if name in (*LABELS, "step", "family"):
        values = [undefuse(value) if grid.lines else value for value in column.values]
    elif name in DATES:
        values = [when.moment if when else None for when in dates_of(column, date_order)]
    elif name == "crews":
        values = [crews_in(undefuse(value)) for value in column.values]
    elif name == "mode":
        found = np.nan_to_num(numbers(column), nan=-1)
        return [None if is_empty else int(value) for value, is_empty in zip(found.tolist(), column.empty, strict=True)]
    elif name == "pinned":
        values = [value is not None and mark_of(value) is not False for value in column.values]
    elif name == AS_PLANNED:
        values = list(map(AsPlanned.of, column.values))
    elif name == CARRIED_OVER:
        values = [_carried(column, code) for code in range(len(column.values))]
    else:
        found = numbers(column)
        column.refuse((np.abs(found) > 2**62) | ((found % 1 != 0) & (name == "operation")), "cannot be {}")
        return [int(value) if value.is_integer() else value for value in found.tolist()]
    return [values[code] for code in column.codes.tolist()]


def _with_the_skill(crews: dict[str, str] | None, carried: Carried) -> dict[str, str] | None:
    """Where a row has one skill, the name of a crew alone will do."""
    is_a_name = crews and [*crews.values()] == [""] and len(carried.crews or ()) == 1
    return dict(zip(carried.crews, crews, strict=True)) if crews and is_a_name else crews


def _carried(column: Column, code: int) -> Carried:
    try:
        return Carried.of(column.values[code])
    except GARBLED:
        raise column.error(
            np.argmax(column.codes == code), "is not as Skerry wrote it. Restore it, or clear it"
        ) from None
