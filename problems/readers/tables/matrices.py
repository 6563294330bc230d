"""A sheet with labels for its rows and its columns."""

from typing import Any

from problems.readers.tables.cells import clean
from problems.readers.tables.grid import Grid


class Matrix:
    """
    Attributes
    ----------
    header, side
        The row and the column that hold the labels.
    jobs, steps
        The row of each label along the side, and the label of each column.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        texts = {row: cells for row in range(len(grid.rows)) if any(cells := grid.texts(row))}
        last = next(reversed(texts.values()), ["empty"])
        self.side = next(at for at, text in enumerate(last) if text)
        # The header is the first row with labels for all columns. A title has just one cell.
        widths = {row: sum(map(bool, cells[self.side + 1 :])) for row, cells in texts.items()}
        self.header = max(widths, key=widths.__getitem__, default=0)
        head, body = texts.get(self.header, []), [row for row in texts if row > self.header]
        self.steps = {at: text for at, text in enumerate(head) if text and at > self.side}
        self.jobs = {"".join(texts[row][self.side : self.side + 1]): row for row in body}
        self.is_labelled = bool(self.steps and self.jobs) and "" not in self.jobs and len(self.jobs) == len(body)
        if self.is_labelled and head[self.side].isdigit():  # A number in the corner is data.
            self.is_labelled = False

    def cell(self, job: str, at: int) -> Any:
        cells = self.grid.rows[self.jobs[job]]
        return clean(cells[at]) if at < len(cells) else None
