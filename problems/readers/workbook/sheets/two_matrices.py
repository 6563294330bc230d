"""Operations from two sheets, one of machines and one of times, each with labels for its rows and its columns."""

import re

from problems.errors import InputError
from problems.readers.tables.cells import Column
from problems.readers.tables.grid import Grid
from problems.readers.tables.matrices import Matrix
from problems.readers.tables.sheet import Sheet

_TIMES = re.compile("time|duration|minute|hour|process", re.IGNORECASE)
_MACHINES = re.compile("machine|resource|station|cent(er|re)|rout|sequence", re.IGNORECASE)

Place = tuple[str, int, int]  # A job, and its operation's column among the machines and among the times.


def two_matrices(grids: list[Grid]) -> tuple[Sheet, list[Grid]] | None:
    """Return the operations and the two sheets that they come from, or None unless two sheets are such matrices."""
    matrices = [matrix for matrix in map(Matrix, grids) if matrix.is_labelled]
    if len(matrices) > 2:
        matrices = [
            m
            for m in matrices
            if sum(m.jobs.keys() == o.jobs.keys() and len(m.steps) == len(o.steps) for o in matrices) > 1
        ]
    if len(matrices) > 2:
        matrices = [m for m in matrices if _TIMES.search(m.grid.sheet) or _MACHINES.search(m.grid.sheet)]
        matrices = [m for m in matrices if not re.search("set.?up|changeover", m.grid.sheet, re.IGNORECASE)]
    if len(matrices) != 2 or not matrices[0].jobs.keys() & matrices[1].jobs.keys():
        return None
    machines, times = _tell_apart(*matrices)
    places = _places(machines, times)
    columns = {
        "job": _column("the rows", machines, [(job, machines.side) for job, _, _ in places]),
        "machine": _column(machines.grid.sheet, machines, [(job, at) for job, at, _ in places]),
        "duration": _column(times.grid.sheet, times, [(job, at) for job, _, at in places]),
    }
    return Sheet("operations", times.grid, columns), [machines.grid, times.grid]


def one_matrix(grid: Grid) -> Sheet:
    """Times with a row for each job and a column for each machine. An empty cell is a machine that the job skips."""
    times = Matrix(grid)
    places = [(job, at) for job in times.jobs for at in times.steps if times.cell(job, at) is not None]
    columns = {
        "job": _column("the rows", times, [(job, times.side) for job, _ in places]),
        "machine": Column(
            "the columns",
            [times.steps[at] for _, at in places],
            lambda row: grid.address(times.header, places[row][1]),
            grid.style,
        ),
        "duration": _column("the cells", times, places),
    }
    return Sheet("operations", grid, columns)


def _column(title: str, matrix: Matrix, places: list[tuple[str, int]]) -> Column:
    if not places:
        raise InputError("The matrices hold no operations.")
    cells = [matrix.cell(job, at) for job, at in places]
    return Column(
        title, cells, lambda row: matrix.grid.address(matrix.jobs[places[row][0]], places[row][1]), matrix.grid.style
    )


def _places(machines: Matrix, times: Matrix) -> list[Place]:
    """Times go with the column of the same label. Under other labels they may go by machine, or else by position."""
    for job in machines.jobs.keys() ^ times.jobs.keys():
        raise InputError(f"Job {job} is in only one of the sheets {machines.grid.sheet} and {times.grid.sheet}.")
    if len(machines.steps) != len(times.steps):
        raise InputError(f"The sheets {machines.grid.sheet} and {times.grid.sheet} have different numbers of columns.")
    by_label = {label: at for at, label in times.steps.items()}
    same_labels = len(by_label) == len(times.steps) and by_label.keys() == set(machines.steps.values())
    visited = {str(machines.cell(job, at)) for job in machines.jobs for at in machines.steps} - {"None"}
    places = []
    for job in machines.jobs:
        for (at, label), positional in zip(machines.steps.items(), times.steps, strict=True):
            by_machine = by_label.get(str(machines.cell(job, at))) if visited == by_label.keys() else positional
            there = by_label[label] if same_labels else by_machine
            if there is not None and (machines.cell(job, at), times.cell(job, there)) != (None, None):
                places.append((job, at, there))
    return places


def _could_be_machines(matrix: Matrix) -> bool:
    """By its cells alone: words, or the numbers of no more machines than there are steps."""
    cells = {str(matrix.cell(job, at)) for job in matrix.jobs for at in matrix.steps} - {"None"}
    return any(text[0].isalpha() for text in cells) or all(
        text.isdecimal() and int(text) <= len(matrix.steps) for text in cells
    )


def _tell_apart(first: Matrix, second: Matrix) -> tuple[Matrix, Matrix]:
    """Return the machines and the times, by the sheets' names or else by their cells."""
    for says_machines in (
        lambda matrix: not _TIMES.search(matrix.grid.sheet),
        lambda matrix: bool(_MACHINES.search(matrix.grid.sheet)),
        _could_be_machines,
    ):
        if says_machines(first) != says_machines(second):
            return (first, second) if says_machines(first) else (second, first)
    raise InputError(
        f"Either of {first.grid.sheet} and {second.grid.sheet} could hold the machines. "
        "Name the sheets Machines and Times."
    )
