"""Which column serves as what."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from problems.errors import InputError, suggestion
from problems.readers.tables.cells import clean
from problems.readers.tables.grid import PREAMBLE, Grid
from problems.readers.tables.vocabulary import spellings, squash

WIDEST = 2000  # Columns among which a role is looked for.
# A column that is named for one of these may keep its usual role too.
SHARING = ("family", "weight", "calendar", "crew", "setup-crew", "tool")


class Roles:
    """Finds a table's header and its columns.

    Parameters
    ----------
    patterns
        For each role, what its squashed header may look like. Of several patterns, the first that fits counts.
    required
        The roles that make a table. Of a tuple of roles, any one will do.
    chosen
        The columns that the user has named. An empty name says that no column has that role.
    """

    def __init__(
        self,
        patterns: Mapping[str, str | Sequence[str]],
        required: Sequence[str | tuple[str, ...]],
        chosen: Mapping[str, str],
    ) -> None:
        self.patterns = {role: [given] if isinstance(given, str) else given for role, given in patterns.items()}
        self.required = [(need,) if isinstance(need, str) else need for need in required]
        self.chosen = {role: name for role, name in chosen.items() if role in patterns}

    def candidates(self, names: Sequence[str], role: str) -> list[int]:
        """A column that was named for a role may be on another sheet, so this one's own still count without it."""
        if (named := self.named(names, role)) or self.chosen.get(role) == "":
            return named
        taken = {squash(name) for other, name in self.chosen.items() if other not in SHARING}
        shared = {squash(name) for other, name in self.chosen.items() if other in SHARING}
        for barred in (taken | shared, taken) if shared else (taken,):
            free = [(at, name) for at, name in enumerate(names) if name and squash(name[:80]) not in barred]
            for pattern in self.patterns[role]:
                if found := [at for at, name in free if fits(name, pattern)]:
                    return found
        return []

    def named(self, names: Sequence[str], role: str) -> list[int]:
        """The columns that the user has named for a role."""
        if not (wanted := self.chosen.get(role)):
            return []
        exact = [at for at, name in enumerate(names) if name == wanted]
        return exact or [at for at, name in enumerate(names) if name and squash(name) == squash(wanted)]

    def is_settled(self, name: str) -> bool:
        """Whether a header fits a role for which the user has named another column, or none."""
        return bool(self.chosen) and not self.chosen.keys().isdisjoint(self.could_be(name))

    def could_be(self, name: str) -> list[str]:
        """The roles that a header fits."""
        return [role for role, tiers in self.patterns.items() if any(fits(name, pattern) for pattern in tiers)]

    def score(self, row: Sequence[Any]) -> int:
        """The number of required roles that a row names."""
        if not self.chosen and not any(isinstance(cell, str) and not cell.isdigit() for cell in row[:WIDEST]):
            return 0
        names = ["" if cell is None else str(cell) for cell in map(clean, row[:WIDEST])]
        return sum(any(self.candidates(names, role) for role in need) for need in self.required)

    def header(self, grid: Grid) -> tuple[int, int]:
        """Return the best score and its row. Among equals it is the first that is filled like a header."""
        best = 0, 0, 0
        for row in range(min(len(grid.rows), 1 if grid.style.typed else PREAMBLE)):
            best = max(best, (self.score(grid.rows[row]), min(3, sum(map(bool, grid.texts(row)))), -row))
            if best[:2] == (len(self.required), 3):
                break
        return best[0], -best[2]

    def found(self, names: Sequence[str]) -> dict[str, list[int]]:
        """Return the candidates for each role that has any."""
        return {role: ats for role in self.patterns if (ats := self.candidates(names[:WIDEST], role))}

    def missing(self, names: Sequence[str]) -> list[str]:
        found = self.found(names)
        return [need[0] for need in self.required if not found.keys() & set(need)]

    def columns(self, grid: Grid, header: int) -> dict[str, list[int]]:
        """As `found`, for a table that must have all that is required."""
        if not grid.rows or not any(names := grid.texts(header)):
            raise InputError("The table is empty.")
        if missing := self.missing(names):
            raise InputError(f"No column was found for the {' and the '.join(missing)}. {listing(names)}")
        return self.found(names)


def fits(header: str, pattern: str) -> bool:
    return any(spelt and _compiled(pattern).fullmatch(spelt) for spelt in spellings(header))


_compiled = cache(re.compile)


def listing(names: Sequence[str]) -> str:
    return f"The columns are: {', '.join(name[:40] for name in names[:40] if name)}."


def no_such_column(name: str, names: Sequence[str]) -> InputError:
    return InputError(f"There is no column {name!r}.{suggestion(name, names)} {listing(names)}")
