"""Which column serves as what."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from problems.assignments import assignments
from problems.errors import InputError, suggestion, unknown
from problems.readers.tables.cells import clean
from problems.readers.tables.grids import PREAMBLE, Grid

_ID = "(id|no|nr|num|number|name|code|label|ref|idx|index)?"
_UNITS = {
    "h|hr|hrs|hours?": 60.0,
    "m|mins?|minutes?": 1.0,
    "s|secs?|seconds?": 1 / 60,
    "d|days?": 1440.0,
}  # In minutes.
_UNIT = f"(in)?({'|'.join(_UNITS)}|units?|hm+|hhmm|hh?mmss)?"
_RUN = "(process(ing)?|proc|run|cycle|op(eration)?|machin(e|ing)|task|job)?"

# Each pattern is matched against a header's letters and digits alone.
SHOP_ROLES = {
    "job": f"(job|(work|production|shop)?order|part)s?{_ID}",
    "machine": f"(machine|resource|workcent(er|re)|(work)?station)s?{_ID}",
    "duration": f"{_RUN}(durations?|times?|dur|hours|hrs|minutes|mins|seconds){_UNIT}(id)?",
    "step": f"((op(eration)?)?(step|seq(uence)?)|op(eration)?){_ID}",
    "release": f"(job)?(released?|arrival)(date|time|day|at)?s?{_UNIT}(id)?",
}
UNMODELLED = re.compile(
    "^due|due(date|time|at|by|$)|deadline|setup|changeover|quantit|qty|priorit|^prio$|weight|(batch|lot)size"
)


@lru_cache(maxsize=4096)
def squash(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def minutes_per_unit(header: str) -> float | None:
    """The unit that a header ends in, if any."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header).lower())
    return (
        None if ":" in header or not words else next((v for k, v in _UNITS.items() if re.fullmatch(k, words[-1])), None)
    )


def chosen_columns(given: Any) -> dict[str, str]:
    """Read ``--column``: a mapping, or texts of the form ROLE=NAME."""
    given = assignments(given, "column", "ROLE=NAME, such as duration=Minutes")
    chosen = {str(role).strip().lower(): str(name).strip() for role, name in given.items()}
    for role in chosen.keys() - SHOP_ROLES.keys():
        raise unknown("role of a column", role, SHOP_ROLES)
    return chosen


class Roles:
    """Finds a table's header and its columns. An empty name in `chosen` says that no column has that role."""

    def __init__(self, patterns: Mapping[str, str], required: Sequence[str], chosen: Mapping[str, str]) -> None:
        self.patterns = {role: re.compile(pattern) for role, pattern in patterns.items()}
        self.required, self.chosen = required, chosen

    def candidates(self, row: Sequence[Any], role: str) -> list[int]:
        names = [str(clean(cell)) if clean(cell) is not None else "" for cell in row[:2000]]
        if wanted := self.chosen.get(role):
            exact = [at for at, name in enumerate(names) if name == wanted]
            return exact or [at for at, name in enumerate(names) if name and squash(name) == squash(wanted)]
        taken = set(map(squash, self.chosen.values()))
        matching = [at for at, name in enumerate(names) if self.patterns[role].fullmatch(squash(name[:80]))]
        return [] if role in self.chosen else [at for at in matching if squash(names[at]) not in taken]

    def score(self, row: Sequence[Any]) -> int:
        """The number of required roles that a row names."""
        worded = any(isinstance(cell, str) and not cell.isdigit() for cell in row[:2000]) or bool(self.chosen)
        return sum(bool(self.candidates(row, role)) for role in self.required) if worded else 0

    def header(self, grid: Grid) -> tuple[int, int]:
        """Return the best score and its row. Among equals it is the first that is filled like a header."""
        rows = range(min(len(grid.rows), 1 if grid.typed else PREAMBLE))
        ranks = [(self.score(grid.rows[row]), min(3, sum(map(bool, grid.texts(row)))), -row) for row in rows]
        score, _, row = max(ranks, default=(0, 0, 0))
        return score, -row

    def columns(self, grid: Grid, header: int) -> dict[str, list[int]]:
        """Return the candidates for each role that has any."""
        if not grid.rows or not any(names := grid.texts(header)):
            raise InputError("The table is empty.")
        found = {role: ats for role in self.patterns if (ats := self.candidates(grid.rows[header], role))}
        listed = f"The columns are: {', '.join(name[:40] for name in names[:40] if name)}."
        for role, name in self.chosen.items():
            if name and role not in found:
                raise InputError(f"There is no column {name!r}.{suggestion(name, names)} {listed}")
        if len({ats[0] for role, ats in found.items() if role in self.chosen}) < sum(map(bool, self.chosen.values())):
            raise InputError("One column cannot have two roles.")
        if missing := [role for role in self.required if role not in found]:
            options = " ".join(f"--column {role}=NAME" for role in missing)
            cure = f" Name it with {options}." if "duration" in self.patterns else ""
            raise InputError(f"No column was found for the {' and the '.join(missing)}. {listed}{cure}")
        return found
