"""The crews or the tools of a workbook: from their sheet, or else as the operations name them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.readers.tables.cells import Column
from problems.readers.tables.kinds import holds_marks, is_nothing, mark_of
from problems.readers.tables.numbers import counts
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import header_pattern
from problems.readers.workbook.leniency import Leniency
from problems.readers.workbook.references import Names, complaint, known_parts, loose, parts_of
from problems.readers.workbook.sheets.selection import is_over


class Pool:
    """All of one `kind`, which is ``crew`` or ``tool``. They go by their names as the workbook spells them.

    Attributes
    ----------
    counts, skills, calendars
        By name. A calendar is the cell that names its pattern of shifts.
    labels
        The name of each in the plant, once that is settled.
    unlisted
        Those that only the operations name.
    away
        Those that their status rules out, and that no operation names.
    followed
        The patterns of shifts that have been found for some.
    """

    def __init__(self, kind: str, leniency: Leniency) -> None:
        self.kind, self.leniency = kind, leniency
        self.sheet: Sheet | None = None
        self.counts: dict[str, float] = {}
        self.skills: dict[str, dict[str, None]] = defaultdict(dict)
        self.calendars: dict[str, Any] = {}
        self.labels: dict[str, str] = {}
        self.unlisted: dict[str, str] = {}
        self.away: set[str] = set()
        self.followed: set[str] = set()
        self.names = self.skill_names = Names(())
        self._mentions: dict[str, tuple[Column, int]] = {}

    def read(self, sheet: Sheet, needed: Sequence[Any], scheduled: Sequence[Any]) -> None:
        """Read their sheet. The operations have `needed` some names, and the calendars have `scheduled` others."""
        self.sheet = sheet
        _name_them_as_used(sheet, self.kind, Names(needed), Names(scheduled))
        sheet.refuse_broken(*sheet.columns)
        column, first = sheet.columns[self.kind], dict[str, str]()
        column.refuse(column.empty, "is empty")
        names = [first.setdefault(loose(cell), str(cell)) for cell in column.cells()]
        self._mentions = {name: (column, int(code)) for name, code in zip(names, column.codes, strict=True)}
        self.names, is_there = Names(names), ~is_over(sheet)
        self.away = set(names) - {name for name, there in zip(names, is_there, strict=True) if there}
        is_there |= np.array([name in self.away for name in names])
        self._read_counts(sheet, names, is_there)
        if self.kind == "crew":
            self._read_skills(sheet, names, needed)
        if calendar := sheet.get("calendar"):
            for name, cell in zip(names, calendar.cells(), strict=True):
                self.calendars.setdefault(name, []).extend([] if cell is None else [cell])

    def knows(self, name: Any) -> bool:
        return name in self.names or name in self.skill_names

    def find(self, name: Any, column: Column, code: int) -> str:
        """Return the crew, the skill or the tool that a cell names. One that is not listed is one of its kind."""
        if self.knows(name):
            found = self.names.find(name) or self.skill_names.find(name)
            if found in self.away:
                taken = f"Some steps need {found}, and are planned so although the sheet has it as not available"
                doubt(taken, "they have to wait", "give the time on a sheet Downtime")
                self.away.remove(found)
            return found
        if loose(name) not in self.unlisted:
            if self.sheet:
                nor = " and no skill that anybody has" * (self.kind == "crew")
                hint = Names([*self.names.exact, *self.skill_names.exact]).hint(name)
                what = f"names {str(name)!r}, which is no {self.kind}{self.sheet.place}{nor}"
                self.leniency.object_to(complaint(column, code, what, hint), "It is taken as one of its kind")
            self.unlisted[loose(name)], self.counts[str(name)] = str(name), 1
            self._mentions[str(name)] = column, code
        return self.unlisted[loose(name)]

    def settle_labels(self, taken: dict[str, str]) -> None:
        """Name each in the plant. `taken` has what each name stands for so far, and gets these too."""
        kinds = {skill: "skill" for name, own in self.skills.items() for skill in own if skill != name} | taken
        for name in (name for name in self.counts if name not in self.away):
            self.labels[name] = name
            if name in kinds:
                self.labels[name] = f"{self.kind.title()} {name}"
            if name in kinds and not name.isdecimal():
                what = f"names {name!r}, which is both a {kinds[name]} and a {self.kind}"
                error = complaint(*self._mentions[name], what, " Rename one of them.")
                if kinds[name] == "skill" and self.kind == "crew":
                    raise error
                self.leniency.object_to(error, f"The {self.kind} is planned as {self.labels[name]!r}")
        taken |= kinds | dict.fromkeys(self.labels.values(), self.kind)

    def _read_counts(self, sheet: Sheet, names: list[str], is_there: np.ndarray) -> None:
        """A name's rows add up if each is a person or a copy. Else they only list its skills or its machines."""
        column = sheet.get("count")
        numbers = np.nan_to_num(counts(column.alone()), nan=1) if column else np.ones(len(sheet))
        titles = f"{header_pattern(self.kind)}|id|name|serial.*"
        members = [c for c in sheet.others if len(c.filled) == len(sheet) and fits(c.name, titles)]
        sheet.explained |= {column.name for column in members}
        for name, number in zip(names, (numbers * is_there).tolist(), strict=True):
            before = self.counts.get(name, 0)
            self.counts[name] = before + number if members else max(before, number)
        repeated = [name for name, rows in Counter(names).items() if rows > 1]
        is_plain = len(set(zip(names, numbers.tolist(), strict=True))) == len(self.counts)
        if repeated and not members and not (is_plain and (sheet.get("skills") or (self.kind == "tool" and column))):
            taken = f"{some(repeated)} stand on several rows{sheet.place}, of which the highest count is taken"
            doubt(taken, "they add up", "give each one row with its count")

    def _read_skills(self, sheet: Sheet, names: list[str], needed: Sequence[Any]) -> None:
        wanted, first = Names(needed), dict[str, str]()
        listed = [(column, _lists(column, wanted)) for column in sheet.all("skills")]
        for column in _marked_skills(sheet, wanted):
            listed.append((column, [[column.name] if _has_skill(cell) else [] for cell in column.values]))
        for column, lists in listed:
            for name, code in zip(names, column.codes.tolist(), strict=True):
                own = (name if loose(skill) == loose(name) else str(skill) for skill in lists[code])
                self.skills[name] |= dict.fromkeys(first.setdefault(loose(skill), skill) for skill in own)
        for name in self.away:
            self.skills.pop(name, None)
        self.skill_names = Names(skill for own in self.skills.values() for skill in own)


