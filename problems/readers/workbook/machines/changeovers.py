"""Each machine's table of changeovers."""

from collections import defaultdict
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from problems.inputs.doubts import doubt
from problems.inputs.limits import MAX_CHANGEOVERS, within
from problems.inputs.values import Label
from problems.plant.description.past import ANY_OTHER
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import is_word
from problems.readers.workbook.machines.families import Families, is_any
from problems.readers.workbook.machines.scopes import scopes
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.times import Times

Table = dict[str, dict[str, float]]


class Changeover(NamedTuple):
    """A row, in the order in which later ones win. A family of None is any."""

    directness: int
    named: int  # How many of its two families.
    time: float
    left: str | None
    coming: str | None


def read_changeovers(sheets: list[Sheet], centres: WorkCentres, times: Times, families: Families) -> dict[Label, Table]:
    """A machine's own row wins over its group's, and that over one for all. Then a pair wins over one with "any"."""
    ranked: dict[Label, list[Changeover]] = defaultdict(list)
    for sheet in sheets:
        rows, listed = _rows(sheet, times, families), scopes(sheet, centres)
        within(sum(map(len, listed)), MAX_CHANGEOVERS, "changeovers of all machines")
        for row, scope in zip(rows, listed, strict=True):
            if row is None:
                continue
            is_initial = is_word(row.left, "words", "initial") and row.left not in families.used
            for directness, machine in scope:
                ranked[machine].append(row._replace(directness=directness))
                if is_initial and row.left:
                    families.mounted.setdefault(machine, row.left)
    tables: dict[tuple[Any, ...], Table] = {}
    for machine, rows_of_one in ranked.items():
        if (key := (families.mounted.get(machine), *rows_of_one)) not in tables:
            tables[key] = _table(rows_of_one, list(families.used.exact), families.mounted.get(machine))
    return {machine: tables[families.mounted.get(machine), *own] for machine, own in ranked.items()}


def _rows(sheet: Sheet, times: Times, families: Families) -> list[Changeover | None]:
    """None stands for a row that cannot apply. One from a family that nobody has still can, in a new plan."""
    wanted, duration = {None, *families.used.exact, *families.mounted.values()}, sheet.columns["duration"]
    left, coming = (_families_under(sheet, role, families) for role in ("from", "to"))
    is_initial = [old is not None and is_word(old, "words", "initial") for old in left]
    may_apply = np.array([new in wanted for new in coming])
    applies = may_apply & np.array([old in wanted or first for old, first in zip(left, is_initial, strict=True)])
    forbidden = duration.test(
        lambda cell: isinstance(cell, str) and (cell == "∞" or is_word(cell, "words", "forbidden"))
    )
    cure = "Skerry does not model forbidden changeovers. Give it a time so long that it never pays"
    duration.refuse(forbidden & applies, f"holds {{}}, which forbids a changeover. {cure}")
    sheet.columns["duration"] = duration.taken(np.where(forbidden, -1, np.arange(len(sheet))))
    lengths = np.nan_to_num(times.lengths(sheet, "duration")).tolist()
    duration.refuse(duration.empty & applies, "is empty")
    rows = [
        Changeover(0, (old is not None) + (new is not None), time, old, new) if counts else None
        for old, new, time, counts in zip(left, coming, lengths, may_apply & ~forbidden & ~duration.empty, strict=True)
    ]
    _doubt_one_direction(sheet, [row for row in rows if row and row.named == 2 and row.coming != row.left in wanted])
    return rows


def _families_under(sheet: Sheet, role: str, families: Families) -> list[str | None]:
    def family(cell: Any) -> str | None:
        if cell in families.used:
            return families.used.find(cell)
        return None if is_any(cell) else families.listed.find(cell) or str(cell)

    return sheet.columns[role].mapped(family).cells() if role in sheet.columns else [None] * len(sheet)


def _doubt_one_direction(sheet: Sheet, rows: list[Changeover]) -> None:
    """Half a matrix is often meant for both directions."""
    pairs = {(row.left, row.coming) for row in rows}
    count = len({family for pair in pairs for family in pair})
    if count > 2 and len(pairs) == count * (count - 1) // 2 and not any((new, old) in pairs for old, new in pairs):
        taken = f"The changeovers{sheet.place} give each pair of families one way only, and the other way has none"
        doubt(taken, "they hold both ways", "fill in the other half, and else write 0 there")


def _table(rows: list[Changeover], used: list[str], mounted: str | None) -> Table:
    """Where a changeover from one family and another to a second both apply, the longer counts."""
    table: Table = defaultdict(dict)
    leaving = list(dict.fromkeys([*used, *filter(None, [mounted, *(row.left or ANY_OTHER for row in rows)])]))
    if any(row.named < 2 for row in rows):
        within(len(leaving) ** 2, MAX_CHANGEOVERS, "pairs of families in changeover tables")
    for row in sorted(rows, key=lambda row: (row.directness, row.named, row.time * (row.named < 2))):
        for old, new in product([row.left] if row.left else leaving, [row.coming] if row.coming else used):
            if old != new or row.named == 2:
                table[old][new] = row.time
    return table
