"""Reading problems from files and by built-in name."""

import os
from pathlib import Path

from problems import taillard
from problems.errors import InputError, suggestion, unknown
from problems.problem import Problem
from problems.readers.source import Source
from problems.readers.standard import read_standard

KINDS = ("jobshop",)


def read(source: str | os.PathLike[str], *, problem: str | None = None) -> Problem:
    """Read a problem from a file, or make a built-in one.

    Parameters
    ----------
    source
        A path, or a name from ``ta01`` to ``ta80``. A file of that name comes first.
    problem
        The kind of problem, where the file does not tell.

    Raises
    ------
    InputError
        If the file is missing or malformed. The message names the line.
    """
    if problem is not None and problem not in KINDS:
        raise unknown("kind of problem", problem, KINDS)
    path = Path(source)
    if not path.is_file() and str(source).lower() in taillard.BUILT_IN:
        return taillard.generate(str(source).lower())
    if not path.exists():
        neighbours = [str(entry) for entry in path.parent.glob("*")]
        hint = suggestion(str(source), [*neighbours, *taillard.BUILT_IN])
        raise InputError(f"{source} is neither a file nor a built-in name.{hint}")
    return read_standard(Source.open(path, problem))
