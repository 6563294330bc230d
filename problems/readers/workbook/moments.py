"""Columns of points in time, as times from the plan's start."""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt
from problems.plant.description.wall_clock import WallClock
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import (
    DAY,
    When,
    as_date,
    dates_of,
    is_far_date,
    is_null_date,
    looks_like_a_date,
    minutes_of_day,
)
from problems.readers.tables.measures import measure_of_cell, measure_of_header
from problems.readers.tables.numbers import CLOCK, reading_of
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.times import NEEDS_START, Times

LONG_AGO = timedelta(days=3 * 365)  # A due date before that is hardly meant.


def moments(sheet: Sheet, role: str, times: Times, closing: bool, whole_days: bool | None = None) -> np.ndarray:
    """Return each row's time from the start, NaN if it has none.

    If `closing`, a whole day counts up to its end. `whole_days` says whether a column of nothing but midnights is one
    of whole days, where the caller knows.
    """
    clock = times.clock
    column = sheet.columns[role] = _as_dates(sheet, role, clock)
    if not (dated := column.test(looks_like_a_date)).any():
        return (
            _times_of_day(sheet, role, clock)
            if clock and _are_times_of_day(column)
            else times.lengths(sheet, role, True)
        )
    if clock is None:
        column.refuse(dated, f"holds the date {{}}. {NEEDS_START}")
    assert clock is not None
    whens, hours = dates_of(column, times.date_order), sheet.get(f"{role}-time")
    if closing and not hours and _are_whole_days(column, whens, role, whole_days):
        whens = [when and When(when.moment, True) for when in whens]
    if role == "due" and (oldest := min(when.moment for when in whens if when)) < clock.start - LONG_AGO:
        sheet.doubt_role(
            role, f"{column.name!r} has a date as early as {oldest:%Y-%m-%d}", "that means none", "clear it"
        )
    found = np.array([clock.time_of(when.end if closing else when.moment) if when else np.nan for when in whens])
    if hours is None:
        return found[column.codes]
    days = np.array([clock.time_of(datetime.combine(when.moment, time())) if when else np.nan for when in whens])
    return np.where(
        hours.empty, found[column.codes], days[column.codes] + minutes_by_row(hours) * 60 / clock.seconds
    ).round(6)


def minutes_by_row(column: Column) -> np.ndarray:
    """Read times of day. An empty cell is NaN."""
    minutes = [np.nan if value is None else minutes_of_day(value) for value in column.values]
    column.refuse(
        np.array([value is None for value in minutes])[column.codes], "must be a time of day such as 06:00, not {}"
    )
    return np.array(minutes, np.float64)[column.codes]


def _as_dates(sheet: Sheet, role: str, clock: WallClock | None) -> Column:
    """Return a column without the dates that stand for none, and with dates in place of their serial numbers."""
    column = sheet.columns[role]
    if role in ("release", "due"):
        column = column.mapped(lambda value: None if is_null_date(value) or is_far_date(value) else value)
    if clock and not column.unit and not measure_of_header(column.name).unit:
        serials = {value: as_date(value, clock.start) for value in column.filled if not looks_like_a_date(value)}
        serials = {value: day for value, day in serials.items() if not _is_zero(value)}
        if serials and all(serials.values()):
            was, now = next(iter(serials.items()))
            taken = f"{column.name!r} is read as dates, {was} as {now}"
            sheet.doubt_role(role, taken, "those are times", f"pass --unit {role}=UNIT")
            column = column.mapped(lambda value: serials.get(value, value))
    if any(map(looks_like_a_date, column.filled)):  # A lookup of an empty date gives 0.
        column = column.mapped(lambda value: None if _is_zero(value) else value)
    return column


def _is_zero(value: Any) -> bool:
    return value is not None and list(reading_of(value).numbers.values()) == [0]


def _are_whole_days(column: Column, whens: list[When | None], role: str, known: bool | None) -> bool:
    """Whether a column's midnights stand for dates without a time, as they do in a data frame and in many exports."""
    shown = [when for when in whens if when and not when.whole_day]
    if not shown or any(when.moment.time() != time() for when in shown):
        return False
    if measure := measure_of_cell(column.unit or ""):
        return measure.unit == "days"
    if known is not None:
        return known
    are_days = not any(isinstance(value, str) for value in column.filled)
    if not (are_days and column.style.typed):
        ends, begins = ("ends", "days"), ("begins", "minutes")
        (taken, own), (other, its) = (ends, begins) if are_days else (begins, ends)
        reading = f"All times under {column.name!r} are 00:00, and each is taken for when its day {taken}"
        doubt(reading, f"it is when the day {other}", f"pass --unit {role}={its}, and else --unit {role}={own}")
    return are_days


def _are_times_of_day(column: Column) -> bool:
    if column.unit or measure_of_header(column.name).unit:
        return False
    looks = (
        reading_of(value).suffix == CLOCK or str(value).lower().rstrip(".").endswith("m") for value in column.filled
    )
    return all(looks) and all(minutes_of_day(value) is not None for value in column.filled)


def _times_of_day(sheet: Sheet, role: str, clock: WallClock) -> np.ndarray:
    """They are on the day of the start."""
    column, begins = sheet.columns[role], minutes_of_day(clock.start.time()) or 0
    minutes = minutes_by_row(column) - begins
    if role != "due" or np.nanmin(minutes, initial=DAY) < 0:
        taken = f"{column.name!r}{sheet.place} is read as times of day on {clock.start:%Y-%m-%d}"
        sheet.doubt_role(role, taken, "they count from the start", f"pass --unit {role}=minutes")
    return (minutes * 60 / clock.seconds).round(6)
