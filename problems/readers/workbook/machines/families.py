"""The families of the operations, and those that are mounted."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import is_word, squash
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.references import Names, complaint, loose, misspelt

MOST_COMPARED = 2000  # Families. Looking for slips among them is quadratic.


def is_any(cell: Any) -> bool:
    """Whether a cell of the changeovers stands for every family that has no row of its own."""
    return cell is None or not squash(str(cell)) or is_word(cell, "words", "all") or is_word(cell, "words", "any")


class Families:
    """Settles the columns of families on the sheets of operations and orders, which are their `homes`.

    Attributes
    ----------
    used
        The families that some operation or order has.
    mounted
        By machine.
    """

    def __init__(self, homes: Sequence[Sheet], changeovers: Sequence[Sheet], centres: WorkCentres) -> None:
        self.homes = homes
        self.edges = [column for sheet in changeovers for role in ("from", "to") if (column := sheet.get(role))]
        self.listed = Names(str(cell) for column in self.edges for cell in column.filled if not is_any(cell))
        if changeovers:
            self._find_by_the_changeovers(changeovers[0])
        self._spell_alike()
        self.used = Names(family for column in self._columns for family in column.filled)
        self.mounted = self._mounted(centres)
        self._refuse_slips()

    @property
    def _columns(self) -> list[Column]:
        return [column for sheet in self.homes if (column := sheet.get("family"))]

    def _find_by_the_changeovers(self, changeovers: Sheet) -> None:
        """Changeovers may go by job, by product or by any other column that has their labels."""
        known = Names(str(family) for column in self._columns for family in column.filled)
        unmatched = Names(label for label in self.listed.exact if label not in known)
        options = [
            (sum(cell in unmatched for cell in column.filled), sheet, column)
            for sheet in self.homes
            for column in (sheet.get("product"), sheet.get("job"), sheet.get("tool"), sheet.get("crew"), *sheet.others)
            if column and (column not in sheet.others or column.name not in sheet.explained)
        ]
        matched, sheet, column = max(options, key=lambda option: option[0], default=(0, None, None))
        if sheet and column and 2 * matched >= min(len(unmatched.exact), len(column.filled)) and matched > 1:
            self._fill_in(sheet, column)
        elif not self._columns:
            cure = "Add a column Family, or name one with --column family=NAME"
            raise InputError(
                f"The sheet {changeovers.grid.sheet} has changeovers, but no operation has a family. {cure}."
            )
        if self.listed.exact and not any(cell in self.listed for own in self._columns for cell in own.filled):
            taken = f"No operation has one of the families {some(list(self.listed.exact))}, so no changeover applies"
            doubt(taken, "another column has them", "pass --column family=NAME")

    def _fill_in(self, sheet: Sheet, column: Column) -> None:
        """A family column that is there stays, unless the changeovers know none of its families."""
        own = sheet.get("family")
        if own and own.is_chosen:
            return
        if own and any(cell in self.listed for cell in own.filled):
            cells = [theirs if mine is None else mine for mine, theirs in zip(own.cells(), column.cells(), strict=True)]
            sheet.columns["family"] = Column(f"{own.name}, else {column.name}", cells, own.where, own.style)
            sheet.explained.add(column.name)
            return
        if own:
            sheet.set_aside("family")
        if column in sheet.others:
            sheet.adopt("family", column)
        sheet.columns["family"] = column

    def _spell_alike(self) -> None:
        """Steel and STEEL are one family, unless the changeovers tell them apart."""
        apart = {key for key, count in Counter(map(loose, self.listed.exact)).items() if count > 1}
        first: dict[str, str] = {}

        def spelt(cell: Any) -> str | None:
            return (
                None
                if cell is None
                else str(cell)
                if loose(cell) in apart
                else first.setdefault(loose(cell), str(cell))
            )

        for sheet in (sheet for sheet in self.homes if sheet.get("family")):
            sheet.columns["family"] = sheet.columns["family"].mapped(spelt)

    def _mounted(self, centres: WorkCentres) -> dict[Label, str]:
        """Spell each mounted family as the operations do. One that is nearly theirs is a slip."""
        column = centres.sheet.get("mounted") if centres.sheet else None
        for code, cell in enumerate(column.values if column else ()):
            is_strange = cell is not None and cell not in self.used and cell not in self.listed
            if column and is_strange and (near := misspelt(str(cell), self.used.exact)):
                raise complaint(
                    column, code, f"names the family {str(cell)!r}, which no operation has", f" Did you mean {near}?"
                )
        cells = centres.facts("mounted")
        return {machine: self.used.find(cell) or self.listed.find(cell) or str(cell) for machine, cell in cells.items()}

    def _refuse_slips(self) -> None:
        """A family may be listed and not be used, or the other way round. But one that is nearly another is a slip."""
        listed = Counter(str(cell) for column in self.edges for cell in column.cells() if not is_any(cell))
        if len(listed) + len(self.used.exact) > MOST_COMPARED:
            return
        idle = [name for name in listed if name not in self.used]
        for families in self._columns if listed else ():
            rows = Counter(families.cells())
            for code, family in enumerate(families.values):
                near = misspelt(family, listed) if family is not None and family not in self.listed else None
                if near and (near not in idle or listed[near] >= rows[family]):
                    what = f"names the family {family!r}, which has no changeovers"
                    raise complaint(families, code, what, f" Did you mean {near}?")
        for column in self.edges:
            for code, family in enumerate(map(str, column.values)):
                near = misspelt(family, self.used.exact) if family in idle else None
                if near and (near not in listed or np.count_nonzero(column.codes == code) == listed[family]):
                    what = f"names the family {family!r}, which no operation has"
                    raise complaint(column, code, what, f" Did you mean {near}?")
