"""Changeovers, as a list or as a square matrix."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from problems.errors import InputError
from problems.inputs.limits import MAX_CHANGEOVERS, within
from problems.inputs.values import Label
from problems.readers.tables.cells import Column
from problems.readers.tables.grids import Grid
from problems.readers.tables.matrices import Matrix
from problems.readers.tables.vocabulary import unit_of
from problems.readers.workbook.references import Names, complaint, misspelt
from problems.readers.workbook.schema import roles_of
from problems.readers.workbook.sheet import Sheet, open_sheet
from problems.readers.workbook.times import Times
from problems.readers.workbook.work_centres import WorkCentres

Table = dict[str, dict[str, float]]
MOST_COMPARED = 2000  # Families. Looking for slips among them is quadratic.


def is_square(grid: Grid) -> bool:
    """Whether a sheet has mostly the same labels along both edges."""
    matrix = Matrix(grid)
    return matrix.is_labelled and 2 * len(matrix.jobs.keys() & set(matrix.steps.values())) >= max(2, len(matrix.jobs))


def open_changeovers(grid: Grid, chosen: Mapping[str, str]) -> Sheet:
    """A matrix is turned into a list. Its rows are the families that are left, and its columns those that come."""
    if roles_of("changeovers", chosen).header(grid)[0] == 3 or not is_square(grid):
        return open_sheet("changeovers", grid, chosen)
    matrix = Matrix(grid)
    within(len(matrix.jobs) * len(matrix.steps), MAX_CHANGEOVERS, "pairs of families in changeover tables")
    pairs = [
        (old, at) for old in matrix.jobs for at in matrix.steps if matrix.cell(old, at) not in (None, "-", "x", "X")
    ]
    corner = grid.texts(matrix.header)[matrix.side]

    def column(name: str, cells: list[object], places: list[tuple[int, int]]) -> Column:
        return Column(name, cells, lambda row: grid.address(*places[row]))

    rows = [matrix.jobs[old] for old, _ in pairs]
    ats = [at for _, at in pairs]
    columns = {
        "from": column("the rows", [old for old, _ in pairs], [(row, matrix.side) for row in rows]),
        "to": column("the columns", [matrix.steps[at] for at in ats], [(matrix.header, at) for at in ats]),
        "duration": column(
            corner if unit_of(corner) else grid.sheet,
            [matrix.cell(*pair) for pair in pairs],
            list(zip(rows, ats, strict=True)),
        ),
    }
    return Sheet("changeovers", grid, columns, [])


def read_changeovers(
    sheets: list[Sheet], centres: WorkCentres, times: Times, families: Column | None
) -> dict[Label, Table]:
    """A row for a machine wins over one for its group, and that over one for all."""
    if families is None:
        cure = "Add a column Family, or name one with --column family=NAME"
        raise InputError(f"The sheet {sheets[0].grid.sheet} has changeovers, but no operation has a family. {cure}.")
    used = Names(str(family) for family in families.values if family is not None)
    _refuse_slips(sheets, families, used)
    wanted = {*used.exact, *centres.mounted.values()}
    ranked: dict[Label, list[tuple[int, str, str, float]]] = defaultdict(list)
    for sheet in sheets:
        for role in ("from", "to", "duration"):
            sheet.columns[role].refuse(sheet.columns[role].empty, "is empty")
        old, new = ([used.find(cell) or str(cell) for cell in sheet.columns[role].cells()] for role in ("from", "to"))
        scopes = _scopes(sheet, centres)
        within(sum(map(len, scopes)), MAX_CHANGEOVERS, "changeovers of all machines")
        durations = times.lengths(sheet.columns["duration"], sheet).tolist()
        for scope, left, coming, time in zip(scopes, old, new, durations, strict=True):
            for directness, machine in scope if left in wanted and coming in wanted else ():
                ranked[machine].append((directness, left, coming, time))
    tables: dict[Label, Table] = defaultdict(lambda: defaultdict(dict))
    for machine, entries in ranked.items():
        for _, left, coming, time in sorted(entries, key=lambda entry: entry[0]):
            tables[machine][left][coming] = time
    return tables


def _scopes(sheet: Sheet, centres: WorkCentres) -> list[list[tuple[int, Label]]]:
    """A sheet such as "Changeovers Filler" is for the machine or the group that its name ends in."""
    words = sheet.grid.sheet.replace("_", " ").split()
    for name in (centres.names.find(" ".join(words[at:])) for at in range(1, len(words))):
        if name is not None and sheet.get("machine") is None:
            sheet.notes.append(f"for {name}")
            return [[(1, machine) for machine in centres.members[name]]] * len(sheet)
    return centres.scopes(sheet)


def _refuse_slips(sheets: list[Sheet], families: Column, used: Names) -> None:
    """A family may be listed and not be used, or the other way round. But one that is nearly another is a slip."""
    edges = [sheet.columns[role] for sheet in sheets for role in ("from", "to")]
    listed = Counter(str(cell) for column in edges for cell in column.cells())
    if len(listed) + len(used.exact) > MOST_COMPARED:
        return
    known = Names(listed)
    idle = [name for name in listed if used.find(name) is None]
    rows = Counter(str(cell) for cell in families.cells())
    for code, family in enumerate(families.values):
        if family is not None and known.find(family) is None:
            near = misspelt(str(family), listed)
            if near and (near not in idle or listed[near] >= rows[str(family)]):
                raise complaint(
                    families,
                    code,
                    f"names the family {str(family)!r}, which has no changeovers",
                    f" Did you mean {near}?",
                )
    for column in edges:
        for code, family in enumerate(map(str, column.values)):
            near = misspelt(family, used.exact) if family in idle else None
            if near and (near not in listed or np.count_nonzero(column.codes == code) == listed[family]):
                raise complaint(
                    column, code, f"names the family {family!r}, which no operation has", f" Did you mean {near}?"
                )
