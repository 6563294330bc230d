"""Sheets that say which machines can make a product, beside operations that name a work centre."""

from collections import defaultdict

import numpy as np

from problems.inputs.doubts import doubt
from problems.inputs.values import Label
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.references import known_parts, loose
from problems.readers.workbook.sheets.naming import owner_role
from problems.readers.workbook.work.workload import Workload


def narrowed(choice: np.ndarray, sheet: Sheet, work: Workload, centres: WorkCentres) -> np.ndarray:
    """Return each entry's index among the `choices` of the centres, to which new ones are added.

    The listed machines replace those of a step that include some of them. If they are listed for a step that has none
    of them, they are further alternatives.
    """
    is_by_step = bool(sheet.get("step") and work.sheet.get("step"))
    listed, made, changed = _listed(sheet, centres, is_by_step), {}, choice.copy()
    for at, key in enumerate(zip(*_keys_of_entries(sheet, work, is_by_step), strict=True)):
        if key not in listed:
            continue
        if (key, choice[at]) not in made:
            own = centres.choices[choice[at]]
            machines = [machine for machine in own if machine in listed[key]]
            centres.choices.append(machines or [*own, *(listed[key] if is_by_step else ())])
            made[key, choice[at]] = len(centres.choices) - 1
        changed[at] = made[key, choice[at]]
    if all(centres.choices[new] == centres.choices[old] for (_, old), new in made.items()):
        taken = f"The rows{sheet.place} rule out no machine and add none"
        doubt(
            taken, "they should", f"name the products as the routings do, and else pass --ignore {sheet.grid.sheet!r}"
        )
    return changed


def _listed(sheet: Sheet, centres: WorkCentres, is_by_step: bool) -> dict[tuple[str, ...], dict[Label, None]]:
    column, listed = sheet.columns["machine"], defaultdict[tuple[str, ...], dict[Label, None]](dict)
    column.refuse(column.empty, "is empty")
    parts = [known_parts(cell, centres.names.__contains__) for cell in column.values]
    for part in (part for own in parts for part in own if centres.sheet is None and part not in centres.names):
        centres.add(part)
    machines = [centres.machines_named(own, column, code) for code, own in enumerate(parts)]
    keys = (sheet.columns[role].mapped(loose).cells() for role in (owner_role(sheet), *["step"] * is_by_step))
    for code, *key in zip(column.codes.tolist(), *keys, strict=True):
        listed[tuple(key)] |= dict.fromkeys(machines[code])
    return listed


def _keys_of_entries(sheet: Sheet, work: Workload, is_by_step: bool) -> list[list[str]]:
    """Each entry's job or product, whichever the sheet lists more of, and perhaps its step."""
    orders, entries = work.orders, work.entries
    wanted = set(map(loose, sheet.columns[owner_role(sheet)].filled))
    homes = [(work.sheet, entries.row), (orders.sheet, orders.row[entries.order])]
    options = [
        column.mapped(loose).taken(rows)
        for home, rows in homes
        for role in ("product", "job")
        if home and (column := home.get(role))
    ]
    owner = max(options, key=lambda column: len(wanted.intersection(column.filled)))
    return [
        owner.cells(),
        *([work.sheet.columns["step"].mapped(loose).taken(entries.row).cells()] if is_by_step else []),
    ]
