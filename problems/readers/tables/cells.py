"""What cells mean: labels, numbers and times, as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from math import isfinite, nan
from numbers import Real
from typing import Any

import numpy as np

from problems.errors import InputError

_INVISIBLE = str.maketrans("\xa0\u202f\u2007", "   ", "\u200b\u2060\u200e\u200f")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_CLOCK = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_NUMBERS = {  # By decimal mark. Thousands may be set off by the other mark, a space or an apostrophe.
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{other} '\u2019]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}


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
        Row i holds ``values[codes[i]]``, cleaned.
    where
        Names the cell in a row.
    rival
        The complaint, if another column that differs could have the same role.
    """

    def __init__(self, name: str, cells: Sequence[Any], where: Callable[[int], str]) -> None:
        self.name, self.where = name, where
        index: dict[Any, int] = {}
        try:
            self.codes = np.array([index.setdefault(cell, len(index)) for cell in cells], np.int64)
        except TypeError:
            index = {}
            self.codes = np.array([index.setdefault(_hashable(cell), len(index)) for cell in cells], np.int64)
        self.values = [clean(value) for value in index]
        self.rival: str | None = None

    def cell(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def cells(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]

    def alone(self) -> "Column":
        """Refuse a column that has a rival."""
        if self.rival:
            raise InputError(self.rival)
        return self

    def keep(self, rows: np.ndarray) -> None:
        used, first, codes = np.unique(self.codes[rows], return_index=True, return_inverse=True)
        order = np.argsort(first)  # So that values stay in order of appearance.
        used, self.codes = used[order], np.argsort(order)[codes]
        self.values, where = [self.values[code] for code in used], self.where
        self.where = lambda row: where(int(rows[row]))

    def error(self, row: Any, complaint: str) -> InputError:
        return InputError(f"{self.where(int(row))} ({self.name}) {complaint}.")

    def test(self, holds: Callable[[Any], object]) -> np.ndarray:
        return np.array([bool(holds(value)) for value in self.values], np.bool_)[self.codes]

    @property
    def empty(self) -> np.ndarray:
        return self.test(lambda value: value is None)

    def refuse(self, wrong: np.ndarray, complaint: str) -> None:
        """Name the first wrong cell. `complaint` may have a ``{}`` for its content."""
        if wrong.any():
            raise self.error(wrong.argmax(), complaint.format(repr(str(self.values[self.codes[wrong.argmax()]])[:40])))

    def labels(self, typed: bool) -> tuple[list[Any], np.ndarray]:
        """Return the labels in order of appearance, and each row's index among them or -1.

        They are integers if all look like one, and 007 does not. In a `typed` table, text stays text.
        """
        self.refuse(self.test(lambda value: isinstance(value, tuple)), "holds several values: {}")
        texts = [None if value is None else str(value) for value in self.values]
        whole = all(
            v is None or (_INTEGER.fullmatch(str(v)) and not (typed and isinstance(v, str))) for v in self.values
        )
        index: dict[str, int] = {}
        codes: list[int] = []
        labels: list[Any] = []
        for text in texts:
            codes.append(-1 if text is None else index.setdefault(unicodedata.normalize("NFC", text), len(index)))
            if text is not None and len(index) > len(labels):
                labels.append(int(text) if whole else text)
        return labels, np.array(codes, np.int64)[self.codes]

    def numbers(self, usual_mark: str | None) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's number, NaN if it is empty, and whether it was written as h:mm and so is in minutes.

        1,234 and 1.234 are read by the decimal mark of the column's other cells, else by the file's `usual_mark`.
        """
        readings = [_readings(value) for value in self.values]
        self.refuse(np.array([not r for r in readings], np.bool_)[self.codes], "must be a number or h:mm, not {}")
        marks = {next(iter(r)) for r in readings if len(r) == 1} & set(_NUMBERS)
        mark = next(iter(marks)) if len(marks) == 1 else None
        values = []
        for code, reading in enumerate(readings):
            if len(reading) > 1 and mark is None and (marks or not usual_mark or usual_mark not in self.values[code]):
                both = " or ".join(f"{number:g}" for number in sorted(reading.values()))
                self.refuse(
                    self.codes == code,
                    f"holds {{}}, which could mean {both}. Drop the thousands separator, or add a decimal",
                )
            values.append(reading[mark or usual_mark or "."] if len(reading) > 1 else next(iter(reading.values())))
        is_clock = np.array(["clock" in reading for reading in readings], np.bool_)
        return np.array(values, np.float64)[self.codes], is_clock[self.codes]


def _hashable(cell: Any) -> Any:
    """A cell of JSON or of a data frame may hold a list."""
    if isinstance(cell, list | np.ndarray | set):
        return (
            tuple(clean(_hashable(item)) for item in (cell.tolist() if isinstance(cell, np.ndarray) else cell)) or None
        )
    return str(cell) if isinstance(cell, dict) else cell


def _readings(value: Any) -> dict[str, float]:
    """The numbers that a cell could mean, by the decimal mark that makes it so, or as "plain" or "clock"."""
    if value is None:
        return {"plain": nan}
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, timedelta):
        return {"clock": round(value.total_seconds(), 3) / 60}
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = float(str(value))  # By way of text, a huge integer is infinite, and a float32 has no stray digits.
        return {"plain": number} if isfinite(number) else {}
    if isinstance(value, date) or not isinstance(value, str) or len(value) > 60:
        return {}
    text = unicodedata.normalize("NFKC", value).replace("\u2212", "-")
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return {"clock": (24 * days + hours) * 60 + minutes + seconds / 60}
    found = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(text)
    }
    if not all(map(isfinite, found.values())):
        return {}
    return {"plain": found["."]} if len(found) == 2 and found["."] == found[","] else found
