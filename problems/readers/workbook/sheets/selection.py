"""Which rows count: those that ``--where`` keeps, and whose status leaves something to do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.units import counted
from problems.readers.options import ReadingOptions
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import is_null_date
from problems.readers.tables.filters import filtered_columns, wanted_rows
from problems.readers.tables.kinds import holds_marks, mark_of
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import class_of, is_word, split_words
from problems.readers.workbook.sheets.schema import OWNERS, STATE


class Rule(NamedTuple):
    """What a sheet makes of the classes of status. An unknown status is always doubted."""

    over: tuple[str, ...]
    doubted: tuple[str, ...]


RULES = {
    "operations": Rule(("finished", "cancelled"), ("held", "down", "confirmed")),
    "orders": Rule(("finished", "cancelled"), ("held", "down")),
    "downtime": Rule(("cancelled",), ("held",)),
}
OTHER_SHEETS = Rule(("finished", "cancelled", "down"), ("held",))


def select_rows(sheets: Sequence[Sheet], options: ReadingOptions) -> None:
    """Drop the rows that do not count. A machine, crew or tool that is not there keeps its row: steps may name it."""
    for name, wanted in options.where.items():
        matches = [(s, _for_all_steps(s, column)) for s, column in filtered_columns(name.rstrip("!"), sheets)]
        for (sheet, column), kept in wanted_rows(matches, wanted, negated=name.endswith("!")):
            sheet.explained.add(column.name)
            _drop(sheet, ~kept, f"by {column.name}")
    for sheet in sheets:
        if sheet.role == "operations":
            sheet.begun = _begun(sheet)
        if sheet.role == "arrivals":
            _reword_the_status(sheet)
        if sheet.role not in ("machines", "crews", "tools"):
            _drop(sheet, is_over(sheet), "as finished or cancelled")
        _doubt_hidden_rows(sheet, options)


def is_over(sheet: Sheet) -> np.ndarray:
    """Return which rows a status or a mark rules out."""
    sheet.refuse_broken(*(key for key in sheet.columns if key.partition(" ")[0] in STATE))
    over, is_unsaid = np.zeros(len(sheet), np.bool_), np.ones(len(sheet), np.bool_)
    for column in sheet.all("status"):
        over |= _over_by_status(sheet, _for_all_steps(sheet, column))
        is_unsaid &= column.empty
    for column in sheet.all("finished") if sheet.role != "downtime" else _cancellations(sheet):
        over |= _says_over(column)
        is_unsaid &= column.empty
    for column in sheet.all("active"):
        says_no = column.test(lambda value: mark_of(value) is False)
        over |= says_no if says_no.any() else column.empty
    if sheet.role == "operations" and over.any() and (step := sheet.get("step")) and (owner := owner_of(sheet)):
        steps = owner.codes * len(step.values) + step.codes  # A step is over on all its machines.
        over |= is_unsaid & np.isin(steps, steps[over & _is_finished(sheet)])
    return over


def owner_of(sheet: Sheet) -> Column | None:
    return next(filter(None, map(sheet.get, OWNERS)), None)


def _begun(sheet: Sheet) -> set[str]:
    """The jobs of which some step is finished."""
    owner = owner_of(sheet)
    finished = [column.test(lambda value: _class_of(value) == "finished") for column in sheet.all("status")]
    marked = (column for column in sheet.all("finished") if class_of(column.name, "status") != "cancelled")
    finished += map(_says_over, marked)
    return set(map(str, owner.taken(np.flatnonzero(np.any(finished, axis=0))).filled)) if owner and finished else set()


def _says_over(column: Column) -> np.ndarray:
    return column.test(mark_of if holds_marks(column) else lambda day: day and not is_null_date(day))


def _reword_the_status(sheet: Sheet) -> None:
    """A purchase that is shipped has yet to come, and one that is received is over."""
    for role in [role for role in sheet.columns if role.partition(" ")[0] == "status"]:
        sheet.columns[role] = sheet.columns[role].mapped(lambda cell: class_of(cell, "arrival_status") or cell)


def _cancellations(sheet: Sheet) -> list[Column]:
    return [column for column in sheet.all("finished") if class_of(column.name, "status") != "down"]


def _is_finished(sheet: Sheet) -> np.ndarray:
    by_status = [column.test(lambda value: _class_of(value) == "finished") for column in sheet.all("status")]
    return np.any([*by_status, *(~column.empty for column in sheet.all("finished")), np.zeros(len(sheet))], axis=0)


def _over_by_status(sheet: Sheet, column: Column) -> np.ndarray:
    rule = RULES.get(sheet.role, OTHER_SHEETS)
    unclear = [value for value in column.filled if _class_of(value) in (None, *rule.doubted)]
    if unclear and column.name not in sheet.explained:
        taken = f"The rows{sheet.place} with {some([repr(str(v)) for v in unclear])} under {column.name!r} all count"
        cure = f"pass --where {f'{column.name}=VALUE'!r} for each value that does"
        doubt(taken, "some do not", cure)
    if sheet.role in ("operations", "orders") and not any(map(sheet.get, ("done", "left", "remaining", "stage"))):
        begun = int(column.test(lambda value: _class_of(value) == "begun").sum())
        sheet.notes += [f"{counted(begun, 'row')} in progress planned in full"] if begun else []
    is_asked_for = column.name in sheet.explained and len(column.filled) == 1
    return column.test(lambda value: _class_of(value) in rule.over and not is_asked_for)


def _class_of(value: object) -> str | None:
    """An ERP system may list several codes, as in "REL CNF PRT"."""
    if value is None or (found := class_of(value, "status")):
        return None if value is None else found
    parts = [part for part in split_words(str(value)) if not part.isdecimal()]
    if len(parts) == 1 or (str(value).isupper() and all(len(part) in (3, 4) for part in parts) and "not" not in parts):
        classes = {class_of(part, "status") for part in parts}
        return next((kind for kind in ("cancelled", "finished", "held", "begun", "open") if kind in classes), None)
    return None


def _for_all_steps(sheet: Sheet, column: Column) -> Column:
    """A fact about an order may stand on its first row only."""
    if sheet.role != "operations" or (owner := owner_of(sheet)) is None or not (empty := column.empty).any():
        return column
    firsts = np.unique(owner.codes, return_index=True)[1][owner.codes]
    is_about_orders = any(is_word(word, "columns", "job") for word in split_words(column.name))
    is_on_first_rows = np.array_equal(~empty, firsts == np.arange(len(sheet))) and len(column.filled) > 1
    return column.filled_from(firsts) if is_about_orders or is_on_first_rows else column


def _drop(sheet: Sheet, rows: np.ndarray, why: str) -> None:
    if not rows.any():
        return
    if rows.all() and sheet.role in ("operations", "orders"):
        raise InputError(f"Nothing is left to plan: all rows{sheet.place} are left out {why}.")
    if owner := owner_of(sheet):
        sheet.left_out |= {str(owner.values[code]) for code in np.unique(owner.codes[rows]).tolist()}
    sheet.notes.append(f"{counted(int(rows.sum()), 'row')} left out {why}")
    sheet.keep(np.flatnonzero(~rows))


def _doubt_hidden_rows(sheet: Sheet, options: ReadingOptions) -> None:
    hidden = np.intersect1d(sheet.rows, sheet.grid.hidden_rows).astype(int)
    if len(hidden) and not options.where:
        taken = f"The hidden rows {some((hidden + 1).tolist())}{sheet.place} count like any other"
        doubt(taken, "they do not", "delete them or pass --where, and else show them")
