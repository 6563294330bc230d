"""Reading problems from files and by built-in name."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from problems.errors import InputError, suggestion, unknown
from problems.problem import Problem
from problems.readers.flexible_files import is_flexible, read_flexible
from problems.readers.json_files import is_json, read_json
from problems.readers.routing_files import is_solomon, is_vrplib, read_solomon, read_vrplib
from problems.readers.shop_files import read_shop_file
from problems.readers.source import Source
from problems.readers.table_files import is_table, read_grids, read_table
from problems.readers.tables.grids import frame_grid, is_binary, is_frame
from problems.readers.tables.roles import chosen_columns
from problems.shop import taillard
from problems.shop.model import JobShop

KINDS = ("jobshop", "openshop", "plant", "vrptw", "production-delivery")
READING = ("problem", "instance", "column", "encoding", "objective", "rounding")  # The options of `read`.

# The first that recognizes a file reads it.
READERS: list[tuple[Callable[[Source], bool], Callable[[Source], Problem]]] = [
    (is_binary, read_table),
    (is_json, read_json),
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
    (is_flexible, read_flexible),
    (is_table, read_table),
    (lambda source: True, read_shop_file),
]


def read(
    source: str | os.PathLike[str] | Any,
    *,
    problem: str | None = None,
    instance: str | int | None = None,
    column: Mapping[str, str] | Sequence[str] | None = None,
    encoding: str | None = None,
    objective: str | None = None,
    rounding: str | None = None,
) -> Problem:
    """Read a problem from a file or a table, or make a built-in one.

    Parameters
    ----------
    source
        A path, or a name from ``ta01`` to ``ta80`` or ``tai4_4_1`` to ``tai20_20_10``. A file of that name comes first.
        Or ``"-"`` for the standard input, or a pandas, polars or Arrow table, or a list of records.
    problem
        ``jobshop``, ``openshop``, ``plant``, ``vrptw`` or ``production-delivery``, where the file does not tell.
    instance
        Which one, in a file of several.
    column
        Which column of a table is the ``job``, ``machine``, ``duration``, ``step`` or ``release``.
    encoding
        The code page of a text file that is not Unicode.
    objective, rounding
        As for `solve`.

    Raises
    ------
    InputError
        If the file is missing, malformed or ambiguous. The message names the line or the cell.
    """
    if problem is not None and problem not in KINDS:
        raise unknown("kind of problem", problem, KINDS)
    options: dict[str, Any] = {"kind": problem, "columns": chosen_columns(column), "encoding": encoding}
    options["instance"] = None if instance is None else str(instance)
    if is_frame(source):
        found: Problem = read_grids(Source(Path("table"), b"", **options), [frame_grid(source)], "table")
    elif not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"Cannot read a problem from {source!r:.60}. Give a path, a built-in name or a table.")
    elif str(source).lower() in taillard.BUILT_IN and not Path(source).is_file():
        found = taillard.generate(str(source).lower())
        if problem not in (None, found.kind) and (problem, found.kind) != ("plant", "jobshop"):
            raise InputError(f"The built-in {found.name} is of the kind {found.kind}, not {problem}.")
    elif str(source) == "-" or os.path.lexists(source):
        file = Source.open(Path(source), **options)
        with file.blamed():
            found = next(reader for recognizes, reader in READERS if recognizes(file))(file)
    else:
        hint = suggestion(str(source), [*map(str, Path(source).parent.glob("*")), *taillard.BUILT_IN])
        raise InputError(f"{source} is neither a file nor a built-in name.{hint}")
    if problem == "plant" and isinstance(found, JobShop):
        found = found.as_plant()
    return found.configured(objective, rounding)
