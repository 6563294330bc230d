"""Shifts and downtime."""

from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, time
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.limits import MAX_SPANS, within
from problems.inputs.units import MINUTES
from problems.inputs.values import Label
from problems.plant.description.parts import Hours, Span
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import DAY, looks_like_a_date, minutes_of_day, weekdays_of
from problems.readers.workbook.sheet import Sheet, warn
from problems.readers.workbook.times import NEEDS_START, Times
from problems.readers.workbook.work_centres import WorkCentres

WEEK = 7 * DAY


def read_shifts(sheet: Sheet, centres: WorkCentres, times: Times) -> dict[Label, Hours]:
    """A machine with shifts of its own has only those; else its group's; else those for all."""
    if (clock := times.clock) is None:
        raise InputError(f"The sheet {sheet.grid.sheet} has shifts. {NEEDS_START}.")
    opens, closes = (
        _each(sheet.columns[role], minutes_of_day, "a time of day such as 06:00") for role in ("from", "to")
    )
    days = (
        _each(sheet.columns["days"], weekdays_of, "weekdays such as Mon-Fri")
        if "days" in sheet.columns
        else [range(7)] * len(sheet)
    )
    midnight = datetime.combine(clock.start.date(), time())
    origin = clock.start.weekday() * DAY + (clock.start - midnight).total_seconds() / 60  # Into its week.
    scopes = centres.scopes(sheet)
    within(7 * sum(map(len, scopes)), MAX_SPANS, "shifts of all machines in a week")
    spans: dict[Label, dict[int, list[Span]]] = defaultdict(lambda: defaultdict(list))
    for scope, weekdays, start, end in zip(scopes, days, opens, closes, strict=True):
        length = end - start if end > start else end - start + DAY
        shifts = [span for day in weekdays for span in _within_a_week((day * DAY + start - origin) % WEEK, length)]
        for directness, machine in scope:
            spans[machine][directness] += shifts
    if always := [str(machine) for machine in centres.machines if machine not in spans]:
        warn(
            f"No shift is given for {', '.join(always[:8])}{' and others' if always[8:] else ''}, so they "
            "are always open."
        )
    unit = MINUTES[clock.unit]
    return {
        machine: Hours(WEEK / unit, [(start / unit, end / unit) for start, end in sorted(ranked[max(ranked)])])
        for machine, ranked in spans.items()
    }


def _within_a_week(start: float, length: float) -> list[Span]:
    end = start + length
    return [(start, end)] if end <= WEEK else [(start, WEEK), (0, end - WEEK)]


def _each(column: Column, read: Callable[[Any], Any], what: str) -> list[Any]:
    values = [read(value) for value in column.values]
    column.refuse(column.empty & (read(None) is None), "is empty")
    column.refuse(np.array([value is None for value in values])[column.codes], f"must be {what}, not {{}}")
    return [values[code] for code in column.codes]


def read_downtime(sheet: Sheet, centres: WorkCentres, times: Times) -> dict[Label, list[Span]]:
    """Dates without a time are whole days, both included. A row with no end closes its one day."""
    first, last = sheet.columns["from"], sheet.get("to")
    first.refuse(first.empty, "is empty")
    starts, own_ends = times.moments(first, sheet, closing=False), times.moments(first, sheet, closing=True)
    ends = np.full(len(sheet), np.nan) if last is None else times.moments(last, sheet, closing=True)
    first.refuse(np.isnan(ends) & (own_ends == starts), "holds {}, which is no whole day, and the row has no end")
    if last is not None:
        last.refuse(ends < starts, "holds {}, which is before the row's start")
        last.refuse(
            ~last.empty & ~last.test(looks_like_a_date) & first.test(looks_like_a_date), "must be a date too, not {}"
        )
    scopes = centres.scopes(sheet)
    within(sum(map(len, scopes)), MAX_SPANS, "closures of all machines")
    closed: dict[Label, list[Span]] = defaultdict(list)
    for scope, start, end in zip(
        scopes, starts.tolist(), np.where(np.isnan(ends), own_ends, ends).tolist(), strict=True
    ):
        for _, machine in scope if end > 0 else ():
            closed[machine].append((max(0, start), end))
    return closed
