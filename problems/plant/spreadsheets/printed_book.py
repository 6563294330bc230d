"""A workbook of plain tables, set up for printing."""

import re
from collections.abc import Sequence
from textwrap import wrap
from typing import Any, NamedTuple

from problems.inputs.units import MINUTES
from problems.plant.description.wall_clock import WallClock
from problems.schedules.files import HIDDEN

NUMBER_FORMATS = {"text": "@", "prose": "@", "number": "General", "hours": "#,##0.0", "date": "ddd yyyy-mm-dd hh:mm"}
WIDEST = 40  # Characters of a column of labels.
LINE_HEIGHT = 15  # Points.


class Column(NamedTuple):
    title: str
    kind: str  # One of the number formats.
    width: int
    cells: Sequence[Any]

    @property
    def is_filled(self) -> bool:
        return any(cell not in (None, "") for cell in self.cells)


def labels(title: str, cells: Sequence[Any], widest: int = WIDEST) -> Column:
    return Column(title, "text", 4 + min(widest, max([len(title) + 2, *(len(str(cell)) for cell in cells)])), cells)


class PrintedBook:
    """Adds sheets to a workbook of XlsxWriter's."""

    def __init__(self, book: Any, name: str, clock: WallClock | None, unit: str | None) -> None:
        self.book, self.name, self.clock, self.unit = book, name, clock, unit
        self.taken = {"history"}  # Excel keeps that name for itself.
        self.formats, self.heads = {}, {}
        for kind, code in NUMBER_FORMATS.items():
            shared = {
                "align": "right" if kind in ("number", "hours") else "left",
                "valign": "top",
                "indent": 1,
                "bottom": 1,
            }
            shared["text_wrap"] = kind == "prose"
            self.formats[kind] = book.add_format(shared | {"num_format": code, "bottom_color": "#d5dbe1"})
            self.heads[kind] = book.add_format(shared | {"bold": True, "bg_color": "#e9edf1"})
        self.title = book.add_format({"bold": True, "font_size": 15})

    def moments(self, title: str, times: Sequence[float | None]) -> Column:
        if (clock := self.clock) is None:
            return Column(f"{title} ({self.unit})" if self.unit else title, "number", len(title) + 14, times)
        return Column(title, "date", 24, [None if time is None else clock.moment(time) for time in times])

    def lengths(self, title: str, lengths: Sequence[float | None], bare_title: str | None = None) -> Column:
        """In hours, if their unit is known. None and 0 are left empty."""
        scale, title = (MINUTES[self.unit] / 60, title) if self.unit else (1, bare_title or title.removesuffix(" (h)"))
        cells = [length * scale if length else None for length in lengths]
        return Column(title, "hours" if self.unit else "number", max(12, len(title) + 5), cells)

    def sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(self._free_name(name))
        sheet.set_landscape()
        sheet.set_paper(9)  # A4, which fits Letter too.
        sheet.set_margins(left=0.4, right=0.4)  # Inches. A wide list is shrunk to fit between them.
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L {self.name[:80].replace('&', '&&')}: &A&RPage &P of &N")
        sheet.hide_gridlines(2)
        return sheet

    def table(self, sheet: Any, top: int, columns: list[Column]) -> None:
        for at, (title, kind, width, cells) in enumerate(columns):
            sheet.write_string(top, at, title, self.heads[kind])
            sheet.set_column(at, at, width, None, {"hidden": title in HIDDEN})
            write, style = sheet.write_datetime if kind == "date" else sheet.write_number, self.formats[kind]
            for row, cell in enumerate(cells, top + 1):
                if cell is None or cell == "":
                    sheet.write_blank(row, at, None, style)
                elif kind in ("text", "prose"):
                    sheet.write_string(row, at, str(cell), style)
                else:
                    write(row, at, cell, style)
                if kind == "prose" and cell and (lines := len(wrap(cell, width))) > 1:
                    sheet.set_row(row, LINE_HEIGHT * lines)  # LibreOffice does not fit the row to its text.

    def listing(self, name: str, columns: list[Column]) -> Any:
        """Add a sheet that is one table, which can be filtered."""
        sheet = self.sheet(name)
        self.table(sheet, 0, columns)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
        return sheet

    def _free_name(self, wanted: str) -> str:
        """Excel allows 31 characters, of which an emoji is two, not all kinds of them, and no name twice."""
        allowed = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ud800-\udfff]", "_", wanted)
        stem = allowed.encode("utf-16-le")[: 2 * 27].decode("utf-16-le", "ignore").strip() or "_"
        name, number = stem, 1
        while name.lower() in self.taken:
            number += 1
            name = f"{stem} {number}"
        self.taken.add(name.lower())
        return name
