"""Every kind of table as a grid of cells."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from problems.errors import InputError
from problems.inputs.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_OPERATIONS, within
from problems.readers.source import Source
from problems.readers.tables.cells import Column, clean

DELIMITERS = ",;\t| "
PREAMBLE = 200  # Rows within which the header must stand.


@dataclass
class Grid:
    """Rows of cells, of any lengths.

    Attributes
    ----------
    lines
        For text, the line on which each row ends.
    typed
        Whether the first row is the header, and text is meant as text: so in data frames, parquet and JSON.
    file
        Its name, if it is one of several in a folder.
    """

    rows: Sequence[Sequence[Any]]
    sheet: str = ""
    lines: Sequence[int] | None = None
    typed: bool = False
    decimal_mark: str | None = "."
    file: str = ""

    def address(self, row: int, column: int) -> str:
        if self.typed:
            return f"{self.file or self.sheet}, record {row}".removeprefix(", ")
        letters = ""
        while column >= 0:
            letters, column = chr(65 + column % 26) + letters, column // 26 - 1
        place = f"line {self.lines[row]}" if self.lines else f"sheet {self.sheet}"
        return f"{self.file}, {place}, cell {letters}{row + 1}".removeprefix(", ")

    def texts(self, row: int) -> list[str]:
        return ["" if cell is None else str(cell) for cell in map(clean, self.rows[row])]

    def column(self, header: int, at: int, name: str | None = None) -> Column:
        cells = [row[at] if at < len(row) else None for row in islice(self.rows, header + 1, None)]
        return Column(
            self.texts(header)[at] if name is None else name, cells, lambda row: self.address(header + 1 + row, at)
        )


def is_binary(source: Source) -> bool:
    return source.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"))


def grids_of(source: Source, score: Callable[[Sequence[Any]], int]) -> list[Grid]:
    """Return a file's sheets. `score` says how much a row looks like the header, which settles the delimiter."""
    if source.data.startswith(b"PAR1"):
        return [_parquet(source)]
    return _workbook(source) if is_binary(source) else [_delimited(source, best_delimiter(source, score)[1])]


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
        options.append(
            (best * (delimiter != " " or best > 2), sum(len(row) > 2 for row in rows) * (delimiter != " "), delimiter)
        )
    found, _, delimiter = max(options, key=lambda option: option[:2])
    return found, delimiter


def _delimited(source: Source, delimiter: str) -> Grid:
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
    return Grid(rows, lines=lines, decimal_mark="," if delimiter == ";" else ".")


def _workbook(source: Source) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        if source.data.startswith(b"PK"):
            _measure(zipfile.ZipFile(io.BytesIO(source.data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        return [Grid(book.get_sheet_by_name(name).to_python(skip_empty_area=False), name) for name in book.sheet_names]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic of the Rust library is no Exception.
        raise InputError(f"This workbook is damaged or has a password ({error}). Save it again as xlsx.") from None


def _measure(archive: zipfile.ZipFile) -> None:
    """A sheet is held as a dense grid, so one stray cell in its far corner would take all memory."""
    within(sum(member.file_size for member in archive.infolist()), MAX_FILE_BYTES, "bytes, unpacked,")
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            width, height = 26, 1
            with archive.open(name) as sheet:
                while chunk := sheet.read(2**22):
                    if wide := set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]*[^/]>', chunk)):
                        width = max(width, *(26 ** len(letters) * (letters[0] - 63) // 26 for letters in wide))
                    height = max([height, *map(int, re.findall(rb'<row r="(\d+)"', chunk)[-1:])])
            within(width * height, MAX_CELLS, "cells, from the first to the last in use,")


def _parquet(source: Source) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(source.data))
        within(file.metadata.num_rows, MAX_OPERATIONS, "rows")
        return frame_grid(file.read())
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"This parquet file is damaged ({error}).") from None


def is_frame(value: Any) -> bool:
    return hasattr(value, "iloc") or hasattr(value, "__arrow_c_stream__") or isinstance(value, list | Mapping)


def frame_grid(frame: Any) -> Grid:
    """Take a pandas, polars or Arrow table, a list of records, or a mapping of columns."""
    if isinstance(frame, list):
        if not all(isinstance(record, Mapping) for record in frame):
            raise InputError(
                "A table as a list must hold one mapping for each operation. For lists of jobs, use JobShop."
            )
        names = list(dict.fromkeys(name for record in frame for name in record))
        columns = [[record.get(name) for record in frame] for name in names]
    elif isinstance(frame, Mapping):
        names, columns = list(frame), [list(c.values()) if isinstance(c, Mapping) else c for c in frame.values()]
        if (
            not all(hasattr(c, "__len__") and not isinstance(c, str) for c in columns)
            or len(set(map(len, columns))) > 1
        ):
            raise InputError("A table as a mapping must hold columns of one length.")
    elif hasattr(frame, "iloc"):
        within(len(frame), MAX_OPERATIONS, "rows")
        frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
        names, columns = (
            list(frame.columns),
            [c.astype(object).where(c.notna(), None).tolist() for _, c in frame.items()],
        )
    else:
        import pyarrow as pa

        table = pa.table(frame)
        within(len(table), MAX_OPERATIONS, "rows")
        names, columns = table.column_names, [column.to_pylist() for column in table.columns]
    return Grid([names, *zip(*columns, strict=True)], typed=True)
