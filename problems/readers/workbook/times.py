"""Columns of lengths of time and of points in time, in the plant's one unit."""

from datetime import datetime

import numpy as np

from problems.errors import InputError
from problems.inputs.units import MINUTES
from problems.plant.description.wall_clock import WallClock
from problems.readers.options import ReadingOptions
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import as_date, dates_of, looks_like_a_date
from problems.readers.tables.vocabulary import unit_named, unit_of
from problems.readers.workbook.sheet import Sheet, warn

NEEDS_START = 'Say when the plan begins, as in --start "2027-01-04 06:00"'


class Times:
    """The plant's unit is that of its durations. A column that names none is taken to be in that unit too."""

    def __init__(self, operations: Sheet, options: ReadingOptions) -> None:
        self.options = options
        if operations.columns.get("unit") and not _holds_units(operations.columns["unit"]):
            operations.set_aside("unit")
        timed = [column for role in ("duration", "unit-time") if (column := operations.get(role))]
        named = [unit for column in timed if (unit := self._unit(column, operations))]
        self.unit: str | None = named[0] if named else options.time_unit
        if self.unit is None and options.start is not None:
            self.unit = "minutes"
            warn("The durations name no unit, and are taken as minutes. If they are not, pass --time-unit.")

    @property
    def clock(self) -> WallClock | None:
        return WallClock(self.options.start, self.unit or "minutes") if self.options.start else None

    def _unit(self, column: Column, sheet: Sheet) -> str | None:
        if sheet.get("unit") or (
            not column.test(looks_like_a_date).any() and column.numbers(sheet.grid.decimal_mark)[1].any()
        ):
            return "minutes"
        return unit_of(column.name)

    def lengths(self, column: Column, sheet: Sheet, signed: bool = False) -> np.ndarray:
        """Return each row's time, NaN if it is empty."""
        column.refuse(column.test(looks_like_a_date), "holds the date {}, where a length of time belongs")
        values, is_clock = column.numbers(sheet.grid.decimal_mark)
        if not signed:
            column.refuse(values < 0, "holds {}, which is negative")
        minutes = np.full(len(values), MINUTES.get(unit_of(column.name) or "", np.nan))
        by_row = sheet.get("unit")
        if by_row and any(column is sheet.columns.get(role) for role in ("duration", "unit-time", "setup")):
            stated = np.array([MINUTES.get(unit_named(str(unit)) or "", np.nan) for unit in by_row.values])[
                by_row.codes
            ]
            minutes = np.where(np.isnan(minutes), stated, minutes)
            by_row.refuse(np.isnan(minutes) & (values > 0) & ~is_clock, "is empty")
        if is_clock.any():
            unclear = ~is_clock & (values > 0) & np.isnan(minutes)
            column.refuse(unclear, "holds {} among times written as h:mm, so its unit is unclear. Write it as h:mm too")
            minutes[is_clock] = 1.0
            if self.unit is None:
                cure = "Add it to their header, as in Duration (min)"
                raise InputError(f"{column.name!r} is written as h:mm, and the durations' unit is not known. {cure}.")
        if self.unit is None:
            if unit := unit_of(column.name):
                warn(
                    f"The durations name no unit, and are taken to be in {unit} like {column.name!r}. Else "
                    "pass --time-unit."
                )
            return values
        return np.where(np.isnan(minutes), values, values * minutes / MINUTES[self.unit])

    def moments(self, column: Column, sheet: Sheet, closing: bool, signed: bool = True) -> np.ndarray:
        """Return each row's time from the start, NaN if it is empty. If `closing`, a whole day counts up to its end."""
        start = self.options.start
        if start is not None and not unit_of(column.name):
            _turn_serials_into_dates(column, start)
        dated = column.test(looks_like_a_date)
        if not dated.any():
            return self.lengths(column, sheet, signed)
        if (clock := self.clock) is None:
            column.refuse(dated, f"holds the date {{}}. {NEEDS_START}")
        assert clock is not None
        dates = dates_of(column, self.options.dates)
        times = [np.nan if when is None else clock.time_of(when.end if closing else when.moment) for when in dates]
        return np.array(times)[column.codes]


def _holds_units(column: Column) -> bool:
    """A column named Unit may as well hold pieces or metres."""
    filled = [str(value) for value in column.values if value is not None]
    return bool(filled) and all(map(unit_named, filled)) and {text.lower() for text in filled} != {"m"}


def _turn_serials_into_dates(column: Column, start: datetime) -> None:
    dates = [value if value is None or looks_like_a_date(value) else as_date(value, start) for value in column.values]
    if dates != column.values and all(
        a is not None for a, b in zip(dates, column.values, strict=True) if b is not None
    ):
        was, now = next((b, a) for a, b in zip(dates, column.values, strict=True) if a != b)
        warn(f"{column.name!r} is read as dates, {was} as {now}. If those are times, add their unit to the header.")
        column.values = dates
