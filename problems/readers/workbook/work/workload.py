"""The time that each step of each order still takes."""

import numpy as np

from problems.errors import InputError
from problems.inputs.units import MAX_DECIMALS, counted
from problems.readers.tables.cells import Column
from problems.readers.tables.numbers import amounts, counts, is_percent, shares
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.sheets.naming import owner_role
from problems.readers.workbook.work import pieces
from problems.readers.workbook.work.entries import Entries
from problems.readers.workbook.work.orders import Orders
from problems.readers.workbook.work.pieces import CLOSE
from problems.readers.workbook.work.stages import passed


class Workload:
    """The entries that are left to do, the `time` of each, and whether it `is_partly_done`.

    A plain duration is never multiplied: people have often done that already.
    """

    def __init__(self, orders: Orders) -> None:
        self.orders, self.sheet, self.times = orders, orders.routes.sheet, orders.routes.times
        self.entries, self.is_derived = Entries.of(orders), self.times.is_derived
        rows = self.entries.row
        self.lot, self.each = np.nan_to_num(self.times.lot[rows]), np.nan_to_num(self.times.each[rows])
        self._spare_quantity: tuple[Sheet, Column] | None = None  # If no time depends on it.
        self.quantity = self._quantities()
        self._drop_totals()
        spare = self.times.spare_each[rows]
        pieces.doubt_spare_times(self.sheet, self._in_full, self.times.setup[rows], spare, self.quantity)
        left, share = self._pieces_left()
        time, is_done, is_begun = self._still_to_do(left, share)
        is_done |= passed(self.entries, orders)
        if is_done.all():
            raise InputError("Nothing is left to plan: every step is done.")
        if steps := len(np.unique(self.entries.step[is_done])):
            self.sheet.notes.append(f"{counted(steps, 'step')} done")
        self.is_partly_done = is_begun[~is_done]
        self._progress = self.quantity, left, share, time, ~is_done
        self.entries, self.time = self.entries[~is_done], time[~is_done].round(MAX_DECIMALS if self.is_derived else 9)

    def pieces_left(self, is_needed: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return the pieces that each entry has left, or NaN, and their share of all. A time that remains tells it too.

        If it `is_needed`, a quantity on which no time depends is read after all.
        """
        quantity, left, share, time, is_left = self._progress
        with np.errstate(divide="ignore", invalid="ignore"):
            by_time = np.where(self._in_full > 0, np.minimum(1, time / self._in_full), 1)
        share = np.where(np.isnan(share), np.where(np.isnan(left), by_time, 1), share)[is_left]
        quantity, left = quantity[is_left], left[is_left]
        if is_needed and self._spare_quantity:
            sheet, column = self._spare_quantity
            sheet.others = [other for other in sheet.others if other is not column]
            sheet.columns["quantity"] = column
            quantity = self._quantities_on(sheet)
        return np.where(np.isnan(left), quantity * share, left), share

    @property
    def _in_full(self) -> np.ndarray:
        return self.lot + self.each * np.nan_to_num(self.quantity, nan=1)

    def _column(self, role: str) -> tuple[Sheet, Column] | None:
        homes = self.sheet, self.orders.sheet
        return next(((sheet, column) for sheet in homes if sheet and (column := sheet.get(role))), None)

    def _counts(self, sheet: Sheet, values: np.ndarray) -> np.ndarray:
        return self.entries.spread(values, sheet, self.orders)

    def _quantities(self) -> np.ndarray:
        """NaN where none is given. A flat table may give one for each row, or one for each job."""
        orders, has_pieces = self.orders, bool(self.each.any())
        if orders.home("quantity") is None:
            pieces.count_as_the_rate_does(self.sheet, orders.sheet)
        if (sheet := orders.home("quantity")) is None:
            if has_pieces and not self._column("left"):
                pieces.doubt_one_piece(self.sheet, orders.sheet)
            return np.full(len(self.entries), np.nan)
        column = sheet.columns["quantity"]
        if not (has_pieces or self._column("done") or self._column("left") or np.any(self.times.spare_each > 0)):
            self._spare_quantity = sheet, column
            pieces.set_the_quantity_aside(self.sheet, sheet, bool(self.times.is_for_the_lot.all()))
            return np.full(len(self.entries), np.nan)
        if not (has_pieces or np.any(self.times.spare_each > 0)) and owner_role(self.sheet) == "product":
            pieces.doubt_plain_durations(self.sheet, column, bool(self.times.is_for_the_lot.all()))
        quantity = self._quantities_on(sheet)
        if np.any(lacking := np.isnan(quantity) & (self.each > 0)) and not self._column("left"):
            at = lacking.argmax()
            raise column.error(
                self.entries.row[at] if sheet is self.sheet else orders.row[self.entries.order[at]], "is empty"
            )
        pieces.doubt_the_amounts(self.sheet, column)
        return quantity

    def _quantities_on(self, sheet: Sheet) -> np.ndarray:
        values, routes = counts(sheet.columns["quantity"].alone()), self.orders.routes
        if sheet is self.sheet:
            values = np.where(np.isnan(values), routes.highest(values)[routes.route], values)
        return self._counts(sheet, values)

    def _still_to_do(self, left: np.ndarray, share: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each entry's time, and whether all or some is done. Pieces shorten a plain duration in proportion."""
        to_make = np.where(np.isnan(left), np.nan_to_num(self.quantity, nan=1) * np.nan_to_num(share, nan=1), left)
        is_plain = (self.each == 0) & ~self.times.is_for_the_lot[self.entries.row]
        time = self.lot * np.where(is_plain, np.nan_to_num(share, nan=1), 1) + self.each * to_make
        self.is_derived |= bool(np.any(is_plain & (share < 1)))
        remaining = self.times.remaining[self.entries.row]
        has_a_plan = ~(np.isnan(self.times.lot) & np.isnan(self.times.each))[self.entries.row]
        planned = self._in_full + self.times.setup[self.entries.row]
        if np.any(has_a_plan & (remaining > planned * (1 + CLOSE))):
            name = self.sheet.columns["remaining"].name
            taken = f"{name!r} is read as the work that is left, though some exceeds its plan"
            self.sheet.doubt_role("remaining", taken, "it means something else")
        is_done = (left == 0) | (share == 0) | ((remaining == 0) & ((time > 0) | ~has_a_plan))
        is_begun = (
            (share < 1) | (np.isnan(share) & (left > 0)) | (remaining < np.where(has_a_plan, self._in_full, np.inf))
        )
        is_done = self.entries.for_whole_steps(is_done.astype(float)) > 0
        return np.where(np.isnan(remaining), time, remaining), is_done, is_begun

    def _pieces_left(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the pieces that each entry has left, and their share of its quantity. NaN is not known."""
        left, share = np.full((2, len(self.entries)), np.nan)
        for sheet in filter(None, (self.orders.sheet, self.sheet)):
            if column := sheet.get("left"):
                left = np.fmin(left, self._counts(sheet, np.maximum(0, amounts(column.alone()).values)))
            elif (column := sheet.get("done")) and is_percent(column):
                share = np.fmin(share, 1 - self._counts(sheet, np.minimum(1, shares(column.alone()))))
            elif column and np.isnan(self.quantity).all():
                sheet.ignore("done", "There is no quantity to take it from", "there is", "pass --column quantity=NAME")
            elif column:
                done = self.entries.for_whole_steps(self._counts(sheet, counts(column.alone())))
                left = np.fmin(left, np.maximum(0, self.quantity - done))
        is_plain = np.isnan(self.quantity).all() and not self.each.any()
        if is_plain and np.any(left > 0) and (found := self._column("left")):
            taken = f"{found[1].name!r} only tells which steps are done, since the durations are not for one piece"
            found[0].doubt_role("left", taken, "they are", "name them with --column unit-time=NAME")
        with np.errstate(divide="ignore", invalid="ignore"):
            return left, np.fmin(share, np.where(np.isnan(left), np.nan, np.minimum(1, left / self.quantity)))

    def _drop_totals(self) -> None:
        """An export may give the time for a piece, and beside it the total that follows from that."""
        both = (self.lot > 0) & (self.each > 0) & (self.quantity > 0)
        if not (both.any() and self.sheet.get("duration") and self.sheet.get("unit-time")):
            return
        run, name = (self.each * self.quantity)[both], self.sheet.columns["duration"].name
        setups = self.times.setup[self.entries.row][both]
        is_the_total = any(np.allclose(self.lot[both], total, rtol=CLOSE) for total in (run, run + setups))
        if is_the_total and np.any(self.quantity[both] > 1):
            self.lot = np.where(both, 0, self.lot)
            self.sheet.notes.append(f"{name} is the total for the pieces")
        elif pieces.says_total(name):
            self.sheet.doubt_role("duration", f"{name!r} is added to the time for the pieces", "it includes that")
