"""Numbers and lengths of time, as people and spreadsheets write them."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from math import isfinite, nan
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from problems.inputs.units import MINUTES
from problems.readers.tables.cells import Column
from problems.readers.tables.vocabulary import squash, unit_named

CLOCK = "h:mm"  # The suffix of a number that was written so. It counts minutes.
NOT_A_NUMBER = "must be a number or h:mm, not {}"

_CLOCK = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?|std))?", re.I)
_NUMBERS = {  # By decimal mark. Thousands may be set off by the other mark, a space or an apostrophe.
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{other} '\u2019]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}
_WITH_SUFFIX = re.compile(r"([-+]?[\d.,' ]*\d) ?(%|[^\W\d_].*)")
_PERCENT = re.compile("%|percent|pct|prozent", re.IGNORECASE)
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d_]*)[ ,.]*")


class Reading(NamedTuple):
    """What a cell could mean.

    Attributes
    ----------
    numbers
        By the decimal mark that makes each so, or as "plain". There is none if the cell is no number.
    suffix
        What follows the number, such as a unit.
    """

    numbers: dict[str, float]
    suffix: str = ""


class Amounts(NamedTuple):
    """A column's `values` by row, NaN where it is empty, and the `suffixes` of its distinct cells."""

    values: np.ndarray
    suffixes: list[str]


def amounts(column: Column) -> Amounts:
    """Read numbers that may have a unit behind them.

    1,234 and 1.234 are read by the decimal mark of the column's other cells, else by that of its file.
    """
    readings, usual = [reading_of(value) for value in column.values], column.style.decimal_mark
    column.refuse(np.array([not reading.numbers for reading in readings], np.bool_)[column.codes], NOT_A_NUMBER)
    marks = {next(iter(found)) for found, _ in readings if len(found) == 1} & set(_NUMBERS)
    mark = next(iter(marks)) if len(marks) == 1 else None
    values = []
    for code, (found, _) in enumerate(readings):
        if (
            len(found) > 1
            and mark is None
            and (marks or not (usual in column.values[code] or column.style.shows_decimals))
        ):
            both = " or ".join(f"{number:g}" for number in sorted(found.values()))
            cure = "Drop the thousands separator, or add a decimal"
            column.refuse(column.codes == code, f"holds {{}}, which could mean {both}. {cure}")
        values.append(found[mark or usual] if len(found) > 1 else next(iter(found.values())))
    return Amounts(np.array(values, np.float64)[column.codes], [reading.suffix for reading in readings])


def numbers(column: Column) -> np.ndarray:
    """Read bare numbers, and h:mm as minutes. An empty cell is NaN."""
    values, suffixes = amounts(column)
    column.refuse(np.array([suffix not in ("", CLOCK) for suffix in suffixes], np.bool_)[column.codes], NOT_A_NUMBER)
    return values


def counts(column: Column) -> np.ndarray:
    """Read numbers of things, such as 20 or 20 pcs. All must count the same thing, and none be negative."""
    values, suffixes = amounts(column)
    named = [squash(suffix).removesuffix("s") or suffix for suffix in suffixes]
    is_time = np.array([suffix == CLOCK for suffix in suffixes], np.bool_)[column.codes]
    column.refuse((values < 0) | is_time, "must be a number that is not negative, not {}")
    first = next(filter(None, named), "")
    differs = np.array([name not in ("", first) for name in named], np.bool_)[column.codes]
    column.refuse(differs, "holds {}, in another unit than the cells above it")
    return values


def shares(column: Column) -> np.ndarray:
    """Read 85%, 0.85 or 85 as 0.85. Bare numbers are percents if the header says so, or any is above 10."""
    values, suffixes = counts(column), amounts(column).suffixes
    marked = np.array([suffix == "%" for suffix in suffixes], np.bool_)[column.codes]
    largest = np.nanmax(values[~marked], initial=0)
    are_percents = largest > (1.5 if _PERCENT.search(column.name) else 10)
    return np.where(marked | are_percents, values / 100, values)


def is_percent(column: Column) -> bool:
    is_marked = any(str(value).endswith("%") for value in column.filled[:20])
    return is_marked or bool(_PERCENT.search(column.name))


def reading_of(value: Any) -> Reading:
    if value is None:
        return Reading({"plain": nan})
    if (length := as_length(value)) is not None:
        return Reading({"plain": round(length.total_seconds(), 3) / 60}, CLOCK)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = float(str(value))  # By way of text, a huge integer is infinite, and a float32 has no stray digits.
        return Reading({"plain": number} if isfinite(number) else {})
    if not isinstance(value, str) or len(value) > 60:
        return Reading({})
    text = unicodedata.normalize("NFKC", value).replace("\u2212", "-")
    if found := _bare(text):
        return Reading(found)
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return Reading({"plain": (24 * days + hours) * 60 + minutes + seconds / 60}, CLOCK)
    if (total := _compound(text)) is not None:
        return Reading({"plain": total}, "minutes")
    parts = _WITH_SUFFIX.fullmatch(text)
    return Reading(_bare(parts[1]), parts[2]) if parts else Reading({})


def as_length(value: Any) -> timedelta | None:
    """A time cell as a length. A spreadsheet holds 24:00 and more as a moment in January 1900."""
    if isinstance(value, timedelta):
        return value
    if isinstance(value, time):
        return datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, date) and (value.year, value.month) == (1900, 1):
        return timedelta(days=value.day) + (as_length(value.time()) if isinstance(value, datetime) else timedelta())  # type: ignore[operator]
    return None


def _bare(text: str) -> dict[str, float]:
    found = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(text)
    }
    if not all(map(isfinite, found.values())):
        return {}
    return {"plain": found["."]} if len(found) == 2 and found["."] == found[","] else found


def _compound(text: str) -> float | None:
    """The minutes in 1h30, in 1 h 30 min, or in ISO's PT1H30M."""
    is_iso = bool(re.fullmatch(r"P(\d+D)?(T\d.*)?", text))
    text = text[1:].replace("T", "") if is_iso else text
    parts = _PART.findall(text)
    if len(parts) < (1 if is_iso else 2) or _PART.sub("", text):
        return None
    total, smaller = 0.0, list(reversed(MINUTES))
    for at, (number, word) in enumerate(parts):
        is_bare_end = not word and 0 < at == len(parts) - 1 and smaller
        if (unit := smaller[0] if is_bare_end else unit_named(word)) is None or unit not in smaller:
            return None
        total += float(number.replace(",", ".")) * MINUTES[unit]
        smaller = smaller[smaller.index(unit) + 1 :]
    return total
