"""The time that each step of each order still takes."""

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.units import MAX_DECIMALS, counted
from problems.readers.tables.cells import Column
from problems.readers.tables.kinds import kind_of
from problems.readers.tables.measures import amount_unit
from problems.readers.tables.numbers import amounts, counts, is_percent, shares
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import is_identifier
from problems.readers.tables.vocabulary import is_word, split_words
from problems.readers.workbook.sheets.schema import roles_of
from problems.readers.workbook.work.entries import Entries
from problems.readers.workbook.work.orders import Orders
from problems.readers.workbook.work.stages import passed

CLOSE = 0.02  # The share by which a total may differ from what it was worked out from.


class Workload:
    """The entries that are left to do, and the `time` of each.

    A plain duration is never multiplied: people have often done that already.
    """

    def __init__(self, orders: Orders) -> None:
        self.orders, self.sheet, self.times = orders, orders.routes.sheet, orders.routes.times
        self.entries, self.is_derived = Entries.of(orders), self.times.is_derived
        rows = self.entries.row
        self.lot, self.each = np.nan_to_num(self.times.lot[rows]), np.nan_to_num(self.times.each[rows])
        self.quantity = self._quantities()
        self._drop_totals()
        self._doubt_spare_times()
        time, is_done = self._still_to_do()
        is_done |= passed(self.entries, orders)
        if is_done.all():
            raise InputError("Nothing is left to plan: every step is done.")
        if steps := len(np.unique(self.entries.step[is_done])):
            self.sheet.notes.append(f"{counted(steps, 'step')} done")
        self.entries, self.time = self.entries[~is_done], time[~is_done].round(MAX_DECIMALS if self.is_derived else 9)

    def _column(self, role: str) -> tuple[Sheet, Column] | None:
        homes = self.sheet, self.orders.sheet
        return next(((sheet, column) for sheet in homes if sheet and (column := sheet.get(role))), None)

    def _counts(self, sheet: Sheet, values: np.ndarray) -> np.ndarray:
        return self.entries.spread(values, sheet, self.orders)

    def _quantities(self) -> np.ndarray:
        """NaN where none is given. A flat table may give one for each row, or one for each job."""
        orders, has_pieces = self.orders, bool(self.each.any())
        if (sheet := orders.home("quantity")) is None:
            if has_pieces and not self._column("left"):
                self._doubt_one_piece()
            return np.full(len(self.entries), np.nan)
        column = sheet.columns["quantity"]
        if not (has_pieces or self._column("done") or self._column("left") or np.any(self.times.spare_each > 0)):
            self._doubt_no_pieces(sheet)
            return np.full(len(self.entries), np.nan)
        values = counts(column.alone())
        if sheet is self.sheet:
            values = np.where(np.isnan(values), orders.routes.highest(values)[orders.routes.route], values)
        quantity = self._counts(sheet, values)
        if np.any(lacking := np.isnan(quantity) & (self.each > 0)) and not self._column("left"):
            at = lacking.argmax()
            raise column.error(
                self.entries.row[at] if sheet is self.sheet else orders.row[self.entries.order[at]], "is empty"
            )
        self._doubt_the_amounts(column)
        return quantity

    def _still_to_do(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each entry's time, and whether it is done. Pieces done shorten a plain duration in proportion."""
        left, share = self._pieces_left()
        pieces = np.where(np.isnan(left), np.nan_to_num(self.quantity, nan=1) * np.nan_to_num(share, nan=1), left)
        is_plain = (self.each == 0) & ~self.times.is_for_the_lot[self.entries.row]
        time = self.lot * np.where(is_plain, np.nan_to_num(share, nan=1), 1) + self.each * pieces
        self.is_derived |= bool(np.any(is_plain & (share < 1)))
        remaining = self.times.remaining[self.entries.row]
        has_a_plan = ~(np.isnan(self.times.lot) & np.isnan(self.times.each))[self.entries.row]
        if np.any(
            has_a_plan
            & (
                remaining
                > (self.lot + self.each * np.nan_to_num(self.quantity, nan=1)) * (1 + CLOSE)
                + self.times.setup[self.entries.row]
            )
        ):
            taken = f"{self.sheet.columns['remaining'].name!r} is read as the work that is left, though some exceeds its plan"
            self.sheet.doubt_role("remaining", taken, "it means something else")
        is_done = (left == 0) | (share == 0) | ((remaining == 0) & ((time > 0) | ~has_a_plan))
        return np.where(np.isnan(remaining), time, remaining), self.entries.for_whole_steps(is_done.astype(float)) > 0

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
        if (
            np.isnan(self.quantity).all()
            and not self.each.any()
            and (found := self._column("left"))
            and np.any(left > 0)
        ):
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
        if any(np.allclose(self.lot[both], total, rtol=CLOSE) for total in (run, run + setups)) and np.any(
            self.quantity[both] > 1
        ):
            self.lot = np.where(both, 0, self.lot)
            self.sheet.notes.append(f"{name} is the total for the pieces")
        elif _says_total(name):
            self.sheet.doubt_role("duration", f"{name!r} is added to the time for the pieces", "it includes that")

    def _doubt_spare_times(self) -> None:
        """A rate or a cycle beside a duration should agree with it."""
        spare, rows = self.times.spare_each[self.entries.row] * self.quantity, self.entries.row
        time = self.lot + self.each * np.nan_to_num(self.quantity, nan=1)
        agrees = np.isclose(time, spare, rtol=CLOSE) | np.isclose(time, spare + self.times.setup[rows], rtol=CLOSE)
        role = next((role for role in ("duration", "unit-time") if self.sheet.get(role)), None)
        if role and np.any(~np.isnan(self.times.spare_each[rows]) & ~agrees):
            other = next(other for other in ("cycle", "rate") if self.sheet.get(other))
            name, rival = self.sheet.columns[role].name, self.sheet.columns[other].name
            cure = f"pass --column {other}={rival!r}"
            self.sheet.doubt_role(
                role, f"{name!r} and {rival!r} disagree, and {name!r} counts", f"{rival!r} is right", cure
            )
        elif (cycle := self.sheet.get("cycle")) and not role and np.nanmax(self.quantity, initial=0) > 1:
            if not any(is_word(word, "units", "seconds") for word in split_words(cycle.name)) and not self.sheet.get(
                "basis"
            ):
                cure = f"pass --column duration={cycle.name!r}"
                self.sheet.doubt_role(
                    "cycle", f"{cycle.name!r} is read as the time for one piece", "it is for the lot", cure
                )

    def _doubt_one_piece(self) -> None:
        column = next(filter(None, map(self.sheet.get, ("unit-time", "rate", "duration"))), None)
        homes = [sheet for sheet in (self.orders.sheet, self.sheet) if sheet]
        others = [c for sheet in homes for c in sheet.others if c.name not in sheet.explained]
        figures = [repr(c.name) for c in others if kind_of(c) == "number" and not is_identifier(c.name)]
        if column or (figures and (column := self.sheet.get("cycle"))):
            taken = f"{column.name!r} depends on the quantity, but there is none. Each order counts as one piece"
            other = f"a column has it, such as {some(figures, 3)}" if figures else "a column has it"
            doubt(taken, other, f"pass --column quantity={figures[0] if len(figures) == 1 else 'NAME'}")

    def _doubt_no_pieces(self, home: Sheet) -> None:
        quantity = home.set_aside("quantity", explained=True)
        duration = next(filter(None, map(self.sheet.get, ("duration", "remaining"))), None)
        if (
            duration is None
            or self.times.is_for_the_lot.all()
            or _says_total(duration.name)
            or quantity not in home.others
        ):
            return
        is_confirmed = duration.is_chosen and bool(roles_of("operations", {}).could_be(duration.name))
        if not is_confirmed and {str(cell) for cell in quantity.filled} != {"1"}:
            taken = f"The column {quantity.name!r} is ignored, since durations are never multiplied"
            cure = f"pass --column unit-time={duration.name!r}, and else --ignore {quantity.name!r}"
            doubt(taken, f"{duration.name!r} is the time for one piece", cure)

    def _doubt_the_amounts(self, quantity: Column) -> None:
        """A rate in kg an hour needs a quantity in kg."""
        ordered = next(filter(None, map(amount_unit, (*amounts(quantity).suffixes, quantity.name))), None)
        rate = self.sheet.get("rate")
        made = rate and next(filter(None, map(amount_unit, (*amounts(rate).suffixes, rate.name))), None)
        if rate and made != ordered and made and (ordered or made in ("m", "ft")):
            taken = f"{rate.name!r} and {quantity.name!r} are taken to count in one unit"
            self.sheet.doubt_role("rate", taken, "they do not", "convert one of them")


def _says_total(header: str) -> bool:
    return any(is_word(word, "words", "total") for word in split_words(header)) or "gesamt" in header.lower()
