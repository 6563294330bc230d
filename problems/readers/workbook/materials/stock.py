"""What there is of the materials that the orders need, and what is to come."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.inputs.units import MAX_DECIMALS
from problems.plant.description.resources import Material
from problems.readers.tables.dates import is_far_date, is_null_date
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import header_pattern
from problems.readers.workbook.materials.units import Units
from problems.readers.workbook.moments import moments
from problems.readers.workbook.references import loose
from problems.readers.workbook.times import Times


class Stock:
    """Reads the rows of some `needed` materials. All go by their names in the form that is the same for any spelling.

    Attributes
    ----------
    names
        Of those that have a stock or an arrival, as they are spelt there.
    others
        The names on those sheets that are not needed.
    """

    def __init__(
        self, stocks: Sequence[Sheet], arrivals: Sequence[Sheet], needed: Collection[str], times: Times
    ) -> None:
        self.needed, self.times, self.units = needed, times, Units()
        self.names: dict[str, str] = {}
        self.others: list[str] = []
        self.on_hand: dict[str, float] = defaultdict(float)
        self.coming: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for sheet in stocks:
            self._read_stock(sheet, self._keep_the_needed(sheet))
        for sheet in arrivals:
            self._read_arrivals(sheet, self._keep_the_needed(sheet))
        if owed := [self.names[key] for key, amount in self.on_hand.items() if amount < 0]:
            doubt(f"The stock of {some(owed)} is below 0, and is taken as 0", "that much is owed", "lower an arrival")

    def total(self, key: str) -> float:
        return max(0, self.on_hand[key]) + sum(amount for _, amount in self.coming[key])

    def material(self, key: str, name: str) -> Material:
        return Material(name, round(max(0, self.on_hand[key]), MAX_DECIMALS), arrivals=self.coming[key])

    def _keep_the_needed(self, sheet: Sheet) -> list[str]:
        """Return the material of each row that is kept. It may have a number and a name, of which one is used."""
        own, titles = (
            sheet.columns["material"],
            f"{header_pattern('material', 'component', 'product', 'description')}|id|name",
        )
        rivals = [own, *(c for c in sheet.others if not own.is_chosen and fits(c.name, titles))]
        best = max(rivals, key=lambda column: sum(loose(cell) in self.needed for cell in column.filled))
        if best is not own:
            sheet.set_aside("material", explained=True)
            sheet.adopt("material", best)
        sheet.refuse_broken("material")
        self.others += [str(cell) for cell in best.filled if loose(cell) not in self.needed]
        sheet.keep(np.flatnonzero(best.test(lambda cell: cell is not None and loose(cell) in self.needed)))
        sheet.refuse_broken(*sheet.columns)
        return sheet.columns["material"].mapped(loose).cells()

    def _read_stock(self, sheet: Sheet, keys: list[str]) -> None:
        """The rows of one material add up, as those of its lots and its stores do."""
        if not keys:
            return
        sheet.columns["stock"].alone()
        amounts = self.units.amounts(sheet, "stock", keys)
        for row in np.flatnonzero(~np.isnan(amounts)).tolist():
            self.names.setdefault(keys[row], str(sheet.columns["material"].cell(row)))
            self.on_hand[keys[row]] += amounts[row].item()

    def _read_arrivals(self, sheet: Sheet, keys: list[str]) -> None:
        if not keys:
            return
        amounts = self._still_to_come(sheet, keys)
        column = sheet.columns["date"].alone()
        sheet.columns["date"] = column.mapped(lambda cell: None if is_null_date(cell) or is_far_date(cell) else cell)
        dates = moments(sheet, "date", self.times, closing=False)
        column.refuse(np.isnan(dates) & (amounts > 0), "gives no date")
        ends = moments(sheet, "date", self.times, closing=True, whole_days=True)
        if np.any(overdue := (ends < 0) & (amounts > 0)):
            taken = f"Arrivals before the start, as at {column.where(int(overdue.argmax()))}, are added to the stock"
            sheet.doubt_role("date", taken, "that has them already, or they are late", "delete them or date them anew")
        for row in np.flatnonzero(amounts > 0).tolist():
            self.names.setdefault(keys[row], str(sheet.columns["material"].cell(row)))
            self.coming[keys[row]].append((max(0, dates[row].item()), round(amounts[row].item(), MAX_DECIMALS)))

    def _still_to_come(self, sheet: Sheet, keys: list[str]) -> np.ndarray:
        """What has been received is in the stock."""
        role = "left" if sheet.get("left") or "quantity" not in sheet.columns else "quantity"
        column, amounts = sheet.columns[role].alone(), self.units.amounts(sheet, role, keys)
        column.refuse(column.empty, "is empty")
        column.refuse(amounts < 0, "holds {}, which is negative")
        if role == "quantity" and sheet.get("done"):
            amounts = amounts - np.nan_to_num(self.units.amounts(sheet, "done", keys))
        return amounts
