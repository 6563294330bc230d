"""Dates, times of day and weekdays, as spreadsheets and people in several countries write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from problems.readers.tables.cells import Column
from problems.readers.tables.numbers import as_length
from problems.readers.tables.vocabulary import any_of, languages, squash, words

ORDERS = ("dmy", "mdy")
EXCEL_EPOCH = datetime(1899, 12, 30)
UNIX_EPOCH = datetime(1970, 1, 1)
DAY = 1440

_TIME = r"(\d\d?)(?:[:h.](\d\d)?(?::(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?|uhr|h)?"
_ZONE = r"(?: ?z| ?utc| ?[-+]\d\d(?::?\d\d)?)?"
_DATE = re.compile(
    r"(?:[^\W\d]+\.?,? (?=\d+\D+\d+\D+\d|\d+\.? ?[^\W\d]|[^\W\d]+\.? \d))?"  # A weekday.
    r"(?:(?P<y>\d{4})[-/.年] ?(?P<m>\d\d?)[-/.月] ?(?P<d>\d\d?)[日.]?"
    r"|(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)"
    r"|(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:de )?(?P<month>[^\W\d]{3,})\.?[-/ ,]*(?:de )?(?P<yr>\d{4}|\d\d)"
    r"|(?P<name>[^\W\d]{3,})\.? (?P<nth>\d\d?)(?:st|nd|rd|th)?,? (?P<anno>\d{4}))"
    rf"(?:(?:t|,? +)(?P<time>{_TIME}){_ZONE})?"
)


class When(NamedTuple):
    """A date that had no time of day stands for its midnight, and is `whole_day`."""

    moment: datetime
    whole_day: bool

    @property
    def end(self) -> datetime:
        """For a whole day, its end."""
        return self.moment + timedelta(days=1) if self.whole_day and self.moment.date() < date.max else self.moment


def looks_like_a_date(value: Any) -> bool:
    return isinstance(value, date) or (isinstance(value, str) and bool(_DATE.fullmatch(_plain(value))))


def is_null_date(value: Any) -> bool:
    """Whether a cell holds what databases and spreadsheets write for no date, such as 1753-01-01 or 0000-00-00."""
    if isinstance(value, str) and re.fullmatch(
        r"0{8}|0+[-/.]0+[-/.]0+( 0+:00(:00)?)?|0?[01][-/.]0?[01][-/.]1900", value
    ):
        return True
    return any(when.moment.year < 1905 or when.moment == UNIX_EPOCH for when in readings(value).values())


def is_far_date(value: Any) -> bool:
    """Whether a cell holds what databases write for never, such as 9999-12-31."""
    return any(when.moment.year >= 2999 for when in readings(value).values())


def readings(value: Any) -> dict[str, When]:
    """The dates that a cell could mean: by the order of day and month that makes it so, or as "plain"."""
    if isinstance(value, datetime):
        return {"plain": When(datetime.combine(value.date(), value.time()), False)}
    if isinstance(value, date):
        return {"plain": When(datetime.combine(value, time()), True)}
    if not isinstance(value, str) or not (parts := _DATE.fullmatch(_plain(value))):
        return {}
    if parts["a"]:
        options = {"dmy": (parts["year"], parts["b"], parts["a"]), "mdy": (parts["year"], parts["a"], parts["b"])}
    elif parts["y"]:
        options = {"plain": (parts["y"], parts["m"], parts["d"])}
    else:
        month = _index(parts["month"] or parts["name"], "months")
        options = {
            "plain": (
                parts["yr"] or parts["anno"],
                "0" if month is None else str(month + 1),
                parts["day"] or parts["nth"],
            )
        }
    minutes, found = minutes_of_day(parts["time"]) if parts["time"] else 0, {}
    for order, (year, month_number, day) in options.items():
        with suppress(ValueError, OverflowError, TypeError):
            midnight = datetime(int(year) + (2000 if len(year) == 2 else 0), int(month_number), int(day))
            found[order] = When(midnight + timedelta(minutes=minutes), not parts["time"])  # type: ignore[arg-type]
    return {"plain": found["dmy"]} if len(found) == 2 and found["dmy"] == found["mdy"] else found


def dates_of(column: Column, order: str | None) -> list[When | None]:
    """Read a column's distinct values. Day and month are told apart by its other cells, or by `order`."""
    options = [{} if value is None else readings(value) for value in column.values]
    unread = np.array([value is not None and not found for value, found in zip(column.values, options, strict=True)])
    column.refuse(unread[column.codes], "must be a date such as 2027-01-04 or 2027-01-04 06:00, not {}")
    order = order or min(_orders_told(options), default=None)
    for code, found in enumerate(options):
        if len(found) == 2 and order is None:
            both = " or ".join(f"{when.moment.day} {when.moment:%B}" for when in found.values())
            column.refuse(column.codes == code, f"holds {{}}, which could mean {both}. Say which: --dates dmy or mdy")
        if found and not found.keys() & {"plain", order}:
            column.refuse(column.codes == code, f"holds {{}}, which is no date in the order {order} of the others")
    return [found.get("plain") or found.get(order or "") for found in options]


def order_told(columns: Iterable[Column]) -> str | None:
    """The order of day and month, if some cells of some columns tell it and none speaks against it."""
    told = _orders_told(readings(value) for column in columns for value in column.filled)
    return told.pop() if len(told) == 1 else None


def _orders_told(cells: Iterable[dict[str, When]]) -> set[str]:
    return {next(iter(found)) for found in cells if len(found) == 1} - {"plain"}


