"""CSV, and text with other delimiters."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import Any

from problems.inputs.limits import MAX_OPERATIONS, within
from problems.readers.source import Source
from problems.readers.tables.cells import Style
from problems.readers.tables.grid import PREAMBLE, Grid

DELIMITERS = ",;\t| "


def best_delimiter(source: Source, score: Callable[[Sequence[Any]], int]) -> tuple[int, str]:
    """Return the best score of any early line, and the delimiter that gives it."""
    lines = source.text[:100_000].split("\n")[:PREAMBLE]
    options = []
    for delimiter in DELIMITERS:
        rows = [next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True), []) for line in lines]
        best = (
            max(score(row) for row in rows if delimiter != " " or row[:1] != ["#"])
            if len(lines) > 1
            else score(rows[0])
        )
        widths = [sum(len(row) > least for row in rows) * (delimiter != " ") for least in (2, 1)]
        options.append((best * (delimiter != " " or best > 2), widths, delimiter))
    found, _, delimiter = max(options, key=lambda option: option[:2])
    return found, delimiter


def delimited_grid(source: Source, delimiter: str) -> Grid:
    within(source.text.count("\n") - PREAMBLE, MAX_OPERATIONS, "rows")
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True)
    rows, lines = [], []
    try:
        for cells in reader:
            rows.append(tuple(cells))  # The garbage collector soon stops looking at a tuple of strings.
            lines.append(reader.line_num)
    except csv.Error as error:
        raise source.error(f"{error}. Is a quote left open?", lines[-1] + 1 if lines else 1) from None
    if lines and lines[-1] > len(rows):  # Some cell spans lines. If its quote is never closed, it swallows rows.
        for row, line, before in zip(rows, lines, [0, *lines], strict=False):
            if line > before + 1 and any("\n" in cell and cell.count(delimiter) >= len(row) - 1 > 0 for cell in row):
                raise source.error("a quote is left open", before + 1)
    mark, gap = "," if delimiter == ";" else ".", re.escape(delimiter)
    shows_decimals = bool(re.search(rf"{gap}\d+[{mark}]\d\d?({gap}|\r?$)", source.text[:100_000], re.MULTILINE))
    return Grid(rows, lines=lines, style=Style(decimal_mark=mark, shows_decimals=shows_decimals))
