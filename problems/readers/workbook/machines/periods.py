"""The rows of shifts, breaks and overtime, each as periods of a weekday or of a date."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from problems.inputs.doubts import doubt
from problems.inputs.limits import MAX_SPANS, within
from problems.inputs.units import MINUTES
from problems.plant.description.parts import Span
from problems.plant.timing.calendars import without
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import DAY, When, as_date, dates_of, is_far_date, spans_of, weekdays_of
from problems.readers.tables.kinds import holds_marks, is_nothing, kind_of, mark_of
from problems.readers.tables.numbers import reading_of
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import class_of, split_words
from problems.readers.workbook.moments import minutes_by_row
from problems.readers.workbook.times import Times, measured

KINDS = {"shifts": "shift", "overtime": "overtime", "breaks": "break", "downtime": "break"}  # By sheet.
NOISE = 1.0  # Minutes by which a shift's stated hours may differ from its times.


class Period(NamedTuple):
    """What one row says of one day.

    Attributes
    ----------
    kind
        ``shift``, ``overtime`` or ``break``.
    day
        A date, or a weekday from 0 for Monday.
    spans
        In minutes from that day's midnight, without the row's own breaks. A shift without any is a day off.
    extra
        Minutes of overtime at no stated time.
    people
        How many of a crew are there, or on a break. NaN is all of them.
    """

    row: int
    kind: str
    day: date | int
    spans: tuple[Span, ...]
    extra: float = 0
    people: float = nan


class Periods:
    """Reads a sheet's rows. All times here are in minutes."""

    def __init__(self, sheet: Sheet, times: Times, start: datetime) -> None:
        self.sheet, self.order, self.start = sheet, times.date_order, start
        self.first_days, self.opens = self._edge("from")
        self.last_days, self.closes = self._edge("to")
        if sheet.get("date") and not any(self.first_days):
            self.first_days = self._edge("date")[0]
        self.lengths = self._minutes("duration", usual="hours")
        self.break_lengths = sum(
            (np.nan_to_num(self._minutes(role, "minutes")) for role in self._break_roles), np.zeros(len(sheet))
        )
        self.break_edges = [minutes_by_row(c) for role in ("break-from", "break-to") if (c := sheet.get(role))]
        self.kinds = self._kinds()
        self.by_day = {day: column for day in range(7) if (column := sheet.columns.get(f"weekday {day}"))}
        self.are_marks = all(map(holds_marks, self.by_day.values()))

    def __iter__(self) -> Iterator[Period]:
        for row, kind in enumerate(self.kinds):
            for day in self._days(row):
                spans = self._spans_on(row, day)
                if kind == "off":  # For the whole day, unless it has times.
                    yield Period(row, "break" if spans else "shift", day, tuple(spans or ()))
                elif spans is None:
                    yield self._unplaced(row, kind, day)
                elif spans or kind == "shift":
                    yield Period(row, kind, day, tuple(without(spans, self._breaks(row, spans))))

    @property
    def _break_roles(self) -> list[str]:
        return [role for role in self.sheet.columns if role.partition(" ")[0] == "break"]

    def _edge(self, role: str) -> tuple[list[date | None], np.ndarray]:
        """Return the dates and the times of day of a column, with those of its own column of times."""
        nothing: tuple[list[date | None], np.ndarray] = [None] * len(self.sheet), np.full(len(self.sheet), np.nan)
        if (column := self.sheet.get(role)) is None:
            return nothing
        column = column.mapped(lambda cell: None if is_nothing(cell) or class_of(cell, "periods") == "off" else cell)
        if role != "date" and kind_of(column) != "date":
            return nothing[0], minutes_by_row(column)
        far = self.start.date() + timedelta(days=1000)
        column = column.mapped(lambda cell: far if is_far_date(cell) else as_date(cell, self.start) or cell)
        whens = _by_row(column, self.order)
        days = [when.moment.date() if when else None for when in whens]
        if hours := self.sheet.get(f"{role}-time"):
            return days, minutes_by_row(hours)
        return days, np.array([_minute_of(when.moment) if when and not when.whole_day else np.nan for when in whens])

    def _minutes(self, role: str, usual: str) -> np.ndarray:
        """Read a column of lengths. Where it holds spans in place of those, it is NaN."""
        if (column := self.sheet.get(role)) is None or kind_of(column) == "span":
            return np.full(len(self.sheet), np.nan)
        found = measured(self.sheet, role)
        is_in_hours = role != "duration" and np.nanmax(found.values, initial=0) <= 2
        return found.values * np.nan_to_num(found.minutes, nan=MINUTES["hours" if is_in_hours else usual])

    def _kinds(self) -> list[str]:
        """A word in any column of names may say that a row is a break, overtime or time off."""
        kinds = [KINDS[self.sheet.role]] * len(self.sheet)
        named = [*filter(None, [self.sheet.get("calendar")]), *self.sheet.others]
        for column in named if self.sheet.role == "shifts" else ():
            if any(said := [_kind_named(cell) for cell in column.values]):
                kinds = [said[code] or kind for code, kind in zip(column.codes, kinds, strict=True)]
                self.sheet.explained.add(column.name)
                self.sheet.notes.append(f"kinds of row from {column.name}")
        return kinds

    def _days(self, row: int) -> list[date | int]:
        column, first, last = self.sheet.get("days"), self.first_days[row], self.last_days[row]
        weekdays = weekdays_of(column.cell(row) if column else None)
        if weekdays is None:
            assert column is not None
            raise column.error(row, f"must be weekdays such as Mon-Fri, not {str(column.cell(row))[:40]!r}")
        if first is None:
            return list(weekdays)
        if last is None or self._is_one_stretch(row):
            return [first]
        within((last - first).days, MAX_SPANS // 100, "days in one row of shifts")
        dates = (first + timedelta(ahead) for ahead in range((last - first).days + 1))
        return [day for day in dates if day.weekday() in weekdays]

    def _is_one_stretch(self, row: int) -> bool:
        """Whether a row with two dates runs from the one to the other, rather than on each day between them."""
        first, last = self.first_days[row], self.last_days[row]
        if first is None or last is None:
            return False
        is_a_night = (last - first).days == 1 and self.closes[row] <= self.opens[row]
        return is_a_night or not (self.sheet.get("from-time") or isnan(self.opens[row]))

    def _spans_on(self, row: int, day: date | int) -> list[Span] | None:
        """Under a weekday may stand a mark, that day's own times, or its hours."""
        if not self.by_day:
            return self._spans(row, self.lengths[row])
        column = self.by_day.get(day if isinstance(day, int) else day.weekday())
        cell = column.cell(row) if column else None
        if (
            column is None
            or not cell
            or is_nothing(cell)
            or mark_of(cell) is False
            or class_of(cell, "periods") == "off"
        ):
            return []
        if spans := spans_of(cell):
            return [_overnight(*span) for span in spans]
        if self.are_marks:
            return self._spans(row, self.lengths[row])
        if not (hours := list(reading_of(cell).numbers.values())) or isnan(self.opens[row]):
            raise column.error(
                row, f"must be a mark, times such as 08:00-16:00, or hours after a From, not {str(cell)!r}"
            )
        return [(self.opens[row], self.opens[row] + hours[0] * (1 if reading_of(cell).suffix == "h:mm" else 60))]

    def _spans(self, row: int, length: float) -> list[Span] | None:
        """None if the row has a length and no times."""
        opens, closes, column = self.opens[row], self.closes[row], self.sheet.get("duration")
        if column and (spans := spans_of(column.cell(row))):
            return [_overnight(*span) for span in spans]
        if length == 0 or (isnan(opens) and isnan(closes)):
            return None if length > 0 else []
        if isnan(opens) or (isnan(closes) and isnan(length)):
            raise self.sheet.columns["from" if isnan(opens) or "to" not in self.sheet.columns else "to"].error(
                row, "is empty"
            )
        if isnan(closes):
            return [(opens, opens + length)]
        first, last = self.first_days[row], self.last_days[row]
        span = (
            (opens, closes + DAY * (last - first).days)
            if first and last and last > first and self._is_one_stretch(row)
            else _overnight(opens, closes)
        )
        self._doubt_the_length(row, span, length)
        return [span]

    def _doubt_the_length(self, row: int, span: Span, length: float) -> None:
        where, worked = (
            self.sheet.columns["from"].where,
            sum(b - a for a, b in without([span], self._breaks(row, [span]))),
        )
        if span == (0, DAY) and self.closes[row] == 0 and isnan(length) and np.any(self.opens != self.closes):
            first = int(np.argmax((self.opens == 0) & (self.closes == 0)))
            taken = f"A shift from 00:00 to 00:00, as at {where(first)}, is taken as 24 hours"
            doubt(taken, "nobody works then", "delete its row or pass --where, and else let it end at 24:00")
        elif min(abs(length - worked), abs(length - (span[1] - span[0]))) > NOISE and "duration" in self.sheet.columns:
            taken = f"{self.sheet.columns['duration'].name!r}{self.sheet.place} differs from the times, which count"
            self.sheet.doubt_role("duration", taken, "the difference is a break", "add a column Break")

    def _breaks(self, row: int, spans: list[Span]) -> list[Span]:
        if not spans:
            return []
        (opens, _), (_, closes) = spans[0], spans[-1]
        stated = [span for role in self._break_roles for span in self._stated_breaks(role, row)]
        if len(self.break_edges) == 2 and not isnan(self.break_edges[0][row] + self.break_edges[1][row]):
            stated.append((self.break_edges[0][row], self.break_edges[1][row]))
        breaks = [_overnight(a + DAY * (a < opens), b + DAY * (a < opens)) for a, b in stated if a != b]
        if length := self.break_lengths[row]:
            role = self._break_roles[0]
            taken = (
                f"{self.sheet.columns[role].name!r} gives no time of day, so each break is in the middle of its shift"
            )
            self.sheet.doubt_role(role, taken, "it is at another time", "write it as 12:00-12:30")
            breaks.append(((opens + closes - length) / 2, (opens + closes + length) / 2))
        return breaks

    def _stated_breaks(self, role: str, row: int) -> list[Span]:
        column = self.sheet.columns[role]
        if column.cell(row) is None or kind_of(column) != "span":
            return []
        if (spans := spans_of(column.cell(row))) is None:
            raise column.error(row, f"must be times such as 12:00-12:30, not {str(column.cell(row))[:40]!r}")
        return spans

    def _unplaced(self, row: int, kind: str, day: date | int) -> Period:
        column = self.sheet.columns["duration"]
        if kind != "overtime":
            raise column.error(row, "gives a length, but no time of day. Add a column From")
        taken = f"The overtime{self.sheet.place} has no time of day, and is taken to follow that day's last shift"
        self.sheet.doubt_role("duration", taken, "it is at another time", "add a column From")
        return Period(row, kind, day, (), self.lengths[row])


def _by_row(column: Column, order: str | None) -> list[When | None]:
    whens = dates_of(column, order)
    return [whens[code] for code in column.codes]


def _minute_of(moment: datetime) -> float:
    return (moment - datetime.combine(moment, time())).total_seconds() / 60


def _overnight(opens: float, closes: float) -> Span:
    return float(opens), float(closes if closes > opens else closes + DAY)


def _kind_named(cell: object) -> str | None:
    """Only a short name counts: "Lunch break" does, and "Day shift with a break at noon" does not."""
    parts = split_words(cell) if isinstance(cell, str) else []
    return next(filter(None, (class_of(part, "periods") for part in parts)), None) if len(parts) <= 3 else None
