"""Which column serves as what."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from problems.errors import InputError, suggestion
from problems.readers.tables.cells import clean
from problems.readers.tables.grids import PREAMBLE, Grid
from problems.readers.tables.vocabulary import squash

WIDEST = 2000  # Columns among which a role is looked for.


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
        tiers = {role: [given] if isinstance(given, str) else given for role, given in patterns.items()}
        self.patterns = {role: [re.compile(pattern) for pattern in listed] for role, listed in tiers.items()}
        self.required = [(need,) if isinstance(need, str) else need for need in required]
        self.chosen = {role: name for role, name in chosen.items() if role in patterns}

    def candidates(self, names: Sequence[str], role: str) -> list[int]:
        """A column that was named for a role may be on another sheet, so this one's own still count without it."""
        if wanted := self.chosen.get(role):
            exact = [at for at, name in enumerate(names) if name == wanted]
            if found := exact or [at for at, name in enumerate(names) if name and squash(name) == squash(wanted)]:
                return found
        elif role in self.chosen:
            return []
        taken = set(map(squash, self.chosen.values()))
        spelt = [(at, squash(name[:80])) for at, name in enumerate(names) if name]
        for pattern in self.patterns[role]:
            if found := [at for at, name in spelt if name not in taken and pattern.fullmatch(name)]:
                return found
        return []

    def score(self, row: Sequence[Any]) -> int:
        """The number of required roles that a row names."""
        if not self.chosen and not any(isinstance(cell, str) and not cell.isdigit() for cell in row[:WIDEST]):
            return 0
        names = ["" if cell is None else str(cell) for cell in map(clean, row[:WIDEST])]
        return sum(any(self.candidates(names, role) for role in need) for need in self.required)

    def header(self, grid: Grid) -> tuple[int, int]:
        """Return the best score and its row. Among equals it is the first that is filled like a header."""
        best = 0, 0, 0
        for row in range(min(len(grid.rows), 1 if grid.typed else PREAMBLE)):
            best = max(best, (self.score(grid.rows[row]), min(3, sum(map(bool, grid.texts(row)))), -row))
            if best[:2] == (len(self.required), 3):
                break
        return best[0], -best[2]

    def found(self, names: Sequence[str]) -> dict[str, list[int]]:
        """Return the candidates for each role that has any."""
        found = {role: ats for role in self.patterns if (ats := self.candidates(names[:WIDEST], role))}
        named = [ats[0] for role, ats in found.items() if squash(names[ats[0]]) == squash(self.chosen.get(role, "?"))]
        if len(set(named)) < len(named):
            raise InputError("One column cannot have two roles.")
        return found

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


def listing(names: Sequence[str]) -> str:
    return f"The columns are: {', '.join(name[:40] for name in names[:40] if name)}."


def no_such_column(name: str, names: Sequence[str]) -> InputError:
    return InputError(f"There is no column {name!r}.{suggestion(name, names)} {listing(names)}")
