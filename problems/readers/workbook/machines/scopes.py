"""Which machines a row of shifts, downtime or changeovers is for."""

from collections import defaultdict
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import header_pattern, is_word, squash
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.references import Names, complaint, known_parts, loose, misspelt, parts_of

FOR_ALL, BY_GROUP, BY_NAME = range(3)  # How directly a row names a machine.
NO_MACHINE = ()  # The cell of a row that is only for crews or tools.

Scope = list[tuple[int, Label]]


def scopes(sheet: Sheet, centres: WorkCentres) -> list[Scope]:
    """Return each row's machines, each with how directly it was named."""
    _find_the_machines_by_their_names(sheet, centres)
    everyone = [(FOR_ALL, machine) for machine in centres.machines]
    if (column := sheet.get("machine")) is None:
        return _by_calendar(sheet, centres) or [_by_title(sheet, centres) or everyone] * len(sheet)
    distinct = []
    for code, cell in enumerate(column.values):
        if cell not in centres.names and is_for_all(cell):
            distinct.append(everyone)
            continue
        parts = known_parts(cell, centres.names.__contains__)
        parts = [part for part in parts if _matters(part, column, code, centres)]
        own = {centres.names.find(part) for part in parts}
        distinct.append([(BY_NAME if m in own else BY_GROUP, m) for m in centres.machines_named(parts, column, code)])
    return [distinct[code] for code in column.codes]


def is_for_all(cell: Any) -> bool:
    return cell != NO_MACHINE and (cell is None or not squash(str(cell)) or is_word(cell, "words", "all"))


def _find_the_machines_by_their_names(sheet: Sheet, centres: WorkCentres) -> None:
    """The column whose cells name machines is that of the machines, whatever its header. One named Type may not be."""

    def names_some(column: Column) -> bool:
        return any(cell in centres.names for value in column.filled for cell in (value, *parts_of(value)))

    column = sheet.get("machine")
    if column and not column.is_chosen and not names_some(column) and not fits(column.name, header_pattern("machine")):
        sheet.set_aside("machine")
    if sheet.get("machine") is None:
        worded = (
            c for c in sheet.others if c.name not in sheet.explained and not all(str(v).isdecimal() for v in c.filled)
        )
        if found := next(filter(names_some, worded), None):
            sheet.adopt("machine", found)


def _by_title(sheet: Sheet, centres: WorkCentres) -> Scope | None:
    """A sheet such as "Changeovers Filler" is for the machine or the group that its name ends or begins with."""
    words = sheet.grid.sheet.replace("_", " ").split()
    ends = [" ".join(words[at:]) for at in range(1, len(words))]
    beginnings = [" ".join(words[:at]) for at in range(len(words) - 1, 0, -1)]
    for text in (*ends, *beginnings):
        is_a_bare_number = text.isdecimal() and (sheet.role != "changeovers" or text in beginnings)
        if (name := centres.names.find(text)) is not None and not is_a_bare_number:
            sheet.notes.append(f"for {name}")
            return [(BY_GROUP, machine) for machine in centres.members[name]]
    return None


def _by_calendar(sheet: Sheet, centres: WorkCentres) -> list[Scope] | None:
    """The machines may each name their pattern of shifts, or several."""
    column, theirs = sheet.get("calendar"), centres.sheet.get("calendar") if centres.sheet else None
    if column is None or theirs is None or centres.sheet is None:
        return None
    known, followers = Names(column.filled), defaultdict(list)
    if not any(part in known for cell in theirs.filled for part in (cell, *parts_of(cell))):
        return None
    for machine, cell in centres.facts("calendar").items():
        for part in [cell] if cell in known else parts_of(str(cell).replace("+", ",")):
            if part not in known:
                code = theirs.values.index(cell)
                raise complaint(theirs, code, f"names {str(part)!r}, which has no shifts", known.hint(part))
            followers[loose(part)].append((BY_GROUP, machine))
    centres.sheet.explained.add(theirs.name)
    everyone = [(FOR_ALL, machine) for machine in centres.machines]
    return [everyone if cell is None else followers[loose(cell)] for cell in column.cells()]


def _matters(name: Any, column: Column, code: int, centres: WorkCentres) -> bool:
    """With no sheet of machines to tell, a stranger may be a machine that has no work this week."""
    if (found := centres.names.find(name)) is not None:
        return bool(centres.members[found])
    if centres.sheet is not None or misspelt(str(name), centres.names.exact):
        return True
    where = column.where(int(np.argmax(column.codes == code)))
    taken = f"{where} names {str(name)!r}, which no operation uses, so its row is ignored"
    doubt(taken, "it is a group, or another name for a machine", "add a sheet of machines")
    return False
