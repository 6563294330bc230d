"""Files and data frames that hold a shop as a table."""

import re

from problems.readers.shop_layouts import KINDS
from problems.readers.source import Source
from problems.readers.tables.grids import Grid, best_delimiter, grids_of
from problems.readers.tables.matrices import read_matrices
from problems.readers.tables.operations import read_operations
from problems.readers.tables.roles import SHOP_ROLES, Roles
from problems.shop.model import Shop

REQUIRED = ("job", "machine", "duration")


def is_table(source: Source) -> bool:
    """Text that has a header, or that at least has delimiters where a benchmark file has rows of numbers."""
    start = source.text[:100_000]
    if source.columns:
        return True
    if re.search(r"^\s*(nb|number) of jobs\s*,|^\s*instance \S+\s*$", start, re.IGNORECASE | re.MULTILINE):
        return False
    lines = [line for line in map(str.strip, start.split("\n")[:60]) if line and line[0] not in "#!"]
    if lines and re.fullmatch(r"\d+(\s+\d+)?\s*(#.*)?", lines[0]):
        return False
    delimited = sum(bool(re.search(r"[,;|]|[^\d\s.]\t", line)) for line in lines) > len(lines) / 2
    return delimited or best_delimiter(source, _roles(source).score)[0] >= 2


def read_table(source: Source) -> Shop:
    return read_grids(source, grids_of(source, _roles(source).score), source.stem)


def read_grids(source: Source, grids: list[Grid], name: str) -> Shop:
    source.expect(*KINDS)
    roles, kind = _roles(source), KINDS[source.shop_kind or "jobshop"]
    if not grids:
        raise source.error("the workbook has no sheet")
    scores = [roles.header(grid)[0] for grid in grids]
    tables = {grid.sheet or name: grid for grid, score in zip(grids, scores, strict=True) if score == len(REQUIRED)}
    if tables:
        grid = source.choose(tables)
        return read_operations(grid, roles, kind, grid.sheet if len(tables) > 1 else name)
    if len(grids) > 1 and max(scores) < 2 and not source.columns and (shop := read_matrices(grids, kind, name)):
        return shop
    return read_operations(grids[scores.index(max(scores))], roles, kind, name)  # For its complaint.


def _roles(source: Source) -> Roles:
    return Roles(SHOP_ROLES, REQUIRED, source.columns)
