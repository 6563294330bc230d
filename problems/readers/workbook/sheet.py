"""One sheet in its role: its columns, without the rows that hold no data."""

import warnings
from collections.abc import Mapping
from functools import partial
from operator import eq

import numpy as np

from problems.errors import InputError, SkerryWarning
from problems.inputs.origin import SheetUse
from problems.readers.tables.cells import Column
from problems.readers.tables.grids import Grid
from problems.readers.tables.roles import listing
from problems.readers.tables.vocabulary import concern, squash, unit_of, words
from problems.readers.workbook.schema import roles_of
from problems.readers.workbook.steps import is_description

LABELLED = ("job", "product", "machine", "group", "family")


class Sheet:
    """A sheet in its role.

    Attributes
    ----------
    columns
        By role. All have the same rows.
    unused
        The headers of the other columns.
    notes
        What else was understood, in words.
    """

    def __init__(self, role: str, grid: Grid, columns: dict[str, Column], unused: list[str]) -> None:
        self.role, self.grid = role, grid
        self.columns, self.unused = columns, unused
        self.notes: list[str] = []
        self.explained: set[str] = set()  # The unused columns that have had their warning.

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).codes)

    def get(self, role: str) -> Column | None:
        """A column that is empty throughout counts as absent."""
        column = self.columns.get(role)
        return None if column is None or column.empty.all() else column

    def keep(self, rows: np.ndarray) -> None:
        for column in self.columns.values():
            column.keep(rows)

    def set_aside(self, role: str, why: str | None = None) -> None:
        """Leave a column unused after all, with a warning if there is a reason to give."""
        column = self.columns.pop(role)
        self.unused.append(column.name)
        if why:
            warn(f"The column {column.name!r} is ignored. {why}")
            self.explained.add(column.name)

    def use(self) -> SheetUse:
        """Say what was understood, and warn of unused columns that look as if they would change the plan."""
        for name in self.unused:
            if name not in self.explained and (why := concern(name)):
                warn(f"The column {name!r} looks as if it would change the plan, but is ignored. {why}.")
        columns = {role: column.name for role, column in self.columns.items()}
        return SheetUse(self.grid.sheet, self.role, columns, tuple(self.notes), tuple(self.unused))


def warn(message: str) -> None:
    warnings.warn(message, SkerryWarning, stacklevel=2)


def open_sheet(role: str, grid: Grid, chosen: Mapping[str, str]) -> Sheet:
    roles = roles_of(role, chosen)
    header = roles.header(grid)[1]
    names = grid.texts(header)
    if missing := roles.missing(names):
        options = " ".join(f"--column {need}=NAME" for need in missing)
        lacking = (
            f"The sheet {grid.sheet} is that of the {role}, but has no column for {' or '.join(map(repr, missing))}"
        )
        raise InputError(f"{lacking}. {listing(names)} Name it with {options}, or leave it out with --sheet {role}=.")
    _refuse_overflow(grid, header)
    found = _one_role_each(roles.found(names), grid, header, role)
    first = header + 1 if _is_row_of_units(grid, header + 1, found) else header
    titles = [
        f"{name} {unit}".strip() for name, unit in zip(names, [*grid.texts(first), *[""] * len(names)], strict=False)
    ]
    titles = titles if first > header else names
    columns = {
        part: _settle(part, [grid.column(first, at, titles[at]) for at in ats], grid) for part, ats in found.items()
    }
    used = {column.name for column in columns.values()}
    sheet = Sheet(role, grid, columns, [title for title in titles if title and title not in used])
    _drop_other_rows(sheet)
    return sheet


def _one_role_each(found: dict[str, list[int]], grid: Grid, header: int, role: str) -> dict[str, list[int]]:
    """Some headers fit two roles: Part is a job or a product, and Work center a machine or a group."""
    for finer, coarser in (("machine", "group"), ("job", "product")):
        own = [at for at in found.get(finer, []) if at not in found.get(coarser, [])]
        shared = [at for at in found.get(finer, []) if at not in own]
        if own and (finer == "machine" or all(_follows(grid, header, at, own[0]) for at in shared)):
            found[finer] = own
        elif shared:
            found[coarser] = [at for at in found[coarser] if at not in shared]
    taken: set[int] = set()
    for part in found:
        found[part] = [at for at in found[part] if at not in taken]
        taken.update(found[part])
    if role == "operations" and found.get("job") and len(found.get("product", [])) > 1:
        found["product"] = []  # The jobs have routes of their own, so it makes no difference.
    return {part: ats for part, ats in found.items() if ats}


def _follows(grid: Grid, header: int, at: int, leader: int) -> bool:
    """Whether a column has one value for each of another's."""
    own, theirs = (grid.column(header, place).labels(grid.typed)[1] for place in (at, leader))
    both = (own >= 0) & (theirs >= 0)
    return len(np.unique(own[both] * len(theirs) + theirs[both])) == len(np.unique(theirs[both]))


def _is_row_of_units(grid: Grid, row: int, found: dict[str, list[int]]) -> bool:
    if row >= len(grid.rows):
        return False
    texts = [*grid.texts(row), *[""] * len(grid.rows[row - 1])]
    timed = [texts[at] for role in ("duration", "unit-time", "setup") for at in found.get(role, [])]
    return any(unit_of(text) for text in timed) and not any(char.isdigit() for text in timed for char in text)


def _refuse_overflow(grid: Grid, header: int) -> None:
    """In text, a cell beyond the header means that one before it was split, as by a bare decimal comma."""
    width = max(at + 1 for at, name in enumerate(grid.texts(header)) if name)
    for row in (r for r, cells in enumerate(grid.rows) if len(cells) > width and r > header) if grid.lines else ():
        texts = grid.texts(row)
        if any(texts[len(grid.rows[header]) :]) and not texts[0].startswith("#"):
            cure = "Put quotes round a cell that holds the delimiter"
            raise InputError(f"{grid.address(row, len(grid.rows[header]))} lies beyond the header's columns. {cure}.")


def _settle(role: str, columns: list[Column], grid: Grid) -> Column:
    """Choose among columns whose names all fit a role, if the choice makes no difference."""
    columns = [column for column in columns if not column.empty.all()] or columns[:1]
    if role == "step":
        columns = [column for column in columns if not is_description(column)] or columns[:1]
    first = columns[0]
    for other in columns[1:]:
        if role in LABELLED:
            same = np.array_equal(first.labels(grid.typed)[1], other.labels(grid.typed)[1])
        else:
            same = first.values == other.values and np.array_equal(first.codes, other.codes)
        if not same:
            cure = f"Say which, as in --column {role}={first.name!r}"
            first.rival = first.rival or f"Both {first.name!r} and {other.name!r} could be the {role}. {cure}."
    return first


def _drop_other_rows(sheet: Sheet) -> None:
    """Drop empty rows, comments, repeated headers and totals."""
    lead, *others = sheet.columns.values()
    repeated = np.sum([column.test(partial(eq, column.name)) for column in (lead, *others)], axis=0)
    bare = np.all([column.empty for column in others], axis=0) if others else np.ones(len(sheet), np.bool_)
    comments = bare & lead.test(lambda value: str(value).startswith("#"))
    totals = lead.test(lambda value: isinstance(value, str) and squash(value) in words("words", "total"))
    if sheet.role == "operations":
        totals &= sheet.columns["machine"].empty
    if totals.any():
        warn(f"{lead.where(int(totals.argmax()))} begins a row of totals, which is ignored.")
    headers = repeated >= min(2, len(sheet.columns))
    sheet.keep(np.flatnonzero(~(headers | comments | totals | (bare & lead.empty))))
