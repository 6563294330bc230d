"""Changeovers as a square matrix, with the families along both edges."""

import re
from typing import Any

from problems.inputs.limits import MAX_CHANGEOVERS, within
from problems.readers.options import ReadingOptions
from problems.readers.tables.cells import Column
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import is_nothing
from problems.readers.tables.matrices import Matrix
from problems.readers.tables.measures import unit_of
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import is_word
from problems.readers.workbook.references import loose


def is_square(grid: Grid) -> bool:
    """Whether a sheet has mostly the same labels along both edges."""
    matrix = Matrix(grid)
    on_both = set(map(loose, matrix.jobs)) & set(map(loose, matrix.steps.values()))
    return matrix.is_labelled and 2 * len(on_both) >= max(2, len(matrix.jobs))


def open_square(grid: Grid, options: ReadingOptions) -> Sheet:
    """Turn a matrix into a list. Its rows are the families that are left, unless its corner says "To / From"."""
    matrix = Matrix(grid)
    within(len(matrix.jobs) * len(matrix.steps), MAX_CHANGEOVERS, "pairs of families in changeover tables")
    pairs = [(label, at) for label in matrix.jobs for at in matrix.steps if _says_something(matrix, label, at)]
    corner = grid.texts(matrix.header)[matrix.side]
    titles = [" ".join(grid.texts(row)).strip() for row in range(matrix.header)]

    def column(name: str, cells: list[Any], places: list[tuple[int, int]]) -> Column:
        return Column(name, cells, lambda row: grid.address(*places[row]), grid.style)

    rows, ats = [matrix.jobs[label] for label, _ in pairs], [at for _, at in pairs]
    down = column("the rows", [label for label, _ in pairs], [(row, matrix.side) for row in rows])
    across = column("the columns", [matrix.steps[at] for at in ats], [(matrix.header, at) for at in ats])
    title = next(filter(unit_of, (corner, grid.sheet, *titles)), grid.sheet)
    times = column(title, [matrix.cell(*pair) for pair in pairs], list(zip(rows, ats, strict=True)))
    times.unit = options.unit_of("changeovers", "duration", title)
    first_word, *further = re.findall(r"\w+", corner) or [""]
    is_turned = is_word(first_word, "columns", "to") and any(is_word(word, "columns", "from") for word in further)
    left, coming = (across, down) if is_turned else (down, across)
    return Sheet("changeovers", grid, {"from": left, "to": coming, "duration": times})


def _says_something(matrix: Matrix, label: str, at: int) -> bool:
    """On the diagonal, an x only crosses the cell out."""
    cell = matrix.cell(label, at)
    is_crossed_out = loose(label) == loose(matrix.steps[at]) and is_word(cell, "words", "forbidden")
    return cell is not None and not is_nothing(cell) and not is_crossed_out
