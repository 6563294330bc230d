"""Every kind of table as a grid of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from problems.readers.tables.cells import Column, Style, clean

PREAMBLE = 200  # Rows within which the header must stand.


@dataclass(eq=False)
class Grid:
    """Rows of cells, of any lengths.

    Attributes
    ----------
    lines
        For text, the line on which each row ends.
    file
        Its name, if it is one of several in a folder.
    is_hidden, hidden_rows
        Whether a spreadsheet does not show the sheet, and which of its rows it does not show.
    """

    rows: Sequence[Sequence[Any]]
    sheet: str = ""
    lines: Sequence[int] | None = None
    style: Style = field(default_factory=Style)
    file: str = ""
    is_hidden: bool = False
    hidden_rows: Sequence[int] = ()

    def address(self, row: int, column: int) -> str:
        if self.style.typed:
            return f"{self.file or self.sheet}, record {row}".removeprefix(", ")
        place = f"line {self.lines[row]}" if self.lines else f"sheet {self.sheet}"
        return f"{self.file}, {place}, cell {letters_of(column)}{row + 1}".removeprefix(", ")

    def texts(self, row: int) -> list[str]:
        return ["" if cell is None else str(cell) for cell in map(clean, self.rows[row])]

    @property
    def is_empty(self) -> bool:
        return not any(any(self.texts(row)) for row in range(len(self.rows)))

    def column(self, header: int, at: int, name: str | None = None) -> Column:
        cells = [row[at] if at < len(row) else None for row in islice(self.rows, header + 1, None)]
        title = self.texts(header)[at] if name is None else name
        return Column(title, cells, lambda row: self.address(header + 1 + row, at), self.style)


def letters_of(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return letters