def as_date(value: Any, near: datetime) -> date | None:
    """A number as the date that it stands for, if that is within a few years: Excel's count of days, or 20270104."""
    if isinstance(value, str) and re.fullmatch(r"\d{5}([.,]\d+)?|\d{8}", value):
        value = float(value.replace(",", "."))
    if not isinstance(value, Real) or isinstance(value, bool):
        return None
    with suppress(ValueError, OverflowError):
        if float(value) > 10**7:
            moment = datetime.strptime(f"{value:.0f}", "%Y%m%d")
        else:
            moment = EXCEL_EPOCH + timedelta(seconds=round(float(value) * 86400))
        if -400 <= (moment - near).days <= 1100:
            return moment if float(value) % 1 else moment.date()
    return None


def minutes_of_day(value: Any) -> float | None:
    """Read 06:00, 6, 6 PM, 14h30, 24:00, a time cell or Excel's share of a day."""
    if (length := as_length(value)) is not None:
        minutes = round(length.total_seconds()) / 60
        minutes -= DAY if isinstance(value, date) and minutes > DAY else 0
    elif looks_like_a_date(value):  # A database has no time without a date, and so takes its first.
        moment = next((when.moment for when in readings(value).values()), datetime.max)
        return minutes_of_day(moment.time()) if moment.year <= 1900 else None
    elif re.fullmatch(r"([3-9]|[0-2]\d)[0-5]\d", str(value)):  # Such as 0600 or 1430.
        minutes = int(value) // 100 * 60 + int(value) % 100
    elif isinstance(value, Real) and not isinstance(value, bool):
        minutes = round(float(value) * (DAY if value < 1 else 60), 1)
    elif isinstance(value, str) and re.fullmatch(r"0?[.,]\d{3,}|\d\d?[.,]\d", value):
        return minutes_of_day(float(value.replace(",", ".")))
    elif isinstance(value, str) and (parts := re.fullmatch(_TIME, _plain(value))):
        hour, minute, second = (int(part or 0) for part in parts.groups()[:3])
        if max(minute, second) > 59 or (parts[4] and not 1 <= hour <= 12):
            return None
        hour = hour % 12 + (12 if parts[4] == "p" else 0) if parts[4] else hour
        minutes = hour * 60 + minute + second / 60
    else:
        return None
    return minutes if 0 <= minutes <= DAY else None


def spans_of(value: Any) -> list[tuple[float, float]] | None:
    """Read "08:00-12:00, 12:30 to 16:00" as pairs of minutes of the day."""
    spans, through = [], rf" ?[-\u2013\u2014~] ?| {any_of(words('words', 'through'))} "
    for part in re.split(
        r" ?(?:[,;/&+]| and | und ) ?", _plain(value.replace("\n", ";")) if isinstance(value, str) else ""
    ):
        edges = [minutes_of_day(edge) for edge in re.split(through, part)]
        if len(edges) != 2 or edges[0] is None or edges[1] is None:
            return None
        spans.append((edges[0], edges[1]))
    return spans


def weekday_headers(names: Sequence[str]) -> dict[int, int]:
    """Return the column of each weekday, if five or more headers are weekdays. Monday is 0."""
    spelt = [squash(name) for name in names]
    for days in languages("weekdays"):
        found = {day: at for at, name in enumerate(spelt) if (day := _place(name, days)) is not None}
        if len(found) >= 5:
            return found
        for at, length in product(range(len(spelt)), (7, 6, 5)):  # Such as M, T, W, T and F.
            heads = spelt[at : at + length]
            if len(heads) == length and all(
                head and day.startswith(head) for head, day in zip(heads, days, strict=False)
            ):
                return {day: at + day for day in range(length)}
    return {}


def weekdays_of(value: Any) -> list[int] | None:
    """Read Mon-Fri, "Mo, Mi", Fri-Mon, 1-5 or daily. Monday is 0."""
    text = "" if value is None else _plain(str(value))
    for key, days in (("all", range(7)), ("workdays", range(5)), ("weekend", range(5, 7))):
        if squash(text) in ("", *words("words", key)):
            return list(days)
    text = re.sub("(?<=.)[至到]", "-", text.replace("-feira", ""))
    tokens = [
        "-" if squash(token) in ("", *words("words", "through")) else squash(token)
        for token in re.findall(r"\w+|[-\u2013\u2014~]|\.\.+", text)
    ]
    for names in (tuple("1234567"), *languages("weekdays")):
        found = [-1 if token == "-" else _place(token, names) for token in tokens]
        if None not in found and -1 not in (found[0], found[-1]) and "- -" not in " ".join(tokens):
            return _spanned([day for day in found if day is not None])
    return None


def _spanned(days: list[int]) -> list[int]:
    """Fill in the days that a -1 between two stands for."""
    listed: set[int] = set()
    for at, day in enumerate(days):
        first, last = (days[at - 1], days[at + 1]) if day < 0 else (day, day)
        listed |= {(first + ahead) % 7 for ahead in range((last - first) % 7 + 1)}
    return sorted(listed)


def _place(word: str, names: tuple[str, ...]) -> int | None:
    fitting = [at for at, name in enumerate(names) if name == word or (len(word) > 1 and name.startswith(word))]
    return fitting[0] if len(fitting) == 1 else None


def _index(word: str, key: str) -> int | None:
    places = (_place(squash(word), names) for names in languages(key))
    return next((place for place in places if place is not None), None)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:80]).casefold().split())
