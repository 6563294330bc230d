"""Operations whose facts stand on several sheets, joined by the columns that those have in common."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

import numpy as np

from problems.inputs.doubts import some
from problems.readers.tables.cells import Column
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.unused import is_identifier
from problems.readers.tables.vocabulary import sheet_roles, squash
from problems.readers.workbook.numbering import BY_ROW
from problems.readers.workbook.references import Names, loose
from problems.readers.workbook.sheets.opening import missing_roles
from problems.readers.workbook.sheets.schema import NEEDS, RUN_TIMES, STATE
from problems.readers.workbook.sheets.selection import owner_of

KEYS = ("job", "product", "step", "machine")
LOOKED_UP = ("family", "setup", "wait", "unbroken", "per", *NEEDS)  # What any sheet may add to operations.
FROM_MACHINES = ("rate", "cycle", "unit-time", "setup")  # What the sheet of machines may add to those without times.

Pair = tuple[Column, Column]


class Join(NamedTuple):
    """A sheet that brings some `roles` to the operations. If it `is_needed`, each of them must find a row there."""

    sheet: Sheet
    roles: list[str]
    is_needed: bool


def completing_joins(operations: Sheet, others: list[Sheet]) -> list[Join] | None:
    """Return the joins that give some operations all that they lack, or None if there are none."""
    trial, joins = copy(operations), list[Join]()
    while missing := missing_roles(trial):
        for other in others:
            wider, roles = copy(trial), _offered(trial, other)
            wider.columns = trial.columns | {role: other.columns[role] for role in roles}
            if len(missing_roles(wider)) < len(missing) and _keys(trial, other):
                trial, joins = wider, [*joins, Join(other, roles, is_needed=True)]
                break
        else:
            return None
    return joins


def lookup_join(operations: Sheet, other: Sheet) -> Join | None:
    """Return the join by which a list of products or the like adds facts, if it has one row for each."""
    roles = [role for role in LOOKED_UP if other.get(role) and not operations.get(role)]
    keys = _keys(operations, other) if roles and other.columns.keys().isdisjoint(("machine", *RUN_TIMES)) else []
    is_unique = keys and len(set(_key_of_rows(theirs for _, theirs in keys))) == len(other)
    return Join(other, roles, is_needed=False) if is_unique else None


def apply(operations: Sheet, join: Join) -> None:
    """Add a sheet's columns to the operations. A row that it gives several machines is repeated for each."""
    other, keys = join.sheet, _keys(operations, join.sheet)
    if not keys:  # Its rows have all been left out.
        raise next(iter(operations.columns.values())).error(0, f"has no row on the sheet {other.grid.sheet}")
    found = defaultdict(list)
    for row, key in enumerate(_key_of_rows(theirs for _, theirs in keys)):
        found[key].append(row)
    matches = [found.get(key, [-1]) for key in _key_of_rows(ours for ours, _ in keys)]
    counts, theirs = np.array([len(rows) for rows in matches]), np.concatenate(matches)
    if join.is_needed:
        keys[0][0].refuse(
            np.array([rows == [-1] for rows in matches]), f"names {{}}, which is not on the sheet {other.grid.sheet}"
        )
    if not {"machine", "step"} & set(join.roles):
        keys[0][0].refuse(counts > 1, f"names {{}}, which has several rows on the sheet {other.grid.sheet}")
    _doubt_a_shared_time(operations, join)
    _doubt_a_shared_need(operations, join)
    if "step" not in (*operations.columns, *join.roles) and counts.max() > 1:
        operations.columns["step"] = Column(BY_ROW, range(len(operations)), keys[0][0].where, other.grid.style)
    for ours, own in keys:
        operations.explained.add(ours.name)
        other.explained.add(own.name)
    operations.keep(np.repeat(np.arange(len(operations)), counts))
    operations.columns |= {role: other.columns[role].taken(theirs) for role in join.roles}
    for role in other.columns.keys() - {*join.roles, *KEYS, *STATE}:
        other.set_aside(role)
    other.notes.append(f"joined by {some([own.name for _, own in keys])}")


def _offered(operations: Sheet, other: Sheet) -> list[str]:
    names = sheet_roles(other.grid.sheet)
    if list(names) == ["orders"]:
        return []
    is_about_machines = other.columns.keys().isdisjoint(KEYS[:3]) and "machines" in names
    roles = [role for role in other.columns if role in FROM_MACHINES or not is_about_machines]
    return [role for role in roles if role not in operations.columns and role not in STATE]


def _keys(ours: Sheet, theirs: Sheet) -> list[Pair]:
    """Pair the columns that have one header or one role, name things, and have some name in common."""
    mine, yours = ([c for c in s.every if is_identifier(c.name) or c in map(s.get, KEYS)] for s in (ours, theirs))
    by_header = [(a, b) for a in mine for b in yours if squash(a.name) == squash(b.name) != "id"]
    by_role = [(a, b) for role in KEYS if (a := ours.get(role)) and (b := theirs.get(role))]
    by_id = [(a, b) for a in mine for b in yours if _refers_to(b, a, ours) or _refers_to(a, b, theirs)]
    pairs: list[Pair] = []
    for a, b in (*by_header, *by_id, *by_role):
        is_new = all(a is not first and b is not second for first, second in pairs)
        if is_new and any(map(Names(b.filled).__contains__, a.filled)):
            pairs.append((a, b))
    return pairs


def _refers_to(column: Column, target: Column, sheet: Sheet) -> bool:
    """Whether a column such as task_id refers to the id of the sheet tasks."""
    return squash(target.name) == "id" and squash(column.name) == f"{squash(sheet.grid.sheet).removesuffix('s')}id"


def _key_of_rows(columns: Iterable[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(column.mapped(loose).cells() for column in columns), strict=True))


def _doubt_a_shared_need(operations: Sheet, join: Join) -> None:
    """A product's mould is hardly held while its pieces are packed."""
    step, owner = operations.get("step"), owner_of(operations)
    has_routes = len(step.filled) > 1 if step else owner is not None and len(owner.filled) < len(operations)
    is_by_step = join.is_needed or join.sheet.columns.keys() & {"step", "machine"}
    for role in (role for role in join.roles if role in NEEDS and has_routes and not is_by_step):
        taken = f"{join.sheet.columns[role].name!r}{join.sheet.place} is taken to hold for each of a job's steps"
        join.sheet.doubt_role(role, taken, "it is for one of them", "move it to the operations")


def _doubt_a_shared_time(operations: Sheet, join: Join) -> None:
    """A time that is given for a job or a product may be that of all its steps together."""
    timed, stepped = (join.sheet, operations) if set(join.roles) & set(RUN_TIMES) else (operations, join.sheet)
    role = next((role for role in RUN_TIMES if role in timed.columns), None)
    is_by_step = timed.columns.keys() & {"step", "machine"} or any(is_identifier(c.name) for c in timed.others)
    if join.is_needed and role and not is_by_step and (step := stepped.get("step")) and len(step.filled) > 1:
        taken = f"{timed.columns[role].name!r}{timed.place} is taken as the time of each of a job's steps"
        timed.doubt_role(role, taken, "it is that of all together", "give each step a time")
