"""The sheets of an ods file.

Calamine is not used for these: it tells neither errors nor merged cells, and a far cell makes it abort the process.
"""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from problems.inputs.limits import MAX_CELLS, within
from problems.readers.files.shown import Place, Shown, strays_among
from problems.readers.tables.grid import Grid
from problems.readers.tables.kinds import UNCALCULATED

OFFICE, TABLE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
MOST_REPEATED = 1_000_000  # Cells that one filled cell may stand for.
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_grids(archive: zipfile.ZipFile) -> list[Grid]:
    grids, hidden_styles, sheet = [], set(), _Sheet()
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{TABLE}table-row":
                sheet.add_row(element)
                element.clear()
            elif element.tag == f"{STYLE}style" and any(part.get(f"{TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{STYLE}name"))
            elif element.tag == f"{TABLE}table":
                sheet.shown.is_hidden = element.get(f"{TABLE}style-name") in hidden_styles
                grids.append(sheet.grid(element.get(f"{TABLE}name", "")))
                sheet = _Sheet()
    return grids


class _Sheet:
    """The filled cells of a sheet, as its rows come."""

    def __init__(self) -> None:
        self.cells: dict[Place, Any] = {}
        self.shown, self.height = Shown(), 0

    def add_row(self, row: Element) -> None:
        top, at, filled = self.height, 0, len(self.cells)
        self.height += _count(row, "rows-repeated")
        for cell in row:
            left, at = at, at + _count(cell, "columns-repeated")
            if (value := _value(cell)) is None:
                continue
            within((self.height - top) * (at - left), MOST_REPEATED, "repeats of one cell")
            within(len(self.cells), MAX_CELLS, "cells")
            self.cells.update(dict.fromkeys(product(range(top, self.height), range(left, at)), value))
            last = top + _count(cell, "rows-spanned") - 1, left + _count(cell, "columns-spanned") - 1
            if last != (top, left):
                self.shown.merged.append(((top, left), last))
        if len(self.cells) > filled and row.get(f"{TABLE}visibility", "visible") != "visible":
            self.shown.hidden_rows += range(top, self.height)

    def grid(self, name: str) -> Grid:
        self.shown.strays = strays_among(list(self.cells), name)
        for place in self.shown.strays:
            del self.cells[place]
        rows: list[list[Any]] = [[] for _ in range(1 + max((row for row, _ in self.cells), default=-1))]
        for (row, at), value in self.cells.items():  # Each row's cells come from left to right.
            rows[row] += [*[None] * (at - len(rows[row])), value]
        return self.shown.grid(name, rows)


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{TABLE}number-{what}", 1))


def _value(cell: Element) -> Any:
    match "string" if cell.get(ERROR_TYPE) == "error" else cell.get(f"{OFFICE}value-type"):
        case "float" | "percentage" | "currency":
            return float(cell.attrib[f"{OFFICE}value"])
        case "boolean":
            return cell.get(f"{OFFICE}boolean-value", "").lower() == "true"
        case "date":
            written = cell.attrib[f"{OFFICE}date-value"]
            moment = datetime.fromisoformat(written)
            return moment if "T" in written or ":" in _text(cell) else date.fromisoformat(written)
        case "time" if parts := _LENGTH.fullmatch(cell.get(f"{OFFICE}time-value", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
            return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if parts[1] else 1)
        case None if cell.get(f"{TABLE}formula") and not len(cell):
            return UNCALCULATED
    return _text(cell) or cell.get(f"{OFFICE}string-value") or None


def _text(cell: Element) -> str:
    """A cell's own paragraphs, without those of its comment."""
    return "\n".join("".join(_pieces(paragraph)) for paragraph in cell.iterfind(f"{TEXT}p"))


def _pieces(element: Element) -> Iterator[str]:
    if element.tag == f"{TEXT}s":
        yield " " * min(100, int(element.get(f"{TEXT}c", 1)))
    yield {f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""
