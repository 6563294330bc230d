"""The steps that an order has passed, by its present stage."""

from functools import cache
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.readers.tables.vocabulary import class_of
from problems.readers.workbook.references import loose
from problems.readers.workbook.work.entries import Entries
from problems.readers.workbook.work.orders import Orders

ALL = 2**40


def passed(entries: Entries, orders: Orders) -> np.ndarray:
    """Return which entries lie before their order's stage, or no later than its last step done."""
    routes, found = orders.routes, np.zeros(len(entries), np.bool_)
    place = entries.step - entries.step[np.searchsorted(entries.order, entries.order)]  # In its route, from 0.
    for role in ("stage", "last-done"):
        if (sheet := orders.home(role)) is None:
            continue
        rows = orders.row if sheet is orders.sheet else routes.rows[routes.first[orders.route]]
        column = sheet.columns[role].taken(rows)
        find = cache(lambda route, cell, role=role: _steps_passed(orders, route, cell, role))
        counts = [find(route, cell) for route, cell in zip(orders.route.tolist(), column.cells(), strict=True)]
        if unknown := list(
            dict.fromkeys(repr(str(column.cell(at))) for at, count in enumerate(counts) if count is None)
        ):
            taken = (
                f"{column.name!r} holds {some(unknown)}, which is no one step of its order, so that is planned in full"
            )
            doubt(
                taken,
                "some of it is done",
                f"write the step as the routings do, and else pass --ignore {column.name!r}",
            )
        found |= place < np.array([count or 0 for count in counts])[entries.order]
    return found


def _steps_passed(orders: Orders, route: int, cell: Any, role: str) -> int | None:
    """A stage may name a step by its number, by what it does, or by its machine. None if it names no one step."""
    routes = orders.routes
    if cell is None:
        return 0
    own = slice(routes.first[route], routes.first[route + 1])
    rows, steps = routes.rows[own].tolist(), (np.cumsum(routes.begins[own]) - 1).tolist()
    for column in filter(None, (routes.steps.step, routes.steps.described, routes.sheet.get("machine"))):
        if named := {step for row, step in zip(rows, steps, strict=True) if loose(column.cell(row)) == loose(cell)}:
            return named.pop() + (role == "last-done") if len(named) == 1 else None
    if class_of(cell, "status") in ("finished", "cancelled"):
        return ALL
    return 0 if class_of(cell, "status") == "open" or loose(cell) == "0" else None
