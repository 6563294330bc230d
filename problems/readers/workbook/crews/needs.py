"""The crews and tools that each row of operations needs."""

import re
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.units import number
from problems.readers.tables.cells import Column
from problems.readers.tables.kinds import kind_of
from problems.readers.tables.numbers import counts, is_percent, shares
from problems.readers.tables.unused import is_identifier
from problems.readers.tables.vocabulary import is_word
from problems.readers.workbook.crews.pools import Pool, names_in
from problems.readers.workbook.leniency import Leniency
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.references import Names, known_parts, parts_of
from problems.readers.workbook.sheets.book import Book
from problems.readers.workbook.sheets.schema import CALENDARS

COLUMNS = {"crew": ("crew", "setup-crew", "crew-size"), "tool": ("tool",)}  # Of the operations, by kind.
_EITHER = re.compile(r"[/|]|\s(or|oder|ou|o)\s")

Needed = tuple[tuple[str, float], ...]  # Names with their amounts.
Options = list[tuple[str, ...]]  # Of which one is chosen. Each lists names that are all needed.


class RowNeeds(NamedTuple):
    """The `options` of a row's run, of which one is chosen, and what its `setup` needs."""

    options: tuple[Needed, ...] = ((),)
    setup: Needed = ()


class Needs:
    """Reads the columns of crews and tools.

    Attributes
    ----------
    pools
        The crews and the tools, where the operations need any.
    kinds
        What each name in the plant stands for, such as a machine or a skill.
    distinct, codes
        Row i needs ``distinct[codes[i]]``.
    has_crew
        Whether each row's run needs people.
    """

    def __init__(self, book: Book, centres: WorkCentres) -> None:
        self.book, self.sheet = book, book.operations
        self.pools: dict[str, Pool] = {}
        self.sizes = np.ones(len(self.sheet))
        self._named: dict[str, tuple[list[Options], np.ndarray]] = {}
        self.kinds = {str(name): "machine" for name in centres.machines}
        for kind, roles in COLUMNS.items():
            leniency = Leniency(book, f"{kind}s", [f"{kind}s"], roles)
            with leniency.or_left_out():
                self._read(Pool(kind, leniency))
        self.distinct, self.codes = [RowNeeds()], np.zeros(len(self.sheet), np.int64)
        self.has_crew = np.zeros(len(self.sheet), np.bool_)
        if self.pools:
            self._combine()
        machine = self.sheet.columns["machine"]
        machine.refuse(machine.empty & ~self.has_crew, "is empty")

    def _read(self, pool: Pool) -> None:
        kind, sheet = pool.kind, self.sheet
        listed, roles = self.book.one(f"{kind}s"), [role for role in COLUMNS[kind] if role != "crew-size"]
        if not any(map(sheet.get, COLUMNS[kind])) or self.book.source.kind in ("openshop", "flowshop"):
            return self._leave_out(pool)
        sheet.refuse_broken(*COLUMNS[kind])
        for role in filter(sheet.get, roles):
            sheet.columns[role] = sheet.columns[role].mapped(lambda cell: None if _says_nobody(cell) else cell)
        if listed:
            dated = (column for role in CALENDARS for own in self.book.sheets[role] for column in own.every)
            pool.read(listed, names_in(filter(None, map(sheet.get, roles))), names_in(dated))
        for role in filter(sheet.get, roles):
            self._ignore_bare_numbers(role, pool)
        named = {role: self._options(role, pool) for role in roles if sheet.get(role)}
        if kind == "crew" and sheet.get("crew-size"):
            named |= self._read_sizes(pool, named.get("crew"))
        if not named:
            return pool.leniency.leave_out()
        pool.settle_labels(self.kinds)
        self.pools[kind] = pool
        self._named |= named
        if pool.unlisted and not listed:
            sheet.notes.append(f"one of its kind: {some(list(pool.unlisted.values()))}")
        return None

    def _leave_out(self, pool: Pool) -> None:
        kind = pool.kind
        if any(map(self.sheet.get, COLUMNS[kind])):
            cure = f"leave out --problem, and else pass --ignore {','.join(pool.leniency.names)!r}"
            doubt(f"The {kind}s are ignored, since only a plant has such", "they matter", cure)
            pool.leniency.leave_out()
        elif listed := self.book.one(f"{kind}s"):
            name = listed.grid.sheet
            cure = f"name their column with --column {kind}=NAME, and else pass --ignore {name!r}"
            doubt(f"The sheet {name!r} is ignored, since no operation names a {kind}", "some need one", cure)
            self.book.close(f"{kind}s")

    def _ignore_bare_numbers(self, role: str, pool: Pool) -> None:
        """A 2 may say which one is needed, or how many."""
        column = self.sheet.columns[role]
        is_a_name = column.is_chosen or is_identifier(column.name) or all(map(pool.knows, column.filled))
        if is_a_name or kind_of(column) != "number":
            return
        if role == "crew" and not self.sheet.get("crew-size") and _only_crew(pool, column):
            self.sheet.columns["crew-size"] = self.sheet.columns.pop(role)
            return
        why = f"Its numbers may name {pool.kind}s or count them"
        self.sheet.ignore(role, why, "they name them", f"pass --column {role}={column.name!r}")

    def _options(self, role: str, pool: Pool) -> tuple[list[Options], np.ndarray]:
        """Return the options of each distinct cell of a column, and each row's cell."""
        column = self.sheet.columns[role]
        alone = Names(cell for cell in column.filled if len(parts_of(cell)) == 1)
        if pool.sheet and len(column.filled) > 1 and not any(map(pool.knows, names_in([column]))):
            pool.leniency.is_meant &= column.is_chosen  # It has other names for them, or is about something else.
            raise InputError(
                f"Nothing under {column.name!r} is on the sheet {pool.sheet.grid.sheet}, not even {_one(column)}."
            )
        found: list[Options] = []
        for code, cell in enumerate(column.values):
            parts = [] if cell is None or _says_any(cell, pool) else self._parts(cell, role, pool, alone)
            names = tuple(dict.fromkeys(pool.find(part, column, code) for part in parts))
            found.append([(name,) for name in names] if _EITHER.search(str(cell)) else [names])
        for code in (code for code, cell in enumerate(column.values) if _says_any(cell, pool)):
            found[code] = [(name,) for name in pool.counts if name not in pool.away]
            column.refuse((column.codes == code) & (not found[code]), f"holds {{}}, but no {pool.kind} is listed")
        return found, column.codes

    def _parts(self, cell: Any, role: str, pool: Pool, alone: Names) -> list[Any]:
        """A cell is a list if its parts are known. "Smith, Kim" is one name."""
        parts = known_parts(cell, pool.knows)
        if len(parts) == 1:
            return parts
        if not isinstance(cell, tuple) and not any(pool.knows(part) or part in alone for part in parts):
            if pool.sheet is None:
                doubt(
                    f"{cell!r} is read as one {pool.kind}", "it is a list", f"list them on a sheet {pool.kind.title()}s"
                )
            return [cell]
        if not _EITHER.search(str(cell)):
            taken = f"Where {self.sheet.columns[role].name!r} lists several, all of them are needed"
            self.sheet.doubt_role(role, taken, "one of them will do", "write 'or' between them")
        return parts

    def _read_sizes(
        self, pool: Pool, crews: tuple[list[Options], np.ndarray] | None
    ) -> dict[str, tuple[list[Options], np.ndarray]]:
        """Read how many each row needs. Return its crew too, if only the sheet of crews says which that is."""
        column = self.sheet.columns["crew-size"].alone()
        sizes = shares(column) if is_percent(column) else counts(column)
        if crews is None and (only := _only_crew(pool, column)):
            self.sizes = np.nan_to_num(sizes)
            return {"crew": ([[(only,)]], np.zeros(len(sizes), np.int64))}
        if crews is None:
            cure = "add a column Crew, or a sheet Crews with one row"
            self.sheet.ignore("crew-size", "Nothing says of which crew these people are", "they can be short", cure)
            return {}
        self.sizes, (options, codes) = np.nan_to_num(sizes, nan=1), crews
        if np.any(nameless := (sizes > 0) & self.sheet.columns["crew"].empty):
            taken = f"{column.where(int(nameless.argmax()))} counts people of no crew, so its step needs nobody"
            self.sheet.doubt_role("crew-size", taken, "it does", "name the crew")
        largest = np.zeros(len(options))
        np.maximum.at(largest, codes, self.sizes)
        unlisted = set(pool.unlisted.values())
        for own, size in zip(options, largest.tolist(), strict=True):
            for name in (name for names in own for name in names if name in unlisted and size > pool.counts[name]):
                pool.counts[name] = size
        if larger := [
            f"{name} as {number(count)}" for name, count in pool.counts.items() if name in unlisted and count > 1
        ]:
            taken = f"No sheet says how many there are, so the most that a step needs is taken: {some(larger)}"
            doubt(taken, "there are more", "list them on a sheet Crews")
        return {}

    def _combine(self) -> None:
        nothing: tuple[list[Options], np.ndarray] = [[()]], np.zeros(len(self.sheet), np.int64)
        crews, setters, tools = (self._named.get(role, nothing) for role in ("crew", "setup-crew", "tool"))
        sizes, size = np.unique(self.sizes, return_inverse=True)
        rows, codes = np.unique([crews[1], size, tools[1], setters[1]], axis=1, return_inverse=True)
        index, distinct = dict[RowNeeds, int](), []
        for crew, at, tool, setter in rows.T.tolist():
            options = product(
                self._needed("crew", crews[0][crew], sizes[at].item()), self._needed("tool", tools[0][tool], 1)
            )
            setup, *others = self._needed("crew", setters[0][setter], 1)
            if others:
                taken = f"Where a setup has a choice of crews, it goes to the first, as to {setup[0][0]}"
                doubt(taken, "the choice matters", "give them a skill, and name that")
            distinct.append(index.setdefault(RowNeeds(tuple(a + b for a, b in options), setup), len(index)))
        self.distinct, self.codes = list(index), np.array(distinct)[codes.reshape(-1)]
        self.has_crew = np.array([any(own) for own in crews[0]])[crews[1]]

    def _needed(self, kind: str, options: Options, amount: float) -> list[Needed]:
        labels = self.pools[kind].labels if kind in self.pools else {}
        return [tuple((labels.get(name, name), amount) for name in names if amount) for names in options]


def _only_crew(pool: Pool, sizes: Column) -> str | None:
    """The crew that a column of numbers counts: the one that its header names, or the only one."""
    listed = [name for name in pool.names.exact if name not in pool.away]
    return next((name for name in listed if len(listed) == 1 or name == pool.names.find(sizes.name)), None)


def _one(column: Column) -> str:
    row = int(column.empty.argmin())
    return f"{str(column.cell(row))!r} in {column.where(row)}"


def _says_nobody(cell: Any) -> bool:
    return cell in (0, "0") or is_word(cell, "words", "nobody")


def _says_any(cell: Any, pool: Pool) -> bool:
    return (cell == "*" or is_word(cell, "words", "all")) and not pool.knows(cell)
