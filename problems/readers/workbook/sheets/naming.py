"""Giving each row of operations the name of its job."""

import numpy as np

from problems.errors import InputError
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.sheets.schema import ORDER_FACTS, OWNERS, RUN_TIMES


def owner_role(sheet: Sheet) -> str:
    """Whether the routes of a sheet are those of jobs or of products."""
    return "job" if sheet.get("job") or "product" not in sheet.columns else "product"


def name_each_row(sheet: Sheet) -> None:
    """A job's name may stand on its first row only, or on a row of its own above its steps."""
    owner = sheet.columns[owner_role(sheet)]
    if not len(sheet):
        raise InputError("The table has a header and no operations.")
    nameless = owner.empty
    if nameless[0]:
        raise owner.error(0, "is empty, and no job is named above it")
    if not nameless.any():
        return
    own = [column.empty for role in ("machine", "step", *RUN_TIMES) if (column := sheet.columns.get(role))]
    is_heading = np.all(own, axis=0) & np.append(nameless[1:], False)
    source = np.maximum.accumulate(np.where(nameless, 0, np.arange(len(sheet))))
    for role in sheet.columns.keys() & {*OWNERS, *ORDER_FACTS, "stage", "last-done"}:
        sheet.columns[role] = sheet.columns[role].filled_from(source)
    if is_heading.any():  # All that a heading says holds for its steps.
        sheet.change(lambda column: column.filled_from(np.where(is_heading[source], source, np.arange(len(sheet)))))
    sheet.keep(np.flatnonzero(~is_heading))
