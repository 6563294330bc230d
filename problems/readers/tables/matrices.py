"""A shop from two sheets, one of machines and one of times, each with labels for its rows and its columns."""

import re
from typing import Any

from problems.errors import InputError
from problems.readers.tables.cells import Column, clean
from problems.readers.tables.grids import Grid
from problems.readers.tables.operations import build_shop
from problems.shop.model import Shop

_TIMES = re.compile("time|duration|minute|hour|process", re.IGNORECASE)
_MACHINES = re.compile("machine|resource|station|cent(er|re)|rout|sequence", re.IGNORECASE)


class Matrix:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        filled = [row for row in range(len(grid.rows)) if any(grid.texts(row))]
        self.side = min((next(at for at, text in enumerate(grid.texts(row)) if text) for row in filled[-1:]), default=0)
        # The header is the first row with labels for the columns. A title has just one cell.
        widest = max((sum(map(bool, grid.texts(row)[self.side + 1 :])) for row in filled), default=0)
        filled = filled[
            next((k for k, row in enumerate(filled) if sum(map(bool, grid.texts(row)[self.side + 1 :])) == widest), 0) :
        ]
        self.steps = (
            {at: text for at, text in enumerate(grid.texts(filled[0])) if text and at > self.side} if filled else {}
        )
        self.jobs = {grid.texts(row)[self.side]: row for row in filled[1:]}
        self.is_labelled = bool(self.steps and self.jobs) and "" not in self.jobs and len(self.jobs) == len(filled) - 1
        if self.is_labelled and grid.texts(filled[0])[self.side].isdigit():  # A number in the corner is data.
            self.is_labelled = False

    def cell(self, job: str, at: int) -> Any:
        return clean(self.grid.rows[self.jobs[job]][at])

    def could_be_machines(self) -> bool:
        """By its cells alone: words, or the numbers of no more machines than there are steps."""
        cells = {str(self.cell(job, at)) for job in self.jobs for at in self.steps} - {"None"}
        return any(text[0].isalpha() for text in cells) or all(
            text.isdigit() and int(text) <= len(self.steps) for text in cells
        )


def read_matrices(grids: list[Grid], kind: type[Shop], name: str) -> Shop | None:
    """Return None unless exactly two sheets are such matrices."""
    matrices = [matrix for matrix in map(Matrix, grids) if matrix.is_labelled]
    if len(matrices) != 2:
        return None
    machines, times = _tell_apart(*matrices)
    for job in machines.jobs.keys() ^ times.jobs.keys():
        raise InputError(f"Job {job} is in only one of the sheets {machines.grid.sheet} and {times.grid.sheet}.")
    if len(machines.steps) != len(times.steps):
        raise InputError(f"The sheets {machines.grid.sheet} and {times.grid.sheet} have different numbers of columns.")
    # Times go with the column of the same label. Under other labels they may go by machine, or else by position.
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
    if not places:
        raise InputError("The two matrices hold no operations.")

    def column(title: str, matrix: Matrix, ats: list[int]) -> Column:
        cells = [matrix.cell(job, at) for (job, _, _), at in zip(places, ats, strict=True)]
        return Column(title, cells, lambda row: matrix.grid.address(matrix.jobs[places[row][0]], ats[row]))

    columns = {
        "job": column("job", machines, [machines.side] * len(places)),
        "machine": column("machine", machines, [at for _, at, _ in places]),
        "duration": column(times.grid.sheet, times, [there for _, _, there in places]),
    }
    shop = build_shop(columns, times.grid, kind, name)
    shop.origin = f"machines = sheet {machines.grid.sheet}; durations = sheet {times.grid.sheet}; a row for each job"
    return shop


def _tell_apart(first: Matrix, second: Matrix) -> tuple[Matrix, Matrix]:
    """Return the machines and the times, by the sheets' names or else by their cells."""
    for says_machines in (
        lambda matrix: not _TIMES.search(matrix.grid.sheet),
        lambda matrix: bool(_MACHINES.search(matrix.grid.sheet)),
        Matrix.could_be_machines,
    ):
        if says_machines(first) != says_machines(second):
            return (first, second) if says_machines(first) else (second, first)
    raise InputError(
        f"Either of {first.grid.sheet} and {second.grid.sheet} could hold the machines. "
        "Name the sheets Machines and Times."
    )
