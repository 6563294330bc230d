"""The rows that ``--where`` keeps."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import some
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import minutes_of_day, readings
from problems.readers.tables.numbers import reading_of
from problems.readers.tables.roles import no_such_column
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import squash

Match = tuple[Sheet, Column]


def filtered_columns(name: str, sheets: Sequence[Sheet]) -> list[Match]:
    """Return the columns of a name, which may be written as SHEET.COLUMN."""
    found = []
    for sheet in sheets:
        prefixes = ("", sheet.grid.sheet, sheet.role)
        spelt = (column for column in sheet.every if squash(name) in (squash(f"{p}{column.name}") for p in prefixes))
        found += [(sheet, column) for column in list(spelt)[:1]]
    if not found:
        raise no_such_column(name, [column.name for sheet in sheets for column in sheet.every])
    return found


def wanted_rows(matches: list[Match], wanted: Sequence[str], negated: bool) -> list[tuple[Match, np.ndarray]]:
    """Return which rows of each column are to be kept.

    A column that has no wanted value, and none in common with one that has, is taken to be about something else. So
    the Status of the orders is no filter on the machines.
    """
    listed = [part.strip() for value in wanted for part in (value, *value.split(","))]
    hits = [column.test(lambda cell: any(_is_same(cell, value) for value in listed)) for _, column in matches]
    met = {str(value) for (_, column), hit in zip(matches, hits, strict=True) if hit.any() for value in column.filled}
    if not negated and not any(hit.any() for hit in hits):
        column = matches[0][1]
        raise InputError(f"No row has {some(wanted)} under {column.name!r}, which holds {some(column.filled)}.")
    return [
        (match, hit != negated)
        for match, hit in zip(matches, hits, strict=True)
        if negated or hit.any() or not met.isdisjoint(map(str, match[1].filled))
    ]


def _is_same(cell: Any, wanted: str) -> bool:
    if cell is None or not wanted:
        return cell is None and not wanted
    if str(cell).casefold() == wanted.casefold():
        return True
    if not wanted[0].isdigit():
        return False
    if dates := readings(wanted):
        return [when.moment for when in readings(cell).values()] == [when.moment for when in dates.values()]
    if ":" in wanted:
        return minutes_of_day(cell) == minutes_of_day(wanted) is not None
    return bool(reading_of(wanted).numbers) and reading_of(cell) == reading_of(wanted)
