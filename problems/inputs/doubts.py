"""Doubts: where an input can be read in two ways, and the choice could change the plan."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from problems.errors import InputError, SkerryWarning

MOST_NAMED = 8


class Doubt(NamedTuple):
    """A guess that could change the plan. It prints as "`taken`. If `other`, `cure`."

    Attributes
    ----------
    taken
        The reading that was taken.
    other
        The reading that was not.
    cure
        The option that settles it, or else the change to the file.
    """

    taken: str
    other: str
    cure: str

    def __str__(self) -> str:
        return f"{self.taken}. If {self.other}, {self.cure}."

    def to_dict(self) -> dict[str, str]:
        """Return the fields, and the whole sentence as ``message``."""
        return {"message": str(self), **self._asdict()}


class DoubtWarning(SkerryWarning):
    """The warning of a `Doubt`."""


_gathered: ContextVar[list[Doubt] | None] = ContextVar("doubts", default=None)


def doubt(taken: str, other: str, cure: str) -> None:
    """Raise a doubt. While doubts are `gathered`, its warning waits for the others."""
    if (found := _gathered.get()) is None:
        warnings.warn(str(Doubt(taken, other, cure)), DoubtWarning, stacklevel=2)
    elif Doubt(taken, other, cure) not in found:
        found.append(Doubt(taken, other, cure))


@contextmanager
def gathered(strict: bool) -> Iterator[list[Doubt]]:
    """Collect the doubts of a block. At its end they are warned of, or if `strict` they are refused together.

    They are also warned of if the block fails, since a wrong guess may be why.
    """
    found: list[Doubt] = []
    token = _gathered.set(found)
    try:
        yield found
        if strict and found:
            listed, found = found, []
            raise InputError("\n  ".join(["With --strict, each doubt has to be settled:", *map(str, listed)]))
    finally:
        _gathered.reset(token)
        for each in found:
            warnings.warn(str(each), DoubtWarning, stacklevel=4)


def some(names: Sequence[Any], most: int = MOST_NAMED) -> str:
    """Write the first few of some names as a list in words."""
    texts = [str(name)[:60] for name in names[:most]]
    if len(names) > most:
        texts.append(f"{len(names) - most:,} more")
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))
