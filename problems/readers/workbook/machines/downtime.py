"""The stops of each machine."""

from collections import defaultdict

import numpy as np

from problems.inputs.doubts import doubt
from problems.inputs.limits import MAX_SPANS, within
from problems.inputs.units import MINUTES
from problems.inputs.values import Label
from problems.plant.description.parts import Span
from problems.readers.tables.dates import DAY, is_far_date, is_null_date, looks_like_a_date, readings
from problems.readers.tables.kinds import kind_of
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.machines.scopes import scopes
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.moments import minutes_by_row, moments
from problems.readers.workbook.times import Times, measured

FOR_GOOD = 1000 * DAY  # Minutes of a stop that ends on 9999-12-31 or the like.


def recurs(sheet: Sheet) -> bool:
    """Whether the stops of a sheet come back every week, as breaks do."""
    is_weekly = sheet.get("days") is not None or "weekday 0" in sheet.columns
    first = sheet.get("from")
    return is_weekly and not sheet.get("date") and first is not None and kind_of(first) != "date"


def read_downtime(sheet: Sheet, centres: WorkCentres, times: Times) -> dict[Label, list[Span]]:
    listed = scopes(sheet, centres)
    within(sum(map(len, listed)), MAX_SPANS, "closures of all machines")
    closed: dict[Label, list[Span]] = defaultdict(list)
    for scope, (start, end) in zip(listed, stops_of(sheet, times), strict=True):
        for _, machine in scope if end > 0 else ():
            closed[machine].append((max(0, start), end))
    return closed


def stops_of(sheet: Sheet, times: Times) -> list[Span]:
    """Dates without a time are whole days, both included. A row with no end closes its one day."""
    _put_the_date_first(sheet)
    first = sheet.columns["from"]
    first.refuse(first.empty, "is empty")
    starts = moments(sheet, "from", times, closing=False)
    own_ends = moments(sheet, "from", times, closing=True, whole_days=True)
    ends = _ends(sheet, times, starts, is_timed=own_ends == starts)
    first.refuse(np.isnan(ends) & (own_ends == starts), "holds {}, which is no whole day, and the row has no end")
    ends = np.where(np.isnan(ends) | (ends == starts), own_ends, ends)
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _put_the_date_first(sheet: Sheet) -> None:
    """With a column Date, From holds only the time of day."""
    if "date" not in sheet.columns:
        return
    if (first := sheet.get("from")) and kind_of(first) == "date":
        sheet.set_aside("date")
        return
    sheet.columns |= {"from-time": first} if first else {}
    sheet.columns["from"] = sheet.columns.pop("date")


def _ends(sheet: Sheet, times: Times, starts: np.ndarray, is_timed: np.ndarray) -> np.ndarray:
    """Return each row's end, by its To or else by its length. NaN if it has neither."""
    day = DAY / MINUTES[times.unit or "minutes"]
    ends = np.full(len(sheet), np.nan)
    if last := sheet.get("to"):
        sheet.columns["to"] = last = last.mapped(lambda cell: None if _means_no_date(cell) else cell)
        if kind_of(last) != "date" and (sheet.get("from-time") or _hours_beside_dates(sheet)) and times.clock:
            ends = _on_the_day_of_the_start(minutes_by_row(last), starts, times)
        else:
            ends = _stated_ends(sheet, times, is_timed)
        ends = np.where(last.test(is_far_date), np.maximum(0, starts) + day * FOR_GOOD / DAY, ends)
        last.refuse(ends < starts, "holds {}, which is before the row's start")
    if sheet.get("duration") and np.isnan(ends).any():
        ends = np.where(np.isnan(ends), _ends_by_length(sheet, times, starts, is_timed, day), ends)
    return ends.round(6)


def _means_no_date(cell: object) -> bool:
    return is_null_date(cell) and isinstance(cell, str) and not any(w.moment.hour for w in readings(cell).values())


def _hours_beside_dates(sheet: Sheet) -> bool:
    return kind_of(sheet.columns["from"]) == "date" and kind_of(sheet.columns["to"]) == "clock"


def _on_the_day_of_the_start(minutes: np.ndarray, starts: np.ndarray, times: Times) -> np.ndarray:
    """The first time after each start at which the clock shows some minute of the day."""
    assert times.clock is not None
    start, unit = times.clock.start, MINUTES[times.clock.unit]
    begins = (starts * unit + start.hour * 60 + start.minute + start.second / 60).round(2) % DAY
    return starts + np.where(minutes > begins, minutes - begins, minutes - begins + DAY) / unit


def _stated_ends(sheet: Sheet, times: Times, is_timed: np.ndarray) -> np.ndarray:
    """Where stops begin at a time of day, they end at one too, and 00:00 is a midnight."""
    first, last = sheet.columns["from"], sheet.columns["to"]
    ends = moments(sheet, "to", times, closing=True, whole_days=False if is_timed.any() else None)
    is_bare = ~sheet.columns["to"].empty & ~sheet.columns["to"].test(looks_like_a_date)
    last.refuse(is_bare & first.test(looks_like_a_date), "must be a date too, not {}")
    return ends


def _ends_by_length(sheet: Sheet, times: Times, starts: np.ndarray, is_timed: np.ndarray, day: float) -> np.ndarray:
    lengths, name = times.lengths(sheet, "duration"), sheet.columns["duration"].name
    if np.isnan(measured(sheet, "duration").minutes).all() and times.unit:
        taken = f"{name!r}{sheet.place} names no unit, and is taken as {times.unit}"
        doubt(taken, "it is not", f"pass --unit downtime=UNIT, and else --unit downtime={times.unit}")
    is_unplaced = ~is_timed & (lengths < day)
    if is_unplaced.any():
        taken = f"{name!r}{sheet.place} has stops of less than a day, with no time of day. They close the whole day"
        doubt(taken, "the rest of it is open", "add a column From")
    return np.where(is_unplaced, np.nan, starts + lengths)
