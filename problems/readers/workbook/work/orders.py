"""The orders' dates, weights and parts: from a sheet of their own, or from the columns of one flat table."""

from collections.abc import Callable
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.values import Label
from problems.readers.tables.numbers import counts
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.moments import moments
from problems.readers.workbook.references import Names, complaint, known_parts
from problems.readers.workbook.times import Times
from problems.readers.workbook.work.linking import link
from problems.readers.workbook.work.routes import Routes

HEAVY = 100  # A weight above this is more likely in kilograms.


class Orders:
    """Each attribute goes by order. `route` indexes the routes, and `due` is NaN where there is none."""

    def __init__(self, sheet: Sheet | None, routes: Routes, times: Times, lenient: bool) -> None:
        """If `lenient`, due dates and weights do not bear on the plan, and a flat table's are dropped if unreadable."""
        self.sheet, self.routes, self.times = sheet, routes, times
        self.names, self.route, self.row = link(sheet, routes)
        self.release = np.maximum(0, np.nan_to_num(self._releases()))
        self.due = self._optional("due", self._dues, lenient)
        self.weight = np.nan_to_num(self._optional("weight", self._weights, lenient), nan=1)
        self.after = self._optional_after()
        family = sheet.get("family") if sheet else None
        self.family: list[str | None] = family.taken(self.row).cells() if family else [None] * len(self.names)
        self._doubt_late_releases()

    def absent_parts(self) -> tuple[tuple[Label, Label], ...]:
        """Return the pairs of an order and a part of it that only an earlier plan has."""
        present = set(self.names)
        pairs = zip(self.names, self.after, strict=True)
        return tuple((name, part) for name, parts in pairs for part in parts if part not in present)

    def home(self, role: str) -> Sheet | None:
        """The sheet that has a role's column. That of the orders comes first."""
        operations = self.routes.sheet
        if self.sheet is not None and self.sheet.get(role):
            if operations.get(role):
                operations.set_aside(role)
            return self.sheet
        return operations if operations.get(role) else None

    def by_order(self, sheet: Sheet, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each order's value, and which rows disagree with it. Of a job's several rows it is the highest."""
        if sheet is self.sheet:
            return np.append(values, np.nan)[self.row], np.zeros(len(values), np.bool_)
        highest = self.routes.highest(values)
        return highest[self.route], values < highest[self.routes.route]

    def _optional(self, role: str, read: Callable[[Sheet], np.ndarray], lenient: bool) -> np.ndarray:
        if sheet := self.home(role):
            try:
                return read(sheet)
            except InputError as error:
                if not lenient or sheet is self.sheet:
                    raise
                sheet.ignore(role, str(error), "it matters", "mend that")
        return np.full(len(self.names), np.nan)

    def _releases(self) -> np.ndarray:
        """A job's release may stand in any one of its rows, or in all."""
        if (sheet := self.home("release")) is None:
            return np.zeros(len(self.names))
        routes, values = self.routes, moments(sheet, "release", self.times, closing=False)
        if sheet is not self.sheet:
            in_order, first = values[routes.rows], routes.first[:-1]
            stated = np.where(
                np.isnan(in_order[first]), np.nan_to_num(np.fmin.reduceat(in_order, first)), in_order[first]
            )
            why = "holds {}, which is later than its job's release. Releases of single operations are not modelled"
            sheet.columns["release"].refuse(values > np.maximum(0, stated[routes.route]), why)
        return self.by_order(sheet, values)[0]

    def _doubt_late_releases(self) -> None:
        is_due_later = self.due > 0
        too_late = np.count_nonzero(is_due_later & (self.release > self.due))
        if too_late > max(1, is_due_later.sum() / 2) and (home := self.home("release")):
            name = home.columns["release"].name
            taken = f"{name!r} is read as the earliest start, though most orders are due before it"
            home.doubt_role("release", taken, "it means something else")

    def _dues(self, sheet: Sheet) -> np.ndarray:
        sheet.columns["due"].alone()
        due, earlier = self.by_order(sheet, moments(sheet, "due", self.times, closing=True))
        if earlier.any():
            where = sheet.columns["due"].where(int(earlier.argmax()))
            taken = f"{where} is due before the rest of its job. Only jobs have due dates, so the latest counts"
            sheet.doubt_role("due", taken, "the earlier one must hold", "split the job in two")
        return due

    def _weights(self, sheet: Sheet) -> np.ndarray:
        column = sheet.columns["weight"].alone()
        weight, lower = self.by_order(sheet, counts(column))
        column.refuse(lower, "holds {}, but another row of its job has another weight")
        has_a_unit = any(str(cell)[-1].isalpha() for cell in column.filled)
        if (has_a_unit or np.nanmax(weight, initial=0) > HEAVY) and "penalty" not in column.name.lower():
            taken = f"{column.name!r} is read as how much each order's lateness counts"
            sheet.doubt_role("weight", taken, "it is how heavy the goods are")
        return weight

    def _optional_after(self) -> list[list[Label]]:
        if sheet := self.home("after"):
            try:
                return self._afters(sheet)
            except InputError as error:
                if sheet is self.sheet:
                    raise
                sheet.ignore("after", str(error), "it names the jobs that a job comes after", "mend that")
        return [[] for _ in self.names]

    def _afters(self, sheet: Sheet) -> list[list[Label]]:
        """An order that is done or cancelled is not waited for. One that only an earlier plan has stays named."""
        column, known = sheet.columns["after"].alone(), Names(self.names)
        gone = Names({*sheet.left_out, *self.routes.sheet.left_out})
        earlier, distinct = Names(self.times.options.known_orders), []

        def is_known(name: Any) -> bool:
            return name in known or name in gone or name in earlier

        for code, cell in enumerate(column.values):
            parts = [] if cell is None else known_parts(cell, is_known)
            for part in (part for part in parts if not is_known(part)):
                raise complaint(column, code, f"names {str(part)!r}, which is no order", known.hint(part))
            names = (
                known.find(part) if part in known else None if part in gone else earlier.find(part) for part in parts
            )
            distinct.append([name for name in names if name is not None])
        if sheet is self.sheet:
            return [distinct[column.codes[row]] if row >= 0 else [] for row in self.row]
        leading = column.codes[self.routes.rows[self.routes.first[:-1]]]
        column.refuse(
            ~column.empty & (column.codes != leading[self.routes.route]), "holds {}, unlike its job's first step"
        )
        return [distinct[code] for code in leading[self.route]]
