"""A column of cells as an Arrow array of one type."""

import json
import re
from typing import Any

import pyarrow as pa

from problems.readers.tables.cells import Column
from problems.readers.tables.dates import dates_of
from problems.readers.tables.kinds import is_broken, is_dash, kind_of, kind_of_cell
from problems.readers.tables.numbers import numbers


def typed(column: Column, with_dates: bool, date_order: str | None) -> pa.Array:
    """Return marks, numbers or dates if all cells are such, and else text.

    Reading dates can fail, so a column that nobody looks at is better left without them.
    """
    column = column.mapped(lambda value: None if is_dash(value) or is_broken(value) else value)
    if column.filled and all(isinstance(value, bool) for value in column.filled):
        return pa.array(column.cells(), pa.bool_())
    kinds = {"text"} if kind_of(column) == "text" else set(map(kind_of_cell, column.filled))
    if kinds <= {"number"} and _are_bare_numbers(column):
        found = numbers(column)
        are_whole = not ((found % 1 > 0) | (abs(found) >= 1e15)).any()
        return pa.array(found, from_pandas=True).cast(pa.int64() if are_whole else pa.float64())
    if kinds == {"date"} and with_dates:
        whens = dates_of(column, date_order)
        if len({when.whole_day for when in whens if when}) == 1:
            moments = [when and (when.moment.date() if when.whole_day else when.moment) for when in whens]
            return pa.array(moments).take(column.codes)
    return pa.array([_as_text(value) for value in column.values], pa.string()).take(column.codes)


def _are_bare_numbers(column: Column) -> bool:
    """007 is a label, and 5 kg has a unit."""
    if column.style.typed and any(isinstance(value, str) for value in column.filled):
        return False
    return not any(re.search(r"^0\d+$|^\d{16,}$|[^\W\deE]|%", str(value)) for value in column.filled)


def _as_text(value: Any) -> str | None:
    """A list becomes JSON. The records in it already are."""
    if not isinstance(value, tuple):
        return None if value is None else str(value)
    return f"[{', '.join(map(_as_json, value))}]"


def _as_json(item: Any) -> str:
    is_json = isinstance(item, tuple) or str(item).startswith("{")
    return str(_as_text(item)) if is_json else json.dumps(item, default=str)
