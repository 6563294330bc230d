"""What a spreadsheet shows beyond its cells' values."""

from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.limits import MAX_CELLS, within
from problems.readers.tables.cells import clean
from problems.readers.tables.grid import Grid, letters_of
from problems.readers.tables.vocabulary import is_word

Place = tuple[int, int]  # A row and a column, from 0.
FAR = 10_000, 500  # A cell behind a gap of so many rows, or columns, is no part of the table.
MOST_STRAYS = 100


@dataclass
class Shown:
    """The facts about one sheet that its values leave out.

    Attributes
    ----------
    broken
        The text of each cell that shows an error, or whose formula was never calculated.
    merged
        The first and the last cell of each merged range.
    timed
        The cells whose format shows a time of day, although theirs is midnight.
    strays
        The cells far from the table, which were not read.
    """

    is_hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)
    broken: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    timed: list[Place] = field(default_factory=list)
    strays: list[Place] = field(default_factory=list)

    def grid(self, name: str, rows: list[list[Any]]) -> Grid:
        """Return a sheet's values as they are shown."""
        for (row, at), text in self.broken.items():
            _put(rows, row, at, text)
        for row, at in self.timed:
            if type(day := _cell(rows, row, at)) is date:
                rows[row][at] = datetime.combine(day, time())
        for first, last in self.merged:
            _fill(rows, first, last)
        if self.strays:
            cells = some([f"{letters_of(at)}{row + 1}" for row, at in self.strays])
            taken = f"The sheet {name} has something in {cells}, beyond the limit of its table, which is ignored"
            doubt(taken, "that belongs to the table", "move it there, and else delete it")
        return Grid(rows, name, is_hidden=self.is_hidden, hidden_rows=self.hidden_rows)


def strays_among(places: list[Place], sheet: str) -> list[Place]:
    """Return the filled cells that lie far from the others.

    A sheet is held as a dense grid, so one stray cell in its far corner would take all memory.
    """
    last_row, last_column = (_before_a_gap({place[axis] for place in places}, FAR[axis]) for axis in (0, 1))
    strays = [place for place in places if place[0] > last_row or place[1] > last_column]
    if len(strays) > MOST_STRAYS:
        first = f"{letters_of(strays[0][1])}{strays[0][0] + 1}"
        raise InputError(f"The sheet {sheet} has many cells far from its table, from {first} on. Move or delete them.")
    within((last_row + 1) * (last_column + 1), MAX_CELLS, "cells, from the first to the last in use,")
    return strays


def _before_a_gap(used: set[int], gap: int) -> int:
    last = 0
    for index in sorted(used):
        if index > last + gap:
            break
        last = index
    return last


def _fill(rows: list[list[Any]], first: Place, last: Place) -> None:
    """A merged cell holds for each of its rows. Only a mark holds for each column too, since a title does not."""
    (top, left), (bottom, right) = first, last
    if clean(value := _cell(rows, top, left)) is None:
        return
    is_mark = isinstance(value, str) and is_word(value, "marks", "yes")
    for row in range(top, min(bottom + 1, len(rows))):
        for at in range(left, min(right, left + FAR[1]) + 1 if is_mark else left + 1):
            _put(rows, row, at, value)


def _cell(rows: list[list[Any]], row: int, at: int) -> Any:
    return rows[row][at] if row < len(rows) and at < len(rows[row]) else None


def _put(rows: list[list[Any]], row: int, at: int, value: Any) -> None:
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[row] += [None] * (at + 1 - len(rows[row]))
    rows[row][at] = value
