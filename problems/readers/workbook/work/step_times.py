"""The times of each row of operations: for its lot, for each piece, and around its run."""

import numpy as np

from problems.inputs.doubts import doubt
from problems.readers.tables.cells import Column
from problems.readers.tables.kinds import kind_of, mark_of
from problems.readers.tables.measures import LOT
from problems.readers.tables.numbers import counts
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import is_word, split_words
from problems.readers.workbook.machines.fleet import speed_factors
from problems.readers.workbook.sheets.casting import holds
from problems.readers.workbook.sheets.schema import RUN_TIMES
from problems.readers.workbook.times import Times, measured

OUTSIDE = "Outside"  # The machine of a supplier's step that names none. The step takes no time on it.


class StepTimes:
    """Each attribute goes by row of the sheet, in the plant's unit. NaN is a time that is not given.

    Attributes
    ----------
    lot, each
        The run takes `lot`, and `each` for every piece.
    spare_each
        The time for a piece by a rate or a cycle, where the row has a time of its own that counts instead.
    remaining
        What is left of the run.
    is_for_the_lot
        Whether the row says that its time does not depend on the quantity.
    is_derived
        Whether any time is a quotient, and so not exact in any unit.
    """

    def __init__(self, sheet: Sheet, times: Times) -> None:
        self.sheet, self.times, self.is_derived = sheet, times, False
        self.is_for_the_lot = np.zeros(len(sheet), np.bool_)
        self._find_the_basis()
        self._read_runs()
        self.remaining = self._lengths("remaining")
        for role in [role for role in sheet.columns if role.partition(" ")[0] in ("setup", "wait")]:
            if kind_of(sheet.columns[role]) in ("text", "mark") and not sheet.columns[role].is_chosen:
                sheet.set_aside(role)
        self.setup = np.nan_to_num(self._lengths("setup"))
        waits = [np.nan_to_num(self._lengths(role)) for role in sheet.columns if role.partition(" ")[0] == "wait"]
        self.wait = np.sum([np.zeros(len(sheet)), *waits], axis=0)
        self._send_outside()
        is_untimed = np.isnan(self.lot) & np.isnan(self.each) & np.isnan(self.remaining)
        next(sheet.columns[role] for role in RUN_TIMES if role in sheet.columns).refuse(is_untimed, "is empty")
        self.unbroken = self._marks("unbroken")

    def _lengths(self, role: str) -> np.ndarray:
        return self.times.lengths(self.sheet, role) if self.sheet.get(role) else np.full(len(self.sheet), np.nan)

    def _marks(self, role: str) -> np.ndarray:
        if (column := self.sheet.get(role)) is None:
            return np.zeros(len(self.sheet), np.bool_)
        column.refuse(column.test(lambda cell: cell is not None and mark_of(cell) is None), "must be yes or no, not {}")
        return column.test(mark_of)

    def _find_the_basis(self) -> None:
        """A column of "per piece" and "per lot" is the basis, whatever its header."""
        for column in (column for column in self.sheet.others if column.name not in self.sheet.explained):
            says_per = any(
                is_word(word, "measures", "per") for cell in column.filled[:9] for word in split_words(str(cell))
            )
            if not self.sheet.get("basis") and says_per and holds(column, "measures"):
                return self.sheet.adopt("basis", column)
        return None

    def _read_runs(self) -> None:
        """A duration and a time for each piece add up. A rate or a cycle counts where a row has neither."""
        sheet = self.sheet
        lot, each = self._run("duration", pieces=LOT)
        more_lot, more_each = self._run("unit-time", pieces=1)
        self.lot, self.each = _sum(lot, more_lot), _sum(each, more_each)
        self.spare_each = np.full(len(sheet), np.nan)
        for role in filter(sheet.get, ("rate", "cycle")):
            lot, each = self._run(role, pieces=1)
            is_free = np.nan_to_num(self.lot) + np.nan_to_num(self.each) == 0
            is_used = ~(np.isnan(lot) & np.isnan(each)) & (is_free | sheet.columns[role].is_chosen)
            self.spare_each = np.where(is_used, self.spare_each, each)
            self.lot, self.each = np.where(is_used, lot, self.lot), np.where(is_used, each, self.each)
        if (speeds := speed_factors(sheet)) is not None:
            self.lot, self.each, self.is_derived = self.lot / speeds, self.each / speeds, True

    def _run(self, role: str, pieces: float) -> tuple[np.ndarray, np.ndarray]:
        """Return a column's times for the lot and for each piece. It is for so many `pieces`, unless a row says."""
        nothing = np.full(len(self.sheet), np.nan)
        if (column := self.sheet.get(role)) is None:
            return nothing, nothing
        found = measured(self.sheet, role)
        factors, stated = self.times.factors(column, found), found.pieces
        self.is_for_the_lot |= stated == LOT
        per = self.sheet.get("per")
        if per and role != "rate" and (role != "duration" or not any(map(self.sheet.get, ("unit-time", "cycle")))):
            stated = np.where((counts(per) > 0) & (stated != LOT), counts(per) * np.nan_to_num(stated, nan=1), stated)
        stated = np.nan_to_num(stated, nan=pieces)
        if found.is_rate.any():
            self._check_rates(role, column, found.values, found.is_rate, np.isnan(found.minutes))
        self.is_derived |= bool(found.is_rate.any() or (per and np.any(stated > 1)))
        with np.errstate(divide="ignore", invalid="ignore"):
            each = np.where(found.is_rate, factors / found.values, found.values * factors / stated)
        is_lot = (stated == LOT) & ~found.is_rate
        return np.where(is_lot, found.values * factors, nothing), np.where(is_lot | np.isinf(each), nothing, each)

    def _check_rates(
        self, role: str, column: Column, values: np.ndarray, is_rate: np.ndarray, has_no_unit: np.ndarray
    ) -> None:
        is_alone = not any(self.sheet.get(other) for other in RUN_TIMES if other != role)
        column.refuse(is_rate & (values == 0) & is_alone, "holds {}, at which nothing would ever be done")
        if np.any(is_rate & has_no_unit & (values > 0)) and not column.is_chosen and is_alone:
            unit = (self.times.unit or "units of time").removesuffix("s")
            doubt(
                f"{column.name!r} names no unit, and is read as pieces in one {unit}",
                "it is not",
                "pass --unit rate=UNIT",
            )

    def _send_outside(self) -> None:
        """A supplier's step takes its lead time as a wait, and holds no machine."""
        sheet, lead, is_outside = self.sheet, self._lengths("lead"), self._marks("outside")
        machine, run = sheet.columns["machine"], np.nan_to_num(self.lot) + np.nan_to_num(self.each)
        is_a_supplier = machine.test(
            lambda cell: any(is_word(word, "words", "supplier") for word in split_words(str(cell)))
        )
        is_outside |= (lead > 0) & ((run == 0) | is_a_supplier)
        if column := sheet.get("lead"):
            if column.is_chosen:
                is_outside |= lead > 0
            elif np.any((lead > 0) & ~is_outside):  # Then it is the planned span of every step, or of the order.
                sheet.set_aside("lead")
                lead, is_outside = np.full(len(sheet), np.nan), self._marks("outside")
        is_moved = is_outside & ~(lead > 0)
        self.wait += np.where(is_outside, np.where(is_moved, np.nan_to_num(self.lot), np.nan_to_num(lead)), 0)
        self.lot = np.where(is_outside, 0, self.lot)
        self.each = np.where(is_outside & ~is_moved, np.nan, self.each)
        self.lot = np.where(np.isnan(self.lot) & np.isnan(self.each) & (self.wait > 0) & machine.empty, 0, self.lot)
        if np.any(needs_none := machine.empty & (self.lot == 0) & np.isnan(self.each)):
            cells = [OUTSIDE if none else cell for cell, none in zip(machine.cells(), needs_none, strict=True)]
            sheet.columns["machine"] = Column(machine.name, cells, machine.where, machine.style)
        if np.any(held := is_a_supplier & ~is_outside & (run > 0)):
            taken = f"{str(machine.cell(int(held.argmax())))!r} is read as a machine that takes one job at a time"
            sheet.doubt_role("machine", taken, "it is a supplier", "mark its steps in a column Outside")


def _sum(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))
