"""Doubts about columns that name no unit, and whose numbers speak against that of the durations."""

import numpy as np

from problems.inputs.doubts import doubt
from problems.readers.tables.kinds import SAMPLE, kind_of_cell
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.times import Times, measured
from problems.readers.workbook.work.workload import Workload

SHORTEST, LONGEST = 1 / 40, 4  # A typical setup or wait, beside a typical run.


def doubt_units(work: Workload, times: Times, has_shifts: bool) -> None:
    if not np.any(work.time > 0):
        return
    run, sheet = float(np.median(work.time[work.time > 0])), work.sheet
    for role, values in (("setup", work.times.setup), ("wait", work.times.wait)):
        if not _names_no_unit(sheet, role) or not np.any(values > 0):
            continue
        typical, has_fractions = float(np.median(values[values > 0])), bool(np.any(values % 1))
        is_of_a_piece = times.unit == "seconds" and not sheet.get("duration")
        if is_of_a_piece or (times.options.gives("time_unit") and times.options.time_unit != times.unit):
            _doubt(sheet, role, times, "like the runs")
        elif times.unit != "hours" and values.max() <= 8 and typical < run * SHORTEST * (1 if has_fractions else 0.5):
            _doubt(sheet, role, times, "which makes it very short beside the runs")
        elif (
            times.unit in ("hours", "days") and typical >= 5 and typical > run * LONGEST / (2 if role == "setup" else 1)
        ):
            _doubt(sheet, role, times, "which makes it very long beside the runs")
    orders = work.orders
    if (home := orders.home("due")) and _names_no_unit(home, "due") and 0 < np.nanmax(orders.due, initial=0) < run / 2:
        _doubt(home, "due", times, "which makes it very early beside the runs")
    if times.unit == "days" and has_shifts:
        role = next(filter(sheet.get, ("duration", "unit-time", "cycle", "rate", "remaining")))
        taken = "A day of work is read as 24 hours of open time"
        sheet.doubt_role(role, taken, "it is one day's shifts", "give the times in hours")


def _names_no_unit(sheet: Sheet, role: str) -> bool:
    column = sheet.get(role)
    if column is None or {kind_of_cell(cell) for cell in column.filled[:SAMPLE]} != {"number"}:
        return False
    return bool(np.isnan(measured(sheet, role, signed=True).minutes).all())


def _doubt(sheet: Sheet, role: str, times: Times, odd: str) -> None:
    name, unit = sheet.columns[role].name, times.unit or "the unit of the durations"
    taken = f"{name!r} names no unit and is read in {unit}, {odd}"
    doubt(taken, "it is in another", f"pass --unit {role}=UNIT")
