"""The machines of a workbook, and which of them a cell means: one, a group or a list."""

import re
from collections import Counter
from typing import Any

import numpy as np

from problems.inputs.limits import MAX_MACHINES, within
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.tables.vocabulary import header_pattern, squash, words
from problems.readers.workbook.references import Names, complaint, misspelt, parts_of, warn_of_look_alikes
from problems.readers.workbook.sheet import Sheet, warn


class WorkCentres:
    """The machines and their groups, from their sheet or else from the operations.

    Attributes
    ----------
    members
        The machines that each name stands for: a machine for itself, and a group for all in it.
    mounted
        The family on each machine, where the sheet tells.
    choices
        For each distinct cell of the operations' machine column, its machines.
    """

    def __init__(self, sheet: Sheet | None, operations: Sheet) -> None:
        self.machines: list[Label] = []
        self.members: dict[Label, list[Label]] = {}
        self.mounted: dict[Label, str] = {}
        self.sheet = sheet
        if sheet is not None:
            self._read(sheet)
        column = operations.columns["machine"]
        column.refuse(column.empty, "is empty")
        self.names = Names(self.members)
        listed = self._lists(column)
        if sheet is None:
            self._adopt(listed, operations.grid.typed)
        self.choices = [self._machines_named(parts, column, code) for code, parts in enumerate(listed)]
        warn_of_look_alikes(self.machines, "machines")

    def _read(self, sheet: Sheet) -> None:
        own = sheet.get("machine") or sheet.columns.get("group") or sheet.columns["machine"]
        own.refuse(own.empty, "is empty")
        labels, index = own.labels(sheet.grid.typed)
        group, mounted, counts = sheet.get("group"), sheet.get("mounted"), _counts(sheet)
        for row, (name, count) in enumerate(zip([labels[at] for at in index], counts, strict=True)):
            machines = [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]
            fresh = [machine for machine in machines if self.members.get(machine, [])[:1] != [machine]]
            self.machines += fresh
            self.members |= {machine: [machine, *self.members.get(machine, [])] for machine in fresh}
            centres = [name, *(parts_of(group.cell(row)) if group and group.cell(row) is not None else [])]
            for centre in centres:
                self.members[centre] = list(dict.fromkeys([*self.members.get(centre, []), *machines]))
            if mounted and mounted.cell(row) is not None:
                self.mounted |= dict.fromkeys(machines, str(mounted.cell(row)))

    def _lists(self, column: Column) -> list[list[Any]]:
        """Split each cell that is a list. Without a sheet of machines, a comma may also be part of one name."""
        split = [[cell] if self.names.find(cell) is not None else parts_of(cell) for cell in column.values]
        if self.sheet is not None or re.fullmatch(f"{header_pattern('machines')}|.*s", squash(column.name)):
            return split
        mentions = Counter(str(part) for parts in split for part in parts)
        alone = {str(parts[0]) for parts in split if len(parts) == 1}
        for code, (cell, parts) in enumerate(zip(column.values, split, strict=True)):
            alike = len({re.sub(r"\d+", "", str(part)) for part in parts}) == 1
            recur = all(mentions[str(part)] > 1 for part in parts)
            is_likely = recur if "/" in str(cell) else recur or alike or any(str(part) in alone for part in parts)
            is_list = is_likely or isinstance(cell, tuple) or str(cell).startswith("[")
            if not is_list and len(parts) > 1:
                warn(f"{cell!r} is read as one machine. If it is a list, name the column Machines.")
            split[code] = parts if is_list else [cell]
        return split

    def _adopt(self, listed: list[list[Any]], typed: bool) -> None:
        """Without a sheet of machines, they are those that the operations name."""
        self.machines = Column("machine", [part for parts in listed for part in parts], str).labels(typed)[0]
        self.members = {machine: [machine] for machine in self.machines}
        self.names = Names(self.members)

    def _machines_named(self, parts: list[Any], column: Column, code: int) -> list[Label]:
        machines: list[Label] = []
        for part in parts:
            if (name := self.names.find(part)) is None:
                raise complaint(
                    column, code, f"names {str(part)!r}, which is no machine and no group", self.names.hint(part)
                )
            if not self.members[name]:
                raise complaint(column, code, f"names {str(part)!r}, of which there are none", "")
            machines += self.members[name]
        return list(dict.fromkeys(machines))

    def settle_mounted(self, families: Names) -> None:
        """Spell each mounted family as the operations do. One that is nearly theirs is a slip."""
        column = self.sheet.get("mounted") if self.sheet else None
        for code, cell in enumerate(column.values if column else ()):
            if (
                column
                and cell is not None
                and families.find(cell) is None
                and (near := misspelt(str(cell), families.exact))
            ):
                raise complaint(
                    column, code, f"names the family {str(cell)!r}, which no operation has", f" Did you mean {near}?"
                )
        self.mounted = {machine: families.find(family) or family for machine, family in self.mounted.items()}

    def scopes(self, sheet: Sheet) -> list[list[tuple[int, Label]]]:
        """For each row of shifts, downtime or changeovers: its machines, each with how directly it was named.

        That is 2 by its own name, 1 by a group, and 0 for a row that is for all.
        """
        everyone = [(0, machine) for machine in self.machines]
        if (column := sheet.get("machine")) is None:
            return [everyone] * len(sheet)
        distinct = []
        for code, cell in enumerate(column.values):
            is_known = cell is not None and self.names.find(cell) is not None
            if not is_known and (cell is None or squash(str(cell)) in ("", *words("words", "all"))):
                distinct.append(everyone)
                continue
            parts = [part for part in ([cell] if is_known else parts_of(cell)) if self._matters(part, column, code)]
            machines, own = self._machines_named(parts, column, code), [self.names.find(part) for part in parts]
            distinct.append([(2 if machine in own else 1, machine) for machine in machines])
        return [distinct[code] for code in column.codes]

    def _matters(self, name: Any, column: Column, code: int) -> bool:
        """With no sheet of machines to tell, a stranger may be a machine that has no work this week."""
        if (found := self.names.find(name)) is not None:
            return bool(self.members[found])
        if self.sheet is not None or misspelt(str(name), self.names.exact):
            return True
        where = column.where(int(np.argmax(column.codes == code)))
        warn(f"{where} names {str(name)!r}, which no operation uses, so its row is ignored.{self.names.hint(name)}")
        return False


def _counts(sheet: Sheet) -> list[int]:
    if (column := sheet.get("count")) is None:
        return [1] * len(sheet)
    counts = np.nan_to_num(column.numbers(sheet.grid.decimal_mark)[0], nan=1)
    column.refuse((counts < 0) | (counts % 1 != 0), "must be a whole number of machines, not {}")
    within(counts.sum(), MAX_MACHINES, "machines")
    return counts.astype(int).tolist()
