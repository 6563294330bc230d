"""Dates, times of day and weekdays, as spreadsheets and people in several countries write them."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from problems.readers.tables.cells import Column
from problems.readers.tables.vocabulary import languages, squash, words

ORDERS = ("dmy", "mdy")
EXCEL_EPOCH = datetime(1899, 12, 30)
DAY = 1440

_TIME = r"(\d\d?)(?:[:h.](\d\d)?(?::(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?|uhr|h)?"
_ZONE = r"(?:z|utc| ?[-+]\d\d:?\d\d)?"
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
    told = {next(iter(found)) for found in options if len(found) == 1} - {"plain"}
    order = order or (next(found for found in ORDERS if found in told) if told else None)
    for code, found in enumerate(options):
        if len(found) == 2 and order is None:
            both = " or ".join(f"{when.moment.day} {when.moment:%B}" for when in found.values())
            column.refuse(column.codes == code, f"holds {{}}, which could mean {both}. Say which: --dates dmy or mdy")
        if found and not found.keys() & {"plain", order}:
            column.refuse(column.codes == code, f"holds {{}}, which is no date in the order {order} of the others")
    dates = [found.get("plain") or found.get(order or "") for found in options]
    # A data frame has no dates without a time, so there a column of nothing but midnights means whole days.
    if all(
        when is None or (when.moment.time() == time() and not isinstance(value, str))
        for when, value in zip(dates, column.values, strict=True)
    ):
        return [when and When(when.moment, True) for when in dates]
    return dates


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
    if isinstance(value, datetime) and value.year <= 1900:
        value = value.time()
    if isinstance(value, time):
        return value.hour * 60 + value.minute + value.second / 60
    if isinstance(value, timedelta):
        minutes = value.total_seconds() / 60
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
