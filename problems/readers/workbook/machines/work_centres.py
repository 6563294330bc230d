"""The machines of a workbook, and which of them a cell means: one, a group or a list."""

import re
from collections import Counter
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.inputs.limits import MAX_MACHINES, within
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.tables.numbers import counts
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import is_identifier
from problems.readers.tables.vocabulary import header_pattern, is_word
from problems.readers.workbook.references import Names, complaint, doubt_look_alikes, known_parts, loose, parts_of, stem


class WorkCentres:
    """The machines and their groups, from their sheet or else from the operations.

    Attributes
    ----------
    members
        The machines that each name stands for: a machine for itself, and a group for all in it.
    row_of
        Each machine's first row on the sheet of machines.
    choices, choice
        The distinct lists of machines that the operations name, and each row's index among them. A list is empty
        for work that a crew does by hand.
    """

    def __init__(self, sheet: Sheet | None, operations: Sheet) -> None:
        self.sheet = sheet
        self.members: dict[Label, list[Label]] = {}
        self.row_of: dict[Label, int] = {}
        column = operations.columns["machine"]
        if not any(map(operations.get, ("crew", "crew-size"))):
            column.refuse(column.empty, "is empty")
        if sheet is not None:
            _name_them_as_used(sheet, column)
            self._read(sheet)
        self.names = Names(self.members)
        columns = [column, *operations.all("alternative")]
        lists = [self._lists(column) for column in columns]
        if sheet is None:
            named = [part for listed in lists for parts in listed for part in parts]
            self._adopt([part for part in named if not _says_any(part)] or named, column)
        self.machines: list[Label] = list(self.row_of or self.members)
        self._read_choices(columns, lists)
        doubt_look_alikes(self.machines, "machines")

    def facts(self, role: str) -> dict[Label, Any]:
        """Each machine's cell in a column of the sheet of machines, where that is filled."""
        column = self.sheet.get(role) if self.sheet else None
        cells = {machine: column.cell(row) for machine, row in self.row_of.items()} if column else {}
        return {machine: cell for machine, cell in cells.items() if cell is not None}

    def add(self, machine: Label) -> None:
        """Add a machine that the operations do not name."""
        self.machines.append(machine)
        self.members[machine] = [machine]
        self.names = Names(self.members)

    def machines_named(self, parts: list[Any], column: Column, code: int) -> list[Label]:
        machines: list[Label] = []
        for part in parts:
            if part not in self.names and _says_any(part):
                return self._any_machine(column)
            if (name := self.names.find(part)) is None:
                raise complaint(
                    column, code, f"names {str(part)!r}, which is no machine and no group", self.names.hint(part)
                )
            if not self.members[name]:
                raise complaint(column, code, f"names {str(part)!r}, of which there are none", "")
            machines += self.members[name]
        return list(dict.fromkeys(machines))

    def _any_machine(self, column: Column) -> list[Label]:
        if len(set(map(stem, self.machines))) > 1:
            taken = f"Where {column.name!r} says that any machine will do, each of {some(self.machines)} may be chosen"
            doubt(taken, "only some can", "list those")
        return self.machines

    def _read(self, sheet: Sheet) -> None:
        own = sheet.get("machine") or sheet.columns.get("group") or sheet.columns["machine"]
        own.refuse(own.empty, "is empty")
        group, members = sheet.get("group"), dict[Label, dict[Label, None]]()
        lists_them = group is not None and group is not own and _is_plural(own) and not sheet.get("count")
        labels, index = own.mapped(lambda cell: ", ".join(map(str, cell)) if isinstance(cell, tuple) else cell).labels()
        for row, (name, count) in enumerate(zip([labels[at] for at in index], _counts(sheet), strict=True)):
            if lists_them and len(parts_of(name)) > 1:
                machines = parts_of(name)
            else:
                machines = [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]
            for machine in (machine for machine in machines if machine not in self.row_of):
                self.row_of[machine], members[machine] = row, {machine: None} | members.get(machine, {})
            for centre in [name, *(parts_of(group.cell(row)) if group and group.cell(row) is not None else [])]:
                members.setdefault(centre, {}).update(dict.fromkeys(machines))
        self.members = {name: list(machines) for name, machines in members.items()}
        if lists_them and group and all(isinstance(label, int) for label in labels) and len(group.filled) == len(sheet):
            taken = f"{own.name!r} is read as the name of each group's one machine"
            sheet.doubt_role("machine", taken, "it is how many there are", f"pass --column count={own.name!r}")

    def _lists(self, column: Column) -> list[list[Any]]:
        """Split each cell that is a list. Without a sheet of machines, a comma may also be part of one name."""
        split = [[] if cell is None else known_parts(cell, self.names.__contains__) for cell in column.values]
        if self.sheet is not None or _is_plural(column):
            return split
        mentions = Counter(str(part) for parts in split for part in parts)
        alone = {str(parts[0]) for parts in split if len(parts) == 1}
        kept_whole = []
        for code, (cell, parts) in enumerate(zip(column.values, split, strict=True)):
            alike = len({re.sub(r"\d+", "", str(part)) for part in parts}) == 1
            recur = all(mentions[str(part)] > 1 for part in parts)
            is_likely = recur if "/" in str(cell) else recur or alike or any(str(part) in alone for part in parts)
            if len(parts) > 1 and not (is_likely or isinstance(cell, tuple) or str(cell).startswith("[")):
                kept_whole.append(repr(cell))
                split[code] = [cell]
        if kept_whole:
            taken = f"{'Each of ' * (len(kept_whole) > 1)}{some(kept_whole)} is read as one machine"
            doubt(taken, "it is a list", "name the column Machines, and else list it on a sheet of machines")
        return split

    def _adopt(self, named: list[Any], column: Column) -> None:
        """Without a sheet of machines, they are those that the operations name. Lathe and LATHE are one."""
        spelt: dict[str, Label] = {}
        for label in Column("machine", named, str, column.style).labels()[0]:
            is_a_word = isinstance(label, str) and len(label) > 1 and not label.isdecimal()
            if (first := spelt.setdefault(loose(label) if is_a_word else f" {label}", label)) != label:
                doubt(f"{first!r} and {label!r} are read as one machine", "they are two", "name them apart")
        self.members = {machine: [machine] for machine in spelt.values()}
        self.names = Names(self.members)

    def _read_choices(self, columns: list[Column], lists: list[list[list[Any]]]) -> None:
        named = [
            [self.machines_named(parts, column, code) for code, parts in enumerate(listed)]
            for column, listed in zip(columns, lists, strict=True)
        ]
        if len(columns) == 1:
            self.choices, self.choice = named[0], columns[0].codes
            return
        combinations, self.choice = np.unique([column.codes for column in columns], axis=1, return_inverse=True)
        self.choice = self.choice.reshape(-1)
        self.choices = [
            list(dict.fromkeys(machine for own, code in zip(named, codes, strict=True) for machine in own[code]))
            for codes in combinations.T.tolist()
        ]


