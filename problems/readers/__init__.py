"""Reading problems from files and by built-in name."""

import os
from collections.abc import Callable
from pathlib import Path

from problems import taillard
from problems.errors import InputError, suggestion, unknown
from problems.problem import Problem
from problems.readers.json_files import is_json, read_json
from problems.readers.routing_files import is_solomon, is_vrplib, read_solomon, read_vrplib
from problems.readers.shop_files import read_shop_file
from problems.readers.source import Source

KINDS = ("jobshop", "openshop", "vrptw", "production-delivery")

# The first that recognizes a file reads it.
READERS: list[tuple[Callable[[Source], bool], Callable[[Source], Problem]]] = [
    (is_json, read_json),
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
    (lambda source: True, read_shop_file),
]


def read(
    source: str | os.PathLike[str],
    *,
    problem: str | None = None,
    instance: str | int | None = None,
    objective: str | None = None,
    rounding: str | None = None,
) -> Problem:
    """Read a problem from a file, or make a built-in one.

    Parameters
    ----------
    source
        A path, or a name from ``ta01`` to ``ta80`` or ``tai4_4_1`` to ``tai20_20_10``. A file of that name comes first.
    problem
        ``jobshop``, ``openshop``, ``vrptw`` or ``production-delivery``, where the file does not tell.
    instance
        Which one, in a file of several.
    objective, rounding
        For routing: ``distance`` or ``fleet``, and ``exact`` or ``dimacs``.

    Raises
    ------
    InputError
        If the file is missing, malformed or ambiguous. The message names the line.
    """
    if problem is not None and problem not in KINDS:
        raise unknown("kind of problem", problem, KINDS)
    path = Path(source)
    if not path.is_file() and str(source).lower() in taillard.BUILT_IN:
        found: Problem = taillard.generate(str(source).lower())
        if problem not in (None, found.kind):
            raise InputError(f"The built-in {found.name} is of the kind {found.kind}, not {problem}.")
    elif path.exists():
        found = _read(Source.open(path, kind=problem, instance=None if instance is None else str(instance)))
    else:
        hint = suggestion(str(source), [*map(str, path.parent.glob("*")), *taillard.BUILT_IN])
        raise InputError(f"{source} is neither a file nor a built-in name.{hint}")
    return found.configured(objective, rounding)


def _read(source: Source) -> Problem:
    reader = next(reader for recognizes, reader in READERS if recognizes(source))
    try:
        return reader(source)
    except InputError as error:  # A model's complaint does not know the file.
        raise (error if str(error).startswith(str(source.path)) else InputError(f"{source.path}: {error}")) from None
