"""A table's columns, without what stands around and between its rows: titles, units, repeated headers and footers."""

import re
from functools import cache, partial
from operator import eq
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt
from problems.readers.tables.grid import Grid, letters_of
from problems.readers.tables.kinds import FIGURES, is_dash, kind_of_cell
from problems.readers.tables.measures import amount_unit, measure_of_cell
from problems.readers.tables.roles import Roles
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import any_of, entry, is_word, squash


def open_body(role: str, grid: Grid, header: int, roles: Roles | None = None) -> Sheet:
    """Return a sheet in which no column has a role yet. An unnamed column that is filled goes by its letter."""
    _refuse_overflow(grid, header)
    _doubt_rows_above(grid, header)
    names, (titles, last) = grid.texts(header), _titles(grid, header, roles)
    width = max(map(len, grid.rows))
    titles += [""] * (width - len(titles))
    columns = {at: grid.column(last, at, title or f"column {letters_of(at)}") for at, title in enumerate(titles)}
    sheet = Sheet(role, grid, {}, [column for at, column in columns.items() if titles[at] or column.filled])
    sheet.rows += last + 2 + np.arange(len(sheet))
    repeats = [columns[at].test(partial(eq, name)) for at, name in enumerate(names) if name]
    is_header = np.sum(repeats, axis=0) >= min(2, len(repeats))
    filled = np.array([~column.empty for column in sheet.others])
    is_data = filled.any(axis=0) & ~is_header & ~_footers(sheet, filled)
    sheet.keep(np.flatnonzero(is_data & ~_notes_below(sheet, filled, is_data)))
    return sheet


def _titles(grid: Grid, header: int, roles: Roles | None) -> tuple[list[str], int]:
    """Return the columns' titles, and the last row of them. A second row may hold units, or finer headers."""
    names = grid.texts(header)
    below = [row for row in range(header + 1, min(header + 4, len(grid.rows))) if any(grid.texts(row))]
    if len(below) < 2:
        return names, header
    upper, lower, first = ([*texts, *[""] * len(names)][: len(names)] for texts in (names, *map(grid.texts, below[:2])))
    added = {at: text for at, text in enumerate(lower) if text and text != upper[at] and not is_dash(text)}
    if not any(kind_of_cell(first[at]) in FIGURES for at in added if first[at]):
        return names, header
    if all(map(_is_unit, added.values())):
        units = {at: text for at, text in added.items() if not is_word(text, "words", "formats")}
        units = {at: text for at, text in units.items() if not squash(upper[at]).endswith(squash(text) or "%")}
        return [f"{name} {units.get(at, '')}".strip() for at, name in enumerate(upper)], below[0]
    if roles and any(not upper[at] for at in added) and all(roles.could_be(text) for text in added.values()):
        over = [next(filter(None, reversed(upper[: at + 1])), "") for at in range(len(upper))]
        finer = {at: _joined(text, over[at], roles) for at, text in added.items()}
        return [finer.get(at, name) for at, name in enumerate(upper)], below[0]
    return names, header


def _is_unit(text: str) -> bool:
    is_bracketed = bool(re.fullmatch(r"[(\[].*[)\]]|%", text))
    is_amount = amount_unit(text) is not None and len(text.split()) == 1
    return (
        is_bracketed
        or is_word(text, "words", "formats")
        or (not text[0].isdigit() and (is_amount or bool(measure_of_cell(text))))
    )


def _joined(lower: str, upper: str, roles: Roles) -> str:
    """Setup under Time (h) is the Setup Time (h), and Start under Break is the Break Start."""
    unit = "".join(re.findall(r" [(\[].*[)\]]", upper))
    return next(
        (name for name in (f"{lower} {upper}", f"{upper} {lower}", lower + unit) if roles.could_be(name)), lower
    )


def _refuse_overflow(grid: Grid, header: int) -> None:
    """In text, a cell beyond the header means that one before it was split, as by a bare decimal comma."""
    width = len(grid.rows[header])
    for row in (r for r, cells in enumerate(grid.rows) if len(cells) > width and r > header) if grid.lines else ():
        texts = grid.texts(row)
        if any(texts[width:]) and not texts[0].startswith("#") and not _is_footer(texts[0]):
            cure = "Put quotes round a cell that holds the delimiter"
            raise InputError(f"{grid.address(row, width)} lies beyond the header's columns. {cure}.")


def _doubt_rows_above(grid: Grid, header: int) -> None:
    """A title is harmless. A number in a cell of its own may be a setting, or part of another table."""
    for row in range(header):
        texts = [text for text in grid.texts(row) if text]
        is_title = not texts or texts[0].startswith("#") or _is_footer(texts[0])
        if not is_title and len(texts) > 1 and any(kind_of_cell(text) == "number" for text in texts[1:]):
            taken = f"{grid.address(row, 0)} begins a row above the header, which is ignored: {', '.join(texts)[:80]}"
            return doubt(taken, "it bears on the plan", "move it to a column or a sheet, and else delete it")


def _footers(sheet: Sheet, filled: np.ndarray) -> np.ndarray:
    """The mostly empty rows that begin like the footer of a report, which may come after each of its pages."""
    is_sparse = filled.sum(axis=0) <= max(1, (len(filled) + 1) // 2)
    first, found = filled.argmax(axis=0), np.zeros(len(sheet), np.bool_)
    for at in np.unique(first[is_sparse]).tolist():
        found |= is_sparse & (first == at) & sheet.others[at].test(_is_footer)
    return found


def _notes_below(sheet: Sheet, filled: np.ndarray, is_data: np.ndarray) -> np.ndarray:
    """The sentences that stand alone under a table of several columns."""
    found = np.zeros(len(sheet), np.bool_)
    if not len(full := np.flatnonzero(is_data & (filled.sum(axis=0) > 1))):
        return found
    for row in (full[-1] + 1 + np.flatnonzero(is_data[full[-1] + 1 :])).tolist():
        column, is_set_apart = sheet.others[filled[:, row].argmax()], not is_data[full[-1] : row].all()
        text = str(column.cell(row))
        if len(text.split()) > (2 if is_set_apart else 4) and kind_of_cell(text) == "text" and text[0] != "#":
            taken = f"{column.where(row)} is taken for a note under the table, and ignored: {text[:80]!r}"
            doubt(taken, "it is a row of the table", "fill in its other cells, and else delete it")
            found[row] = True
    return found


def _is_footer(value: Any) -> bool:
    return isinstance(value, str) and bool(_footer_pattern().match(value))


@cache
def _footer_pattern() -> re.Pattern[str]:
    beginnings = any_of(pattern for language in entry("footers").values() for pattern in language)
    return re.compile(rf"\W*{beginnings}|[-=*_]{{6,}}$", re.IGNORECASE)
