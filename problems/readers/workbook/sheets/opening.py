"""Opening a sheet in its role: giving each column its own, by its header and by what it holds."""

import re
import warnings

import numpy as np

from problems.errors import InputError, SkerryWarning
from problems.readers.options import ReadingOptions
from problems.readers.tables.body import open_body
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import weekday_headers
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import is_broken, is_dash, is_nothing
from problems.readers.tables.roles import Roles, listing
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import is_word
from problems.readers.workbook.sheets.casting import cast
from problems.readers.workbook.sheets.schema import NEEDS, OWNERS, PARTIAL, REQUIRED, SUPPLIES, roles_of

NAMES = ("machine", "alternative", "group", "family", "mounted", "calendar", "step", "from", "to", "status")
DITTO = ('"', "''", "\u3003", "\u201d")


def open_sheet(role: str, grid: Grid, options: ReadingOptions, is_partial: bool = False) -> Sheet:
    """A sheet that `is_partial` need not have all the columns of its role, since another may bring them."""
    roles = roles_of(role, options.columns, PARTIAL if is_partial and role == "operations" else None)
    sheet = open_body(role, grid, _header(roles, role, grid), roles)
    cast(sheet, roles, options)
    if not is_partial:
        refuse_incomplete(sheet)
    _drop_other_rows(sheet)
    for key, column in sheet.columns.items():
        sheet.columns[key] = _as_meant(key.partition(" ")[0], column)
        sheet.columns[key].unit = options.unit_of(role, key, column.name)
    return sheet


def missing_roles(sheet: Sheet) -> list[str]:
    if sheet.role in ("shifts", "breaks", "overtime") and "weekday 0" in sheet.columns:
        return []  # The cells of the days may hold the times.
    needs = [(need,) if isinstance(need, str) else need for need in REQUIRED[sheet.role]]
    return [need[0] for need in needs if sheet.columns.keys().isdisjoint(need)]


def refuse_incomplete(sheet: Sheet) -> None:
    if missing := missing_roles(sheet):
        named = " ".join(f"--column {need}=NAME" for need in missing)
        lacks = f"has no column for {' or '.join(map(repr, missing))}"
        title = f"The sheet {sheet.grid.sheet} is that of the {sheet.role}, but" if sheet.grid.sheet else "The table"
        cure = f"Name it with {named}" + (f", or leave it out with --sheet {sheet.role}=" if sheet.grid.sheet else "")
        raise InputError(f"{title} {lacks}. {listing([column.name for column in sheet.every])} {cure}.")


def weekday_row(grid: Grid) -> int | None:
    """The row near the top whose cells are the days of the week."""
    return next((row for row in range(min(20, len(grid.rows))) if weekday_headers(grid.texts(row)[:50])), None)


def _header(roles: Roles, role: str, grid: Grid) -> int:
    score, row = roles.header(grid)
    by_days = weekday_row(grid) if role == "shifts" and score < len(roles.required) else None
    return row if by_days is None else by_days


def _drop_other_rows(sheet: Sheet) -> None:
    """Drop comments, totals, and rows that have nothing in any column with a role."""
    passed_over = () if sheet.role in SUPPLIES else NEEDS  # A row with only a name beneath a table is a signature.
    if not (columns := [column for role, column in sheet.columns.items() if role not in passed_over]):
        return
    first, *others = columns
    leading = (*OWNERS, "machine", *(("material", "crew", "tool") if sheet.role in SUPPLIES else ()))
    lead = next((sheet.columns[role] for role in leading if role in sheet.columns), first)
    filled = np.sum([~column.empty for column in (first, *others)], axis=0)
    comments = (filled == 1) & lead.test(lambda value: str(value).startswith("#") and not is_broken(value))
    totals = lead.test(_is_a_total)
    if sheet.role == "operations" and (machine := sheet.columns.get("machine")):
        totals = (machine.empty & lead.test(_mentions_a_total)) | machine.test(_is_a_total)
    if totals.any():
        message = f"{lead.where(int(totals.argmax()))} begins a row of totals, which is ignored."
        warnings.warn(message, SkerryWarning, stacklevel=2)
    sheet.keep(np.flatnonzero(~(comments | totals | (filled == 0))))


def _is_a_total(value: object) -> bool:
    return isinstance(value, str) and is_word(value, "words", "total")


def _mentions_a_total(value: object) -> bool:
    """Such as "Total", "Subtotal 4711" or "4711 Total"."""
    if not isinstance(value, str):
        return False
    parts = re.split(r"\s+", value)
    return _is_a_total(value) or (len(parts) > 1 and (_is_a_total(parts[0]) or _is_a_total(parts[-1])))


def _as_meant(role: str, column: Column) -> Column:
    """A dash is an empty cell, and a ditto mark repeats the cell above."""
    if any(value in DITTO for value in column.values):
        rows = np.arange(len(column))
        is_ditto = column.test(DITTO.__contains__)
        column = column.taken(np.maximum.accumulate(np.where(is_ditto, 0, rows)))
    if role in OWNERS or role == "weekday":
        return column
    is_empty = is_dash if role in NAMES else is_nothing
    return (
        column.mapped(lambda value: None if is_empty(value) else value) if any(map(is_empty, column.values)) else column
    )
