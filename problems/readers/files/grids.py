"""The sheets of a file of any format."""

from collections.abc import Callable, Sequence
from typing import Any

from problems.readers.files.delimited import best_delimiter, delimited_grid
from problems.readers.files.frames import parquet_grid
from problems.readers.files.spreadsheets import spreadsheet_grids
from problems.readers.source import Source
from problems.readers.tables.grid import Grid


def is_binary(source: Source) -> bool:
    return source.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"))


def grids_of(source: Source, score: Callable[[Sequence[Any]], int]) -> list[Grid]:
    """Return a file's sheets. `score` says how much a row looks like the header, which settles the delimiter."""
    if source.data.startswith(b"PAR1"):
        return [parquet_grid(source.data)]
    if is_binary(source):
        return spreadsheet_grids(source.data)
    return [delimited_grid(source, best_delimiter(source, score)[1])]
