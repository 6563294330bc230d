"""Choosing among the columns whose headers fit a role."""

import numpy as np

from problems.readers.options import ReadingOptions
from problems.readers.tables.cells import Column
from problems.readers.tables.dates import weekday_headers, weekdays_of
from problems.readers.tables.kinds import SAMPLE, holds_marks, is_dash, kind_of
from problems.readers.tables.measures import measure_of_cell
from problems.readers.tables.roles import SHARING, Roles, fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import is_identifier
from problems.readers.tables.vocabulary import SEVERAL, TIMED, is_word, split_words, squash
from problems.readers.workbook.numbering import is_description
from problems.readers.workbook.sheets.schema import HOLDS, NEEDS, last_resort

OWN_NAMES = ("job", "product", "machine", "group", "family", "material")  # A further such column needs no doubt.
LABELLED = (*OWN_NAMES, "crew", "setup-crew", "tool")
DATED = ("from", "to", "release", "due")  # Their date and their time of day may stand in two columns.

Found = dict[str, list[Column]]


def cast(sheet: Sheet, roles: Roles, options: ReadingOptions) -> None:
    """Give roles to the columns of a sheet that has none yet."""
    free = [column for column in sheet.others if not options.ignores(column.name)]
    sheet.explained = {column.name for column in sheet.others if column not in free}
    days = weekday_headers([column.name for column in free]) if "days" in roles.patterns else {}
    by_day = {f"weekday {day}": [free[at]] for day, at in days.items()}
    free = [column for at, column in enumerate(free) if at not in days.values()]
    names = [column.name for column in free]
    chosen = {role: [free[at] for at in ats] for role in roles.patterns if (ats := roles.named(names, role))}
    found = {role: [free[at] for at in ats] for role, ats in roles.found(names).items()}
    found = {role: chosen.get(role) or _able(role, columns, sheet.role) for role, columns in found.items()}
    if sheet.role == "operations" and not found.get("machine"):
        found = _without_machines_as_needs(found, chosen)
    found = _dates_and_times(_one_role_each(found, chosen, sheet.role)) | by_day
    for role, columns in found.items():
        several = columns if role in SEVERAL else [_settled(role, columns)]
        sheet.columns |= {role if at == 1 else f"{role} {at}": column for at, column in enumerate(several, 1)}
        if role in (*OWN_NAMES, "step") or not several[0].rival:
            sheet.explained |= {column.name for column in columns}
    _attach_units(sheet, free)
    for role in chosen.keys() & sheet.columns.keys():
        sheet.columns[role].is_chosen = True
    sheet.others = [column for column in sheet.others if column not in sheet.columns.values()]
    sheet.explained -= {column.name for column in sheet.columns.values()}
    sheet.explained |= {column.name for column in sheet.others if roles.is_settled(column.name)}


def _able(role: str, columns: list[Column], sheet: str) -> list[Column]:
    """Keep the columns whose cells do not speak against a role."""
    if role in TIMED and role not in DATED:  # Run time unit holds no times.
        columns = [column for column in columns if not (column.filled and holds(column, "units"))]
    kinds = ("text", "date") if (sheet, role) == ("downtime", "days") else HOLDS.get(role)
    kinds = ("number",) if role == "count" and sheet != "machines" else kinds
    return columns if kinds is None else [column for column in columns if any(holds(column, kind) for kind in kinds)]


def _without_machines_as_needs(found: Found, chosen: Found) -> Found:
    """In a table with a column of times or marks for each machine, Mould and Die are machines."""
    has_crew = any(kind_of(column) == "text" for column in found.get("crew", []))
    for role in found.keys() & set(NEEDS) - chosen.keys() - ({"crew-size"} if has_crew else set()):
        found[role] = [column for column in found[role] if kind_of(column) != "number" or is_identifier(column.name)]
    return found


def holds(column: Column, kind: str) -> bool:
    """Whether a column holds one kind of cell, or ``marks``, or ``measures``, or such measures as name ``units``."""
    if kind == "marks":
        return holds_marks(column)
    if kind not in ("measures", "units"):
        return kind_of(column) in (kind, "empty")
    texts = [str(value) for value in column.filled[:SAMPLE] if not is_dash(value)]
    measures = [measure for text in texts if (measure := measure_of_cell(text)) and (measure.unit or kind != "units")]
    may_be_metres = {text.lower() for text in texts} <= {"m"}
    return len(measures) == len(texts) and not may_be_metres and kind_of(column) != "number"