def _says_any(cell: Any) -> bool:
    return cell == "*" or is_word(cell, "words", "all")


def _name_them_as_used(sheet: Sheet, used: Column) -> None:
    """Machines may have a number and a name. Take the one by which the operations know them."""
    named = Names(part for cell in used.filled for part in (cell, *parts_of(cell)))
    own = [column for role in ("machine", "group") if (column := sheet.get(role))]
    if not own or any(column.is_chosen or any(map(named.__contains__, column.filled)) for column in own):
        return
    keys = (column for column in sheet.others if len(column.filled) == len(sheet) and is_identifier(column.name))
    if (key := next((key for key in keys if any(map(named.__contains__, key.filled))), None)) and sheet.get("machine"):
        sheet.set_aside("machine", explained=True)
        sheet.adopt("machine", key)


def _is_plural(column: Column) -> bool:
    return fits(column.name, f"{header_pattern('machines')}|.*[^s]s")


def _counts(sheet: Sheet) -> list[int]:
    if (column := sheet.get("count")) is None:
        return [1] * len(sheet)
    numbers = np.nan_to_num(counts(column), nan=1)
    column.refuse(numbers % 1 != 0, "must be a whole number of machines, not {}")
    within(numbers.sum(), MAX_MACHINES, "machines")
    return numbers.astype(int).tolist()