def names_in(columns: Iterable[Column]) -> list[Any]:
    """Every name that some columns may hold, whether or not their cells are lists."""
    return list(dict.fromkeys(part for column in columns for cell in column.filled for part in (cell, *parts_of(cell))))


def _name_them_as_used(sheet: Sheet, kind: str, needed: Names, scheduled: Names) -> None:
    """They may have a number, a name and a team. Take the column by which the other sheets know them."""

    def likeness(column: Column) -> tuple[int, ...]:
        is_numeric = all(str(cell).isdecimal() for cell in column.filled)
        is_fit = not column.empty.any() and (not is_numeric or fits(column.name, f"{header_pattern(kind)}|id"))
        return tuple(is_fit * sum(map(known.__contains__, column.filled)) for known in (needed, scheduled))

    if not (own := sheet.columns[kind]).is_chosen and (best := max([own, *sheet.others], key=likeness)) is not own:
        sheet.set_aside(kind, explained=True)
        sheet.adopt(kind, best)


def _lists(column: Column, wanted: Names) -> list[list[Any]]:
    """A skill may have a slash in its name, but a cell with a comma is always a list."""

    def is_one(name: Any) -> bool:
        return name in wanted and "," not in str(name)

    return [[] if cell is None else known_parts(cell, is_one) for cell in column.values]


def _marked_skills(sheet: Sheet, wanted: Names) -> list[Column]:
    """Adopt the columns that are headed by a skill. Once some step needs one of them, all columns of marks are such."""
    free = [column for column in sheet.others if column.name not in sheet.explained or column.name in wanted]
    if not any(column.name in wanted for column in free):
        return []
    marked = [column for column in free if column.name in wanted or holds_marks(column)]
    for at, column in enumerate(marked, len(sheet.all("skills")) + 1):
        sheet.adopt(f"skills {at}" if at > 1 or "skills" in sheet.columns else "skills", column)
        sheet.refuse_broken(*sheet.columns)
        if not holds_marks(column):
            taken = f"Anything under {column.name!r}{sheet.place} but 0 and no is read as having that skill"
            doubt(taken, "some levels are too low", "clear those cells")
    return marked


def _has_skill(cell: Any) -> bool:
    return cell is not None and not is_nothing(cell) and mark_of(cell) is not False
