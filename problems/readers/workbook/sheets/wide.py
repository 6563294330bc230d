"""Tables with a column for each machine, whose cells mark or time what it can do."""

import re

import numpy as np

from problems.readers.tables.cells import Column
from problems.readers.tables.kinds import holds_marks, is_nothing, kind_of, mark_of
from problems.readers.tables.measures import measure_of_cell, measure_of_header
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import is_harmless
from problems.readers.tables.vocabulary import is_word, sheet_roles
from problems.readers.workbook.numbering import BY_ROW
from problems.readers.workbook.references import stem
from problems.readers.workbook.sheets.schema import RUN_TIMES

KEYS = {"job", "product", "step"}


def gather_machines(sheet: Sheet, rows: str | None) -> None:
    """Give a sheet without a column of machines one, from the headers of its marks or its times.

    `rows` says whether a row's machines are its ``steps`` or its ``alternatives``, if that is known.
    """
    if "machine" in sheet.columns:
        return
    is_said = rows == "alternatives" or "eligibility" in sheet_roles(sheet.grid.sheet)
    free = [column for column in sheet.others if column.name not in sheet.explained]
    free = [column for column in free if not is_harmless(column.name, "certain")]
    marked = [column for column in free if holds_marks(column)]
    timed = [column for column in free if kind_of(column) in ("number", "clock", "empty")]
    is_bare = sheet.columns.keys() <= KEYS and len(marked) == len(free)
    are_alike = len({stem(column.name) for column in marked}) == 1
    if len(marked) > 1 and len(marked) >= len(timed) and (is_said or is_bare or are_alike):
        _list_the_marked(sheet, marked)
    elif len(timed) > 1 and (is_said or rows) and sheet.columns.keys().isdisjoint(RUN_TIMES):
        with_units = [column for column in timed if _measure_in(column.name)]
        _give_each_time_a_row(sheet, with_units if len(with_units) > 1 else timed, are_steps=not is_said)


def _list_the_marked(sheet: Sheet, marked: list[Column]) -> None:
    names, marks = np.array([column.name for column in marked]), np.array([c.test(mark_of) for c in marked]).T
    cells = [tuple(names[row].tolist()) or None for row in marks]
    sheet.columns["machine"] = Column("the marked columns", cells, marked[0].where, sheet.grid.style)
    sheet.others = [column for column in sheet.others if column not in marked]


def _give_each_time_a_row(sheet: Sheet, timed: list[Column], are_steps: bool) -> None:
    """An empty cell, or 0, is a machine that cannot do the job. The sheet's name may give the unit, or say rates."""
    able = np.array([column.test(lambda value: value and not is_nothing(value)) for column in timed]).T
    timed[0].refuse(able.sum(axis=1) == 0, "begins a row with no time for any machine")
    (rows, ats), style = np.nonzero(able), sheet.grid.style
    places = list(zip(rows.tolist(), ats.tolist(), strict=True))

    def where(row: int) -> str:
        return timed[places[row][1]].where(places[row][0])

    sheet.others = [column for column in sheet.others if column not in timed]
    sheet.keep(rows)
    sheet.columns.setdefault("step", Column(BY_ROW, (ats if are_steps else rows).tolist(), where, style))
    measures = [_measure_in(column.name) for column in timed]
    names = [column.name.removesuffix(own).strip() for column, own in zip(timed, measures, strict=True)]
    sheet.columns["machine"] = Column("the columns", [names[at] for _, at in places], where, style)
    if all(measures):
        sheet.columns["basis"] = Column("the headers", [measures[at][1:-1] for _, at in places], where, style)
    title, measure = sheet.grid.sheet, measure_of_header(sheet.grid.sheet)
    role = "rate" if measure.is_rate or is_word(title.removesuffix("s"), "columns", "rate") else "duration"
    sheet.columns[role] = Column(title or "the cells", [timed[at].cell(row) for row, at in places], where, style)


def _measure_in(header: str) -> str:
    """The end of a header such as Mixer (min), with its brackets."""
    found = re.search(r"[(\[]([^(\[]*)[)\]]$", header)
    return found[0] if found and measure_of_cell(found[1]) else ""
