"""The bill of materials: what each step of each order takes."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.readers.tables.cells import Column
from problems.readers.tables.measures import LOT, measure_of_cell, measure_of_header
from problems.readers.tables.numbers import counts, is_percent
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import is_word, split_words
from problems.readers.workbook.leniency import Leniency
from problems.readers.workbook.materials.units import Units
from problems.readers.workbook.numbering import is_description, step_numbers
from problems.readers.workbook.references import Names, loose, misspelt
from problems.readers.workbook.sheets.schema import OWNERS
from problems.readers.workbook.work.pieces import says_total
from problems.readers.workbook.work.workload import Workload

MOST_COMPARED = 200  # Names on each side, among which slips are looked for.


class Use(NamedTuple):
    """A `row` of the components, as the step that begins at one `entry` of the workload takes it."""

    entry: int
    row: int


class Components:
    """The rows of the sheet that bear on the orders.

    Attributes
    ----------
    uses
        Of the steps that are left to do.
    materials
        Each row's, in a form that is the same however it is spelt.
    owners
        The same of all jobs and products that have components.
    """

    def __init__(self, sheet: Sheet, work: Workload, leniency: Leniency) -> None:
        self.sheet, self.work, self.leniency = sheet, work, leniency
        sheet.refuse_broken(*sheet.columns.keys() & {*OWNERS, "step", "material"})
        self.keys = {role: keys_of_orders(work, role) for role in OWNERS}
        rows_of_orders = self._rows_of_orders()
        self.materials: list[str] = sheet.columns["material"].mapped(loose).cells()
        self.uses = self._uses(rows_of_orders)

    def amounts(self, uses: list[Use], units: Units) -> np.ndarray:
        """Return what each of some uses takes, in the unit of its material. Pieces that are made have had theirs."""
        sheet, entries = self.sheet, [use.entry for use in uses]
        rows, row = np.unique([use.row for use in uses], return_inverse=True)
        materials = [self.materials[at] for at in rows.tolist()]
        sheet.keep(rows)
        sheet.refuse_broken(*sheet.columns)
        column = sheet.columns["quantity"].alone()
        column.refuse(column.empty, "is empty")
        if is_percent(column):
            raise InputError(f"{column.name!r}{sheet.place} holds shares, where the amount for each piece belongs.")
        amounts, per = units.amounts(sheet, "quantity", materials)[row], self._pieces_of_rows()[row]
        pieces, share = (own[entries] for own in self.work.pieces_left(is_needed=bool(per.any())))
        if np.isnan(pieces[per > 0]).any():
            taken = f"{column.name!r}{sheet.place} is for each piece, but an order with no quantity counts as one"
            sheet.doubt_role("quantity", taken, "they are more", "give the orders a quantity")
        elif per.any() and any(is_word(word, "words", "required") for word in split_words(column.name)):
            taken = f"{column.name!r}{sheet.place} is read as the amount for each piece"
            sheet.doubt_role("quantity", taken, "it is for the whole order", "add 'per order' to its header")
        pieces = np.where(np.isnan(pieces), share, pieces)
        return amounts * np.where(per == LOT, share, pieces / np.where(per == LOT, 1, per))

    def _pieces_of_rows(self) -> np.ndarray:
        """How many pieces each row's amount is for, or `LOT`."""
        sheet, header = self.sheet, self.sheet.columns["quantity"].name
        stated = measure_of_header(header).pieces
        pieces = np.full(len(sheet), (LOT if says_total(header) else 1) if stated is None else stated, np.float64)
        if basis := sheet.get("basis"):
            measures = (measure_of_cell(str(cell)) for cell in basis.values)
            said = np.array([np.nan if own is None or own.pieces is None else own.pieces for own in measures])
            pieces = np.where(np.isnan(said[basis.codes]), pieces, said[basis.codes])
        if per := sheet.get("per"):
            pieces = pieces * np.where(counts(per) > 0, counts(per), 1)
        return pieces

    def _rows_of_orders(self) -> list[list[int]]:
        """An order with rows under its own name has those. Any other has its product's."""
        sheet, listed = self.sheet, {role: defaultdict[str, list[int]](list) for role in OWNERS}
        owners = {role: column for role in OWNERS if (column := sheet.get(role))}
        if len(owners) == 1:  # A name may stand on its first row only.
            [(role, column)] = owners.items()
            owners[role] = column.filled_from(np.maximum.accumulate(np.where(column.empty, 0, np.arange(len(sheet)))))
        is_free = ~sheet.columns["material"].empty
        for role, column in owners.items():
            for row in np.flatnonzero(is_free & ~column.empty).tolist():
                listed[role][loose(column.cell(row))].append(row)
            is_free &= column.empty
        self.owners = {name for own in listed.values() for name in own}
        tiers = [(listed[role], keys) for role in owners for keys in self._keys_for(listed[role], role)]
        found = [
            next((own[keys[order]] for own, keys in tiers if keys[order] in own), [])
            for order in range(len(self.work.orders.names))
        ]
        if not any(found):
            raise InputError(f"No row{sheet.place} names a material for one of the orders or their products.")
        self._doubt_slips(found, owners)
        return found

    def _keys_for(self, listed: dict[str, Any], role: str) -> list[list[str]]:
        """A column Part may name jobs, and routings may call their products jobs."""
        own, other = self.keys[role], self.keys[OWNERS[role == "job"]]
        return [own] if any(key in listed for key in own) else [other]

    def _doubt_slips(self, found: list[list[int]], owners: dict[str, Column]) -> None:
        role = next(reversed(owners))
        known = {key for keys in self.keys.values() for key in keys}
        bare = list(dict.fromkeys(key for key, rows in zip(self.keys[role], found, strict=True) if not rows))
        strangers = [str(cell) for cell in owners[role].filled if loose(cell) not in known]
        for name in strangers[:MOST_COMPARED]:
            if near := misspelt(loose(name), bare[:MOST_COMPARED]):
                taken = f"The rows{self.sheet.place} for {name!r} are ignored, since it has no order"
                doubt(taken, f"it is {near!r}, which has no components", "write them alike")

    def _uses(self, rows_of_orders: list[list[int]]) -> list[Use]:
        work, routes = self.work, self.work.orders.routes
        steps, labels = self._steps(), [loose(label) for label in routes.steps.labels(np.arange(len(routes.sheet)))]
        starts = work.entries.step_starts
        left: dict[int, dict[str, int]] = defaultdict(dict)  # By order and step, where each begins.
        firsts = routes.rows[routes.first[work.orders.route]].tolist()
        shortened, begun, uses = Names(routes.sheet.left_out), Names(routes.sheet.begun), []
        for entry, order, row in zip(
            *(own.tolist() for own in (starts, work.entries.order[starts], work.entries.row[starts])), strict=True
        ):
            left[order].setdefault(labels[row], entry)
            if row == firsts[order] and routes.labels[work.orders.route[order]] not in begun:
                left[order][""] = entry
        for order, own in left.items():
            route = work.orders.route[order]
            for row in rows_of_orders[order]:
                if (step := steps[row]) and step not in own and routes.labels[route] not in shortened:
                    routed = routes.rows[routes.first[route] : routes.first[route + 1]].tolist()
                    step = step if any(labels[at] == step for at in routed) else self._first_for_want_of(row)
                uses += [Use(own[step], row)] if step in own else []
        self._doubt_repeats(uses)
        return uses

    def _steps(self) -> list[str]:
        """Each row's step as the routings label theirs. It is empty for the first."""
        if (column := self.sheet.get("step")) is None:
            return [""] * len(self.sheet)
        filled = np.flatnonzero(~column.empty)
        steps, cells = [""] * len(column), column.taken(filled)
        is_worded = is_description(cells) or not self.work.orders.routes.steps.step
        for row, step in zip(
            filled.tolist(), cells.cells() if is_worded else step_numbers(cells).tolist(), strict=True
        ):
            steps[row] = loose(step)
        return steps

    def _first_for_want_of(self, row: int) -> str:
        column = self.sheet.columns["step"]
        row = int(np.argmax(column.codes == column.codes[row])) if not self.leniency.is_meant else row
        error = column.error(row, f"names the step {str(column.cell(row))!r}, which its routing does not have")
        self.leniency.object_to(error, "Such components go to the first step")
        return ""

    def _doubt_repeats(self, uses: list[Use]) -> None:
        rows: dict[tuple[int, str], int] = {}
        again = {use.row for use in uses if rows.setdefault((use.entry, self.materials[use.row]), use.row) != use.row}
        if again:
            column = self.sheet.columns["material"]
            taken = f"{some([column.where(row) for row in sorted(again)], 3)} repeats a step's material, and is added"
            doubt(taken, "it is another version of the list", "pass --where, and else make one row of them")


def keys_of_orders(work: Workload, role: str) -> list[str]:
    """Each order's own name, or its product. A routing that is not named like its order is that of a product."""
    orders, routes = work.orders, work.orders.routes
    if role == "job":
        return [loose(name) for name in orders.names]
    if orders.sheet and (column := orders.sheet.get("product")):
        return column.taken(orders.row).mapped(loose).cells()
    if column := routes.sheet.get("product"):
        return column.taken(routes.rows[routes.first[orders.route]]).mapped(loose).cells()
    return [loose(routes.labels[route]) for route in orders.route.tolist()]
