"""Telling the sheets of crews, tools and materials. They go by their names, which other sheets may have too."""

from collections.abc import Sequence

from problems.readers.options import ReadingOptions
from problems.readers.tables.grid import Grid
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import is_word, sheet_roles, supply_roles
from problems.readers.workbook.references import Names
from problems.readers.workbook.sheets.opening import missing_roles, open_sheet
from problems.readers.workbook.sheets.placing import has, role_of
from problems.readers.workbook.sheets.selection import owner_of


def open_supply(grid: Grid, operations: Sheet, others: Sequence[Grid], options: ReadingOptions) -> Sheet | None:
    """Open a sheet as one of crews, tools or materials, if it has the name and the columns of such."""
    roles = list(supply_roles(grid.sheet))
    roles += ["materials"] if is_word(grid.sheet, "supplies", "materials") else []  # Components may list their stock.
    if sheet_roles(grid.sheet).keys() - {"products", "operations"}:  # Such as Operator shifts, or Stock orders.
        roles = [role for role in roles if role == "arrivals" or is_word(grid.sheet, "supplies", role)]
    for role in (role for role in roles if has(role, grid, options)):
        sheet = open_sheet(role, grid, options, is_partial=True)
        if not missing_roles(sheet) and not _are_the_orders(sheet, operations, others, options):
            return sheet
    return None


def _are_the_orders(sheet: Sheet, operations: Sheet, others: Sequence[Grid], options: ReadingOptions) -> bool:
    """Purchase orders and deliveries may be the customers'. Then they name what is made, and no other sheet does."""
    if sheet.role != "arrivals" or "orders" in options.sheets or role_of(sheet.grid, options) != "orders":
        return False
    made = Names(owner.filled if (owner := owner_of(operations)) else ())
    names_products = any(cell in made for column in sheet.every for cell in column.filled if isinstance(cell, str))
    names_products |= any(cell in made for cell in sheet.columns["material"].filled)
    rivals = (grid for grid in others if grid is not sheet.grid and "orders" in sheet_roles(grid.sheet))
    return names_products and not any(rivals)
