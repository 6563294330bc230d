"""Which crews and tools a row of shifts or downtime is for."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt
from problems.readers.tables.cells import Column
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import supply_roles
from problems.readers.workbook.crews.pools import Pool, names_in
from problems.readers.workbook.machines.scopes import BY_GROUP, BY_NAME, FOR_ALL, NO_MACHINE, Scope, is_for_all, scopes
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.references import Names, complaint, known_parts, loose, misspelt, parts_of


def claim_rows(sheet: Sheet, pools: Sequence[Pool], centres: WorkCentres) -> list[Scope]:
    """Return each row's crews and tools. Their names leave the column of machines, so the rest is read as ever."""
    named: list[Scope] = [[] for _ in range(len(sheet))]
    is_theirs = np.zeros(len(sheet), np.bool_)
    for pool in pools:
        if column := _column_of(sheet, pool, centres):
            known = Names(pool.counts)
            distinct = [_listed(column, code, pool, known) for code in range(len(column.values))]
            named = [[*own, *distinct[code]] for own, code in zip(named, column.codes, strict=True)]
            is_theirs |= ~column.empty
    _take_from_the_machines(sheet, pools, centres, named, is_theirs)
    crews = next((pool for pool in pools if pool.kind == "crew"), None)
    if crews is None:
        return named
    followers = _followers(sheet, crews)
    everyone: Scope = [(FOR_ALL, label) for label in crews.labels.values()]
    is_general = _are_for_all(sheet, centres)
    if "crews" in supply_roles(sheet.grid.sheet) and not any(named) and not sheet.get("machine"):  # Operator shifts.
        _set_machines(sheet, [NO_MACHINE] * len(sheet))
    return [[*own, *followers[row], *(everyone if is_general[row] else ())] for row, own in enumerate(named)]


def _column_of(sheet: Sheet, pool: Pool, centres: WorkCentres) -> Column | None:
    """The column whose cells name some of a pool, whatever its header."""
    known = Names(pool.counts)

    def names_some(column: Column) -> bool:
        names = [name for name in names_in([column]) if name in known]
        return bool(names) and (
            column is sheet.get(pool.kind) or not any(str(n).isdecimal() or n in centres.names for n in names)
        )

    if (own := sheet.get(pool.kind)) and (own.is_chosen or names_some(own) or all(map(is_for_all, own.filled))):
        return own
    if own:
        sheet.set_aside(pool.kind)
    found = next((c for c in sheet.others if c.name not in sheet.explained and names_some(c)), None)
    if found:
        sheet.adopt(pool.kind, found)
    return found


def _listed(column: Column, code: int, pool: Pool, known: Names) -> Scope:
    if (cell := column.values[code]) is None:
        return []
    if cell not in known and is_for_all(cell):
        return [(BY_GROUP, label) for label in pool.labels.values()]
    scope: Scope = []
    for part in known_parts(cell, known.__contains__):
        if part in known:
            scope += [(BY_NAME, pool.labels[name]) for name in [known.find(part)] if name in pool.labels]
        elif (skill := pool.skill_names.find(part)) is not None:
            scope += [(BY_GROUP, label) for name, label in pool.labels.items() if skill in pool.skills[name]]
        elif pool.sheet or misspelt(str(part), known.exact):
            error = complaint(column, code, f"names {str(part)!r}, which is no {pool.kind}", known.hint(part))
            pool.leniency.object_to(error, "Its row is ignored")
        else:
            taken = f"{column.name!r} names {str(part)!r}, which no operation needs, so its row is ignored"
            doubt(taken, "it is another name for one that is needed", f"add a sheet of {pool.kind}s")
    return scope


def _take_from_the_machines(
    sheet: Sheet, pools: Sequence[Pool], centres: WorkCentres, named: list[Scope], is_theirs: np.ndarray
) -> None:
    """Move the crews and tools in the column of machines to `named`. A row that `is_theirs` is not for all machines."""
    labels = {name: pool.labels.get(name) for pool in pools for name in pool.counts if name not in centres.names}
    known, column = Names(labels), sheet.get("machine")
    cells: list[Any] = column.cells() if column else [None] * len(sheet)
    is_changed = False
    for row, cell in enumerate(cells):
        parts = [] if cell is None else known_parts(cell, lambda name: name in known or name in centres.names)
        theirs = [known.find(part) for part in parts if part in known]
        named[row] += [(BY_NAME, label) for name in theirs if (label := labels[name])]
        if theirs or (cell is None and is_theirs[row]):
            cells[row], is_changed = tuple(part for part in parts if part not in known), True
    if is_changed:
        _set_machines(sheet, cells)


def _set_machines(sheet: Sheet, cells: list[Any]) -> None:
    like = sheet.get("machine") or sheet.get("crew") or sheet.get("tool") or sheet.every[0]
    sheet.columns["machine"] = column = Column(like.name, cells, like.where, like.style)
    column.is_chosen = True


def _are_for_all(sheet: Sheet, centres: WorkCentres) -> list[bool]:
    """Whether each row names nobody. So does a pattern of shifts that some machine follows."""
    listed = scopes(sheet, centres)
    if column := sheet.get("machine"):
        return [cell not in centres.names and is_for_all(cell) for cell in column.cells()]
    if sheet.get("calendar"):
        return [bool(own) or not centres.machines for own in listed]
    return [all(rank == FOR_ALL for rank, _ in own) for own in listed]


def _followers(sheet: Sheet, crews: Pool) -> list[Scope]:
    """A crew may name its pattern of shifts, or be named like one."""
    if (column := sheet.get("calendar")) is None:
        return [[]] * len(sheet)
    patterns, followers = Names(column.filled), defaultdict[str, Scope](list)
    for name, label in crews.labels.items():
        cells = crews.calendars.get(name) or [name] * (name in patterns and not name.isdecimal())
        parts = [p for cell in cells for p in ([cell] if cell in patterns else parts_of(str(cell).replace("+", ",")))]
        for part in parts:
            if part in patterns:
                followers[loose(part)].append((BY_GROUP, label))
                crews.followed.add(str(part))
    return [[] if cell is None else followers[loose(cell)] for cell in column.cells()]
