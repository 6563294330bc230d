"""Files, folders and data frames that hold a shop or a plant as tables."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from problems.inputs.origin import SheetUse
from problems.problem import Problem
from problems.readers.files.delimited import best_delimiter
from problems.readers.files.frames import frame_grid, is_frame, named_grid
from problems.readers.files.grids import grids_of
from problems.readers.options import ReadingOptions
from problems.readers.routing.customer_tables import customer_roles, read_customers
from problems.readers.source import Source
from problems.readers.tables.unused import UNKNOWN, doubt_unused
from problems.readers.tables.vocabulary import supply_roles
from problems.readers.workbook.assembly import read_sheets
from problems.readers.workbook.sheets.schema import header_score, roles_of

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
DATA_SUFFIXES = (".json", ".xml", ".xlsb", ".db", ".sqlite", ".mdb", ".accdb", ".dbf")  # Not read in a folder.
MOST_FILES = 200


def is_table(source: Source) -> bool:
    """Text that has a header, or that at least has delimiters where a benchmark file has rows of numbers."""
    start = source.text[:100_000]
    if source.options.columns or source.options.queries:
        return True
    if re.search(r"^\s*(nb|number) of jobs\s*,|^\s*instance \S+\s*$", start, re.IGNORECASE | re.MULTILINE):
        return False
    lines = [line for line in map(str.strip, start.split("\n")[:60]) if line and line[0] not in "#!"]
    if lines and re.fullmatch(r"\d+(\s+\d+)?\s*(#.*)?", lines[0]):
        return False
    delimited = sum(bool(re.search(r"[,;|]|[^\d\s.]\t", line)) for line in lines) > len(lines) / 2
    return delimited or best_delimiter(source, roles_of("operations", {}).score)[0] >= 2


def read_table(source: Source) -> Problem:
    if _asks_for_routes(source.options):
        return read_customers(source, grids_of(source, customer_roles(source.options.columns).score))
    return read_sheets(source, grids_of(source, header_score(source.options.columns)), source.stem)


def _asks_for_routes(options: ReadingOptions) -> bool:
    return options.kind == "vrptw" or bool(options.fleet)


def read_folder(folder: Path, options: ReadingOptions) -> Problem:
    """Each file is a sheet of its name, or has sheets of its own."""
    source = Source(folder, b"", options)
    files = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))
    tables = [path for path in files if path.suffix.lower() in TABLE_SUFFIXES]
    if (folder / "run.json").exists():
        raise source.error("this is the folder of a run. To go on with it, use skerry resume")
    if not 0 < len(tables) <= MOST_FILES:
        raise source.error(f"a folder must hold from 1 to {MOST_FILES} tables, such as routings.csv and orders.csv")
    grids = []
    for path in tables:
        file = Source.open(path, options)
        with file.blamed():
            sheets = grids_of(file, header_score(options.columns, [*supply_roles(file.stem), *options.sheets]))
        grids += sheets if len(sheets) > 1 else [replace(grid, sheet=file.stem, file=path.name) for grid in sheets]
    with source.blamed():
        problem = read_sheets(source, grids, folder.resolve().name)
    others = [path for path in files if path not in tables and path.suffix != ".toml"]
    problem.understood += tuple(SheetUse(path.name, None) for path in others)
    data = [path.name for path in others if path.suffix.lower() in DATA_SUFFIXES and not options.ignores(path.name)]
    doubt_unused("file", dict.fromkeys(data, UNKNOWN), "save that as CSV")
    return problem


def read_frames(frames: Any, options: ReadingOptions) -> Problem:
    """One table, or a mapping from the names of sheets to tables."""
    source = Source(Path("table"), b"", options)
    if _asks_for_routes(options):
        return read_customers(source, [frame_grid(frames)])
    if isinstance(frames, Mapping) and frames and all(map(_is_sheet, frames.values())):
        return read_sheets(source, [named_grid(str(name), frame) for name, frame in frames.items()], "tables")
    return read_sheets(source, [frame_grid(frames)], "table")


def _is_sheet(value: Any) -> bool:
    """As opposed to a column."""
    if isinstance(value, list):
        return all(isinstance(record, Mapping) for record in value)
    if isinstance(value, Mapping):
        return all(isinstance(column, list) for column in value.values())
    return is_frame(value) and (hasattr(value, "columns") or hasattr(value, "column_names"))
