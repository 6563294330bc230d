"""Which orders there are, and which route each follows."""

from typing import NamedTuple

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.origin import NAMED_BY_LINE
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.references import Names, complaint, doubt_look_alikes
from problems.readers.workbook.sheets.naming import owner_role
from problems.readers.workbook.work.routes import Routes


class Links(NamedTuple):
    """Each order's name, the index of its route, and its row on the sheet of orders or -1."""

    names: list[Label]
    route: np.ndarray
    row: np.ndarray


def link(sheet: Sheet | None, routes: Routes) -> Links:
    """An order names its product, or has a route under its own name. Without a sheet of orders, each route is one."""
    if sheet is None:
        return Links(routes.labels, np.arange(len(routes.labels)), np.full(len(routes.labels), -1))
    if not len(sheet):
        raise InputError(f"The sheet {sheet.grid.sheet} has a header and no orders.")
    known, index = Names(routes.labels), {label: at for at, label in enumerate(routes.labels)}
    roles = [role for role in ("product", "job") if sheet.get(role)] or ["job" if "job" in sheet.columns else "product"]
    own = roles[-1]
    if owner_role(routes.sheet) == "job":
        roles.reverse()
    linked = max(roles, key=lambda role: sheet.columns[role].test(known.__contains__).sum())
    if owner_role(routes.sheet) == "job":  # An order whose steps are all done is done.
        done = Names(routes.sheet.left_out)
        sheet.keep(np.flatnonzero(~sheet.columns[linked].test(lambda cell: cell in done and cell not in known)))
    column = sheet.columns[linked]
    for named in (sheet.columns[own], column):
        named.refuse(named.empty, "is empty")
    for code, cell in enumerate(column.values):
        if cell not in known:
            raise complaint(column, code, f"names {str(cell)!r}, which has no routing", known.hint(cell))
    route = np.array([index[known.find(cell)] for cell in column.values], np.int64)[column.codes]
    links = Links(_order_names(sheet.columns[own], sheet), route, np.arange(len(sheet)))
    return _with_unlisted(links, sheet, routes) if linked == own == "job" else links


def _order_names(own: Column, sheet: Sheet) -> list[Label]:
    labels, index = own.labels()
    doubt_look_alikes(labels, "orders")
    if len(labels) == len(sheet):
        return [labels[at] for at in index]
    first = np.unique(index, return_index=True)[1][index]
    if sheet.get("job"):
        row = int(np.argmax(first != np.arange(len(sheet))))
        raise own.error(row, f"repeats the order of {own.where(int(first[row]))}. Give each line a name of its own")
    sheet.notes.append(NAMED_BY_LINE)
    return [f"{labels[at]} #{line}" for line, at in enumerate(index, 1)]


def _with_unlisted(links: Links, sheet: Sheet, routes: Routes) -> Links:
    """The routes are jobs, so one that has no order is work all the same, unless it lacks a quantity."""
    left_out = Names(sheet.left_out)
    unlisted = [
        at for at in np.setdiff1d(np.arange(len(routes.labels)), links.route) if routes.labels[at] not in left_out
    ]
    if not unlisted:
        return links
    named, role = some([routes.labels[at] for at in unlisted]), owner_role(routes.sheet)
    header = routes.sheet.columns[role].name
    needs_a_quantity = np.any(routes.highest(routes.times.each)[unlisted] > 0) and not routes.sheet.get("quantity")
    if role == "product" or needs_a_quantity:
        taken = f"No order and no quantity is given for {named}, so those routings are not planned"
        if role == "job":
            doubt(taken, "they are to be made", f"give them orders, and else pass --column product={header!r}")
        return links
    taken = f"The orders do not list {named}. Their operations are planned all the same, with no due date"
    routes.sheet.doubt_role(role, taken, "they are not to be made", f"pass --column product={header!r}")
    names = [*links.names, *(routes.labels[at] for at in unlisted)]
    return Links(names, np.append(links.route, unlisted), np.append(links.row, np.full(len(unlisted), -1)))
