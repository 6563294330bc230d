"""The orders: from a sheet of their own, or from the columns of one flat table."""

from collections.abc import Callable

import numpy as np

from problems.errors import InputError
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.workbook.references import Names, complaint, parts_of, warn_of_look_alikes
from problems.readers.workbook.routes import Routes, owner_role
from problems.readers.workbook.sheet import Sheet, warn
from problems.readers.workbook.times import Times


class Orders:
    """Each attribute goes by order. `route` indexes the routes, and `due` is NaN where there is none.

    `row_quantity` is for a flat table, which may give a quantity for each of its rows.
    """

    def __init__(self, sheet: Sheet | None, routes: Routes, times: Times, lenient: bool) -> None:
        """If `lenient`, due dates and weights do not bear on the plan, and a flat table's are dropped if unreadable."""
        self.sheet, self.routes, self.times = sheet, routes, times
        self.names: list[Label] = routes.labels
        self.route = np.arange(len(routes.labels))
        self.row = np.zeros(0, np.int64)  # In the sheet of orders, or -1.
        if sheet is not None:
            self._link(sheet)
        self.release = np.maximum(0, np.nan_to_num(self._releases()))
        self.due = self._optional("due", self._dues, lenient)
        self.weight = np.nan_to_num(self._optional("weight", self._weights, lenient), nan=1)
        self.after = self._optional_after()
        self._read_quantities()
        family = sheet.get("family") if sheet else None
        cells = [family.cell(row) if family and row >= 0 else None for row in self.row.tolist()] or [None] * len(
            self.names
        )
        self.family = [None if cell is None else str(cell) for cell in cells]

    def _link(self, sheet: Sheet) -> None:
        """An order names its product, or has a route under its own name."""
        own = sheet.get("job") or sheet.columns.get("product") or sheet.columns["job"]
        if not len(sheet):
            raise InputError(f"The sheet {sheet.grid.sheet} has a header and no orders.")
        own.refuse(own.empty, "is empty")
        known, index = Names(self.routes.labels), {label: at for at, label in enumerate(self.routes.labels)}
        candidates = [column for role in ("product", "job") if (column := sheet.get(role))]
        if owner_role(self.routes.sheet) == "job":
            candidates.reverse()
        link = max(candidates, key=lambda column: column.test(lambda cell: known.find(cell) is not None).sum())
        link.refuse(link.empty, "is empty")
        for code, cell in enumerate(link.values):
            if known.find(cell) is None:
                raise complaint(link, code, f"names {str(cell)!r}, which has no routing", known.hint(cell))
        self.route = np.array([index[known.find(cell)] for cell in link.values])[link.codes]
        self.row = np.arange(len(sheet))
        self.names = self._order_names(own, sheet)
        if link is own and sheet.get("job"):  # The routes are jobs, so one that has no order is work all the same.
            self._add_unlisted()

    def _order_names(self, own: Column, sheet: Sheet) -> list[Label]:
        labels, index = own.labels(sheet.grid.typed)
        warn_of_look_alikes(labels, "orders")
        if len(labels) == len(sheet):
            return [labels[at] for at in index]
        first = np.unique(index, return_index=True)[1][index]
        if sheet.get("job"):
            row = int(np.argmax(first != np.arange(len(sheet))))
            raise own.error(row, f"repeats the order of {own.where(int(first[row]))}. Give each line a name of its own")
        sheet.notes.append("orders named by product and line")
        return [f"{labels[at]} #{line}" for line, at in enumerate(index, 1)]

    def _add_unlisted(self) -> None:
        unlisted = np.setdiff1d(np.arange(len(self.routes.labels)), self.route)
        if not len(unlisted):
            return
        named = ", ".join(str(self.routes.labels[route]) for route in unlisted[:5]) + (
            " and others" if len(unlisted) > 5 else ""
        )
        if owner_role(self.routes.sheet) == "product":
            return warn(f"No order is given for {named}, so those routings are not planned.")
        warn(f"The orders do not list {named}. Their operations are planned all the same, with no due date.")
        self.names = [*self.names, *(self.routes.labels[route] for route in unlisted)]
        self.route, self.row = np.append(self.route, unlisted), np.append(self.row, np.full(len(unlisted), -1))

    def _home(self, role: str) -> Sheet | None:
        """The sheet that has a role's column. That of the orders comes first."""
        if self.sheet is not None and self.sheet.get(role):
            if self.routes.sheet.get(role):
                self.routes.sheet.set_aside(role, "The sheet of orders has one too.")
            return self.sheet
        return self.routes.sheet if self.routes.sheet.get(role) else None

    def _by_order(self, sheet: Sheet, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each order's value, and which rows disagree with it. Of a job's several rows it is the highest."""
        if sheet is self.sheet:
            return np.where(self.row >= 0, values[self.row], np.nan), np.zeros(len(values), np.bool_)
        highest = np.fmax.reduceat(values[self.routes.rows], self.routes.first[:-1])
        return highest[self.route], values < highest[self.routes.route]

    def _optional(self, role: str, read: Callable[[Sheet], np.ndarray], lenient: bool) -> np.ndarray:
        if sheet := self._home(role):
            try:
                return read(sheet)
            except InputError as error:
                if not lenient or sheet is self.sheet:
                    raise
                sheet.set_aside(role, str(error))
        return np.full(len(self.names), np.nan)

    def _releases(self) -> np.ndarray:
        """A job's release may stand in any one of its rows, or in all."""
        if (sheet := self._home("release")) is None:
            return np.zeros(len(self.names))
        column, routes = sheet.columns["release"], self.routes
        values = self.times.moments(column, sheet, closing=False, signed=sheet is self.sheet)
        if sheet is not self.sheet:
            in_order, first = values[routes.rows], routes.first[:-1]
            stated = np.where(
                np.isnan(in_order[first]), np.nan_to_num(np.fmin.reduceat(in_order, first)), in_order[first]
            )
            why = "holds {}, which is later than its job's release. Releases of single operations are not modelled"
            column.refuse(values > stated[routes.route], why)
        return self._by_order(sheet, values)[0]

    def _dues(self, sheet: Sheet) -> np.ndarray:
        due, earlier = self._by_order(sheet, self.times.moments(sheet.columns["due"].alone(), sheet, closing=True))
        if earlier.any():
            where = sheet.columns["due"].where(int(earlier.argmax()))
            warn(f"{where} is due before the rest of its job. Only jobs have due dates, so the latest counts.")
        return due

    def _weights(self, sheet: Sheet) -> np.ndarray:
        column = sheet.columns["weight"].alone()
        weight, lower = self._by_order(sheet, _amounts(column, sheet))
        column.refuse(lower, "holds {}, but another row of its job has another weight")
        return weight

    def _optional_after(self) -> list[list[Label]]:
        if sheet := self._home("after"):
            try:
                return self._afters(sheet)
            except InputError as error:
                if sheet is self.sheet:
                    raise
                sheet.set_aside(
                    "after", f"It would change the plan if it named the jobs that a job comes after. {error}"
                )
        return [[] for _ in self.names]

    def _afters(self, sheet: Sheet) -> list[list[Label]]:
        column, known = sheet.columns["after"].alone(), Names(self.names)
        distinct = []
        for code, cell in enumerate(column.values):
            parts = [] if cell in (None, "-") else [cell] if known.find(cell) is not None else parts_of(cell)
            for part in (part for part in parts if known.find(part) is None):
                raise complaint(column, code, f"names {str(part)!r}, which is no order", known.hint(part))
            distinct.append([known.find(part) for part in parts])
        if sheet is self.sheet:
            return [distinct[column.codes[row]] if row >= 0 else [] for row in self.row]
        leading = column.codes[self.routes.rows[self.routes.first[:-1]]]
        column.refuse(
            ~column.empty & (column.codes != leading[self.routes.route]), "holds {}, unlike its job's first step"
        )
        return [distinct[code] for code in leading[self.route]]

    def _read_quantities(self) -> None:
        """A plain duration is never multiplied: people have often done that already."""
        self.quantity, self.row_quantity = np.ones(len(self.names)), np.ones(len(self.routes.sheet))
        sheet, per_piece = self._home("quantity"), self.routes.sheet.get("unit-time")
        if sheet is None:
            if per_piece:
                warn(
                    f"{per_piece.name!r} is a time for each piece, but there is no quantity. Each order counts as one."
                )
            return
        if per_piece is None:
            duration = self.routes.sheet.columns.get("duration") or self.routes.sheet.columns["unit-time"]
            cure = f"If {duration.name!r} is the time for one piece, pass --column unit-time={duration.name!r}."
            return sheet.set_aside("quantity", f"It would change the plan, but durations are never multiplied. {cure}")
        column = sheet.columns["quantity"].alone()
        values = _amounts(column, sheet)
        by_order = self._by_order(sheet, values)[0]
        if sheet is self.sheet:
            column.refuse(column.empty, "is empty")
            self.quantity = np.nan_to_num(by_order, nan=1)
        else:
            highest = np.fmax.reduceat(values[self.routes.rows], self.routes.first[:-1])
            self.row_quantity = np.where(np.isnan(values), highest[self.routes.route], values)
            column.refuse(np.isnan(self.row_quantity), "is empty")


def _amounts(column: Column, sheet: Sheet) -> np.ndarray:
    values, is_clock = column.numbers(sheet.grid.decimal_mark)
    column.refuse((values < 0) | is_clock, "must be a number that is not negative, not {}")
    return values
