"""Columns of lengths of time, in the plant's one unit."""

from typing import NamedTuple

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt
from problems.inputs.units import MINUTES
from problems.plant.description.wall_clock import WallClock
from problems.readers.options import ReadingOptions
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import looks_like_a_date, order_told
from problems.readers.tables.measures import Measure, amount_unit, measure_of_cell, measure_of_header, unit_of
from problems.readers.tables.numbers import CLOCK, NOT_A_NUMBER, Amounts, amounts, as_length
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.zones import in_zone, refuse_mixed_offsets, zone_named

NEEDS_START = 'Say when the plan begins, as in --start "2027-01-04 06:00"'
DATED = ("release", "due", "date", "from", "to")
RUNS = ("duration", "unit-time", "cycle", "rate", "remaining")  # What a column of bases is for,
BY_ROW = (*RUNS, "setup")  # and one named Unit.


class Measured(NamedTuple):
    """A column's numbers by row, with what each measures.

    Attributes
    ----------
    minutes
        In the unit of each number. NaN where nothing names one.
    pieces
        How many pieces the time is for: 0 for the lot, and NaN where nothing says.
    is_rate
        Whether the number counts pieces in its unit.
    """

    values: np.ndarray
    minutes: np.ndarray
    pieces: np.ndarray
    is_rate: np.ndarray


class Times:
    """The plant's unit is that of its durations. A column that names none is taken to be in that unit too."""

    def __init__(self, operations: Sheet, sheets: list[Sheet], options: ReadingOptions) -> None:
        self.options = options
        dated = [(sheet, role) for sheet in sheets for role in DATED if sheet.get(role)]
        for sheet, role in dated if options.time_zone else ():
            sheet.columns[role] = in_zone(sheet.columns[role], zone_named(str(options.time_zone)))
        refuse_mixed_offsets(sheet.columns[role] for sheet, role in dated)
        self.date_order = options.dates or order_told(sheet.columns[role] for sheet, role in dated)
        self.unit = self._unit_of_the_durations(operations) or options.time_unit or self._unit_of_the_rate(operations)
        hint = _unit_in_a_title(operations)
        if self.unit is None and (options.start is not None or hint):
            self.unit = hint or "minutes"
            taken = f"The durations name no unit, and are taken as {self.unit}"
            doubt(taken, "they are not", f"pass --time-unit UNIT, and else --time-unit {self.unit}")

    @property
    def clock(self) -> WallClock | None:
        return WallClock(self.options.start, self.unit or "minutes") if self.options.start else None

    def _unit_of_the_durations(self, sheet: Sheet) -> str | None:
        for role in filter(sheet.get, ("duration", "unit-time", "cycle", "remaining")):
            column = sheet.columns[role]
            suffixes = set(_amounts(column).suffixes) - {""}
            if CLOCK in suffixes or sheet.get("unit") or _names_units(sheet.get("basis"), column):
                return "minutes"
            if role == "cycle" and self.options.time_unit:
                break
            if column.unit is None and not suffixes and not sheet.get(f"{role}-unit"):
                if unit := measure_of_header(column.name).unit:
                    return unit
            elif self.options.time_unit is None:
                named = {unit for unit, minutes in MINUTES.items() if minutes in measured(sheet, role).minutes}
                return named.pop() if len(named) == 1 else "minutes"
        return None

    def _unit_of_the_rate(self, sheet: Sheet) -> str | None:
        """With a rate alone, the plant has the unit of its setups, or else that of the rate."""
        for role in filter(sheet.get, ("setup", "rate")) if sheet.get("rate") else ():
            if named := [unit for unit, minutes in MINUTES.items() if minutes in measured(sheet, role).minutes]:
                return named[0]
        return None

    def lengths(self, sheet: Sheet, role: str, signed: bool = False) -> np.ndarray:
        """Return each row's time, NaN if it is empty."""
        column, found = sheet.columns[role], measured(sheet, role, signed)
        is_own = np.array([suffix not in ("", CLOCK) for suffix in _amounts(column).suffixes], np.bool_)[column.codes]
        column.refuse(is_own & (found.is_rate | (found.pieces > 0)), "must be a plain length of time, not {}")
        return found.values * self.factors(column, found)

    def factors(self, column: Column, found: Measured) -> np.ndarray:
        """Return how many of the plant's units each row's own is."""
        is_named = ~np.isnan(found.minutes)
        if self.unit is not None:
            return np.where(is_named, found.minutes / MINUTES[self.unit], 1)
        if CLOCK in _amounts(column).suffixes:
            cure = "Add it to their header, as in Duration (min)"
            raise InputError(f"{column.name!r} is written as h:mm, and the durations' unit is not known. {cure}.")
        if not is_named.any():
            return np.ones(len(column))
        smallest = found.minutes[is_named].min()
        unit = next(unit for unit, minutes in MINUTES.items() if minutes == smallest)
        taken = f"The durations name no unit, and are taken to be in {unit} like {column.name!r}"
        doubt(taken, "they are not", f"pass --time-unit UNIT, and else --time-unit {unit}")
        return np.where(is_named, found.minutes / smallest, 1)