def _one_role_each(found: Found, chosen: Found, sheet: str) -> Found:
    """Some headers fit two roles: Part is a job or a product, and Work center a machine or a group."""
    for column in found.get("quantity", []):
        if kind_of(column) == "number" and column in found.get("product", []) and "product" not in chosen:
            found["product"].remove(column)  # Such as Pieces.
    if sheet == "operations" and found.get("product") and "job" not in chosen:
        jobs = found.get("job", [])
        found["job"] = [c for c in jobs if not fits(c.name, last_resort("job")) or _tells_orders_apart(c, found)]
        found["product"] = [
            c for c in found["product"] if c not in found["job"] or not fits(c.name, last_resort("job"))
        ]
    for finer, coarser in (("machine", "group"), ("job", "product")):
        own = [column for column in found.get(finer, []) if column not in found.get(coarser, [])]
        shared = [column for column in found.get(finer, []) if column not in own]
        if own and (finer == "machine" or all(_follows(column, own[0]) for column in shared)):
            found[finer] = own
        elif shared and coarser not in chosen:
            found[coarser] = [column for column in found[coarser] if column not in shared]
    taken: list[Column] = []
    for role in found:
        found[role] = chosen.get(role) or [column for column in found[role] if column not in taken]
        taken += [] if role in SHARING and role in chosen else found[role]
    if sheet == "operations" and found.get("job") and len(found.get("product", [])) > 1:
        found["product"] = []  # The jobs have routes of their own, so it makes no difference.
    return {role: columns for role, columns in found.items() if columns}


def _tells_orders_apart(column: Column, found: Found) -> bool:
    """Whether a column such as Lot or Reference names the orders of a flat table, in which a product recurs."""
    products = [product for product in found["product"] if product is not column]
    if not products or found.keys().isdisjoint(("due", "release")) or is_word(column.name, "measures", "lot"):
        return False
    return _follows(products[0], column) and not _follows(column, products[0])


def _follows(column: Column, leader: Column) -> bool:
    """Whether a column has one value for each of another's."""
    own, theirs = column.labels()[1], leader.labels()[1]
    both = (own >= 0) & (theirs >= 0)
    return len(np.unique(own[both] * len(theirs) + theirs[both])) == len(np.unique(theirs[both]))


def _dates_and_times(found: Found) -> Found:
    """Where a role has a column of dates and one of times of day, the latter gets the role "due-time" or the like."""
    if "days" in found and "date" not in found and kind_of(found["days"][0]) == "date":
        found["date"] = found.pop("days")
    if len(weekdays := found.get("days", [])) > 1:  # Tag is a day in German, and a machine's number in English.
        found["days"] = [column for column in weekdays if all(map(weekdays_of, column.filled))] or weekdays
    for role in found.keys() & set(DATED):
        kinds = [kind_of(column) for column in found[role]]
        if sorted(kinds) == ["clock", "date"]:
            found[role], found[f"{role}-time"] = ([found[role][kinds.index(kind)]] for kind in ("date", "clock"))
    return found


def _attach_units(sheet: Sheet, columns: list[Column]) -> None:
    """One column named Unit is for all of a row's times. Any other column of units is for the time on its left."""
    units = [
        c for c in columns if (c is sheet.columns.get("unit") or c not in sheet.columns.values()) and holds(c, "units")
    ]
    timed = {id(column): role for role, column in sheet.columns.items() if role.partition(" ")[0] in (*TIMED, "rate")}
    for column in units:
        role = timed.get(id(columns[columns.index(column) - 1]))
        is_general = len(units) == 1 and column is sheet.columns.get("unit") and "setup" not in squash(column.name)
        if role and not is_general:
            column.rival = None
            sheet.columns = {key: own for key, own in sheet.columns.items() if own is not column}
            sheet.columns[f"{role}-unit"] = column


def _settled(role: str, columns: list[Column]) -> Column:
    """Choose among columns whose names all fit a role. If the choice makes a difference, the first has a rival."""
    columns = [column for column in columns if column.filled] or columns[:1]
    if role == "step":
        columns = [column for column in columns if not is_description(column)] or columns[:1]
        columns = [column for column in columns if split_words(column.name)[-1:] != ["id"]] or columns
    first = columns[0]
    for other in columns[1:]:
        if role in LABELLED:
            same = np.array_equal(first.labels()[1], other.labels()[1])
        else:
            same = first.values == other.values and np.array_equal(first.codes, other.codes)
        if not same:
            cure = f"Say which, as in --column {role}={first.name!r}"
            first.rival = first.rival or f"Both {first.name!r} and {other.name!r} could be the {role}. {cure}."
    return first
