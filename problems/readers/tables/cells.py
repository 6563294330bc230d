"""A column of cells, which knows where each of them stands."""

import json
import re
import unicodedata
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from problems.errors import InputError

_INVISIBLE = str.maketrans("\xa0\u202f\u2007", "   ", "\u200b\u2060\u200e\u200f")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")


class Style(NamedTuple):
    """How a table's cells are written.

    Attributes
    ----------
    typed
        Whether the first row is the header, and text is meant as text: so in data frames, parquet and JSON.
    shows_decimals
        Whether some cell, such as 7,5, leaves no doubt about the `decimal_mark`.
    """

    typed: bool = False
    decimal_mark: str = "."
    shows_decimals: bool = False


def clean(cell: Any) -> Any:
    """Trim text. An empty cell of any kind becomes None."""
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip() or None
    if isinstance(cell, float):
        return None if cell != cell else int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return cell


class Column:
    """Each distinct cell is looked at once, which is what makes a million rows quick.

    Attributes
    ----------
    values, codes
        Row i holds ``values[codes[i]]``, cleaned. Values stand in the order of their first rows.
    where
        Names the cell in a row.
    rival
        The complaint, if another column that differs could have the same role.
    is_chosen
        Whether the user has named it for its role, which settles any doubt about that.
    unit
        Its unit, if the user has given one.
    """

    def __init__(self, name: str, cells: Sequence[Any], where: Callable[[int], str], style: Style) -> None:
        self.name, self.where, self.style = name, where, style
        distinct, self.codes = _coded(cells)
        self.values = [clean(value) for value in distinct]
        self.rival: str | None = None
        self.is_chosen = False
        self.unit: str | None = None

    def __len__(self) -> int:
        return len(self.codes)

    def __bool__(self) -> bool:
        return True

    def cell(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def cells(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]

    @property
    def filled(self) -> list[Any]:
        """The distinct values, without that of empty cells."""
        return [value for value in self.values if value is not None]

    @property
    def empty(self) -> np.ndarray:
        return self.test(lambda value: value is None)

    def test(self, holds: Callable[[Any], object]) -> np.ndarray:
        return np.array([bool(holds(value)) for value in self.values], np.bool_)[self.codes]

    def alone(self) -> "Column":
        """Refuse a column that has a rival."""
        if self.rival:
            raise InputError(self.rival)
        return self

    def taken(self, rows: np.ndarray) -> "Column":
        """Return a column of some rows, which may repeat. Row -1 is an empty cell."""
        column, where = copy(self), self.where
        column._set([*self.values, None], np.append(self.codes, len(self.values))[rows])
        column.where = lambda row: where(max(0, int(rows[row])))
        return column

    def mapped(self, change: Callable[[Any], Any]) -> "Column":
        """Return a column with each value changed. Those that become equal become one."""
        column = copy(self)
        column.values, codes = _coded([change(value) for value in self.values])
        column.codes = codes[self.codes]
        return column

    def filled_from(self, sources: np.ndarray) -> "Column":
        """Return a column in which each empty cell has the value of its source row."""
        column = copy(self)
        column._set(self.values, np.where(self.empty, self.codes[sources], self.codes))
        return column

    def _set(self, values: list[Any], codes: np.ndarray) -> None:
        used, first, renumbered = np.unique(codes, return_index=True, return_inverse=True)
        order = np.argsort(first)
        self.values, self.codes = [values[code] for code in used[order].tolist()], np.argsort(order)[renumbered]

    def error(self, row: Any, complaint: str) -> InputError:
        return InputError(f"{self.where(int(row))} ({self.name}) {complaint}.")

    def refuse(self, wrong: np.ndarray, complaint: str) -> None:
        """Name the first wrong cell. `complaint` may have a ``{}`` for its content."""
        if wrong.any():
            raise self.error(wrong.argmax(), complaint.replace("{}", repr(str(self.cell(int(wrong.argmax())))[:40]), 1))

    def labels(self) -> tuple[list[Any], np.ndarray]:
        """Return the labels in order of appearance, and each row's index among them or -1.

        They are integers if all look like one, and 007 does not. In a typed table, text stays text.
        """
        self.refuse(self.test(lambda value: isinstance(value, tuple)), "holds several values: {}")
        typed = self.style.typed
        whole = all(_INTEGER.fullmatch(str(value)) and not (typed and isinstance(value, str)) for value in self.filled)
        index: dict[str, int] = {}
        codes: list[int] = []
        labels: list[Any] = []
        for text in (None if value is None else str(value) for value in self.values):
            codes.append(-1 if text is None else index.setdefault(unicodedata.normalize("NFC", text), len(index)))
            if text is not None and len(index) > len(labels):
                labels.append(int(text) if whole else text)
        return labels, np.array(codes, np.int64)[self.codes]


def _coded(cells: Sequence[Any]) -> tuple[list[Any], np.ndarray]:
    """Return the distinct cells, and each cell's index among them."""
    index: dict[Any, int] = {}
    try:
        codes = [index.setdefault(cell, len(index)) for cell in cells]
    except TypeError:
        return _coded([_hashable(cell) for cell in cells])
    return list(index), np.array(codes, np.int64)


def _hashable(cell: Any) -> Any:
    """A cell of JSON or of a data frame may hold a list."""
    if isinstance(cell, list | tuple | np.ndarray | set):
        items = cell.tolist() if isinstance(cell, np.ndarray) else cell
        return tuple(clean(_hashable(item)) for item in items) or None
    if isinstance(cell, dict):
        return json.dumps(cell, default=str, skipkeys=True) if cell else None
    return bytes(cell) if isinstance(cell, bytearray) else cell