def measured(sheet: Sheet, role: str, signed: bool = False) -> Measured:
    """Read a column of times. A cell's own measure comes first, then its basis, the option, the header and its unit."""
    column = sheet.columns[role]
    values, suffixes = _amounts(column)
    column.refuse((values < 0) & (not signed), "holds {}, which is negative")
    own = [_measure_of_suffix(suffix, role) for suffix in suffixes]
    column.refuse(np.array([measure is None for measure in own], np.bool_)[column.codes], NOT_A_NUMBER)
    stated = (measure_of_cell(column.unit or "") or Measure(), measure_of_header(column.name))
    layers = [_by_row(own, column.codes), *(_by_row([measure], np.zeros(len(column), int)) for measure in stated)]
    units = sheet.get(f"{role}-unit") or (sheet.get("unit") if role in BY_ROW else None)
    for other in filter(None, (units, sheet.get("basis") if role in RUNS else None)):
        layer = _by_row([None if cell is None else measure_of_cell(str(cell)) for cell in other.values], other.codes)
        if role == "setup" and other is not sheet.get("setup-unit"):  # A row's "per piece" or rate is not its setup's.
            layer[:, layer[2] == 1], layer[1] = np.nan, np.nan
        layers.insert(len(layers) if other is units else 1, layer)
    minutes, pieces, is_rate = np.full((3, len(column)), np.nan)
    for layer in layers:
        minutes, pieces, is_rate = np.where(np.isnan([minutes, pieces, is_rate]), layer, [minutes, pieces, is_rate])
    if units:
        units.refuse(np.isnan(minutes) & (values > 0) & units.empty, "is empty")
    if not np.isnan(layers[0][0]).all():
        how = "as h:mm" if CLOCK in suffixes else "with their units"
        unclear = np.isnan(minutes) & (values > 0)
        column.refuse(unclear, f"holds {{}} among times written {how}, so its unit is unclear. Write it so too")
    return Measured(values, minutes, pieces, (is_rate == 1) | (role == "rate"))


def _names_units(basis: Column | None, times: Column) -> bool:
    """Whether a column of bases gives the units of some times, whose header does not."""
    measures = (measure_of_cell(str(cell)) for cell in (basis.filled if basis else ()))
    return not measure_of_header(times.name).unit and any(measure and measure.unit for measure in measures)


def _amounts(column: Column) -> Amounts:
    is_a_date = column.test(lambda value: looks_like_a_date(value) and as_length(value) is None)
    column.refuse(is_a_date, "holds the date {}, where a length of time belongs")
    return amounts(column)


def _measure_of_suffix(suffix: str, role: str) -> Measure | None:
    if suffix in ("", CLOCK) or (role == "rate" and amount_unit(suffix) and not measure_of_cell(suffix)):
        return Measure("minutes" if suffix == CLOCK else None)
    measure = measure_of_cell(suffix)
    return measure if measure and (measure.unit or role == "rate") else None


def _by_row(measures: list[Measure | None], codes: np.ndarray) -> np.ndarray:
    """Return three rows: the minutes in each unit, the pieces, and 1 for a rate. What is unsaid is NaN."""
    facts = [
        (MINUTES.get(unit or "", np.nan), np.nan if pieces is None else pieces, 1 if is_rate else np.nan)
        for unit, pieces, is_rate in (measure or Measure() for measure in measures)
    ]
    return np.array(facts, np.float64).reshape(-1, 3)[codes].T.copy()


def _unit_in_a_title(sheet: Sheet) -> str | None:
    """The unit that a line above the table names, as in "All times in hours"."""
    titles = (" ".join(sheet.grid.texts(row)) for row in range(min(10, sheet.rows.min(initial=10) - 1)))
    named = {unit_of(title) for title in titles if " in " in title or "(" in title} - {None}
    return named.pop() if len(named) == 1 else None
