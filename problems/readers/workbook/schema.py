"""The sheets that a workbook may have, and the roles of their columns."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from problems.readers.tables.roles import Roles
from problems.readers.tables.vocabulary import PLAIN, header_pattern

ORDER_FACTS = ("quantity", "release", "due", "weight", "after")
COLUMNS = {
    "operations": (
        "job",
        "product",
        "step",
        "machine",
        "duration",
        "unit-time",
        "setup",
        "family",
        "wait",
        "unbroken",
        "unit",
        *ORDER_FACTS,
    ),
    "orders": ("job", "product", "family", *ORDER_FACTS),
    "machines": ("machine", "group", "count", "mounted"),
    "shifts": ("machine", "days", "from", "to"),
    "downtime": ("machine", "from", "to"),
    "changeovers": ("machine", "from", "to", "duration"),
}
REQUIRED: dict[str, tuple[str | tuple[str, ...], ...]] = {
    "operations": (("job", "product"), "machine", ("duration", "unit-time")),
    "orders": (("job", "product"),),
    "machines": (("machine", "group"),),
    "shifts": ("from", "to"),
    "downtime": ("from",),
    "changeovers": ("from", "to", "duration"),
}
# What tells a sheet's role where its name does not. The first that fits counts.
TELLING: dict[str, tuple[str | tuple[str, ...], ...]] = {
    "operations": REQUIRED["operations"],
    "shifts": ("days", "from", "to"),
    "changeovers": REQUIRED["changeovers"],
    "orders": (("job", "product"), ORDER_FACTS),
    "machines": ("machine", ("count", "mounted")),
}


@cache
def _patterns(sheet: str) -> dict[str, list[str]]:
    patterns = {role: [*([PLAIN[role]] if role in PLAIN else []), header_pattern(role)] for role in COLUMNS[sheet]}
    if "machine" in patterns:
        patterns["machine"][-1] = header_pattern("machine", "machines")
    if sheet == "changeovers":
        patterns["duration"].append(header_pattern("setup"))
    if sheet in ("shifts", "downtime", "changeovers"):
        patterns["machine"].append(header_pattern("group"))
    if sheet == "orders":
        patterns["job"] = [header_pattern("job"), "id|name"]
    if sheet == "machines":
        patterns["machine"] = [header_pattern("machine"), "id|name"]
    return patterns


def roles_of(sheet: str, chosen: Mapping[str, str], telling: bool = False) -> Roles:
    return Roles(_patterns(sheet), (TELLING if telling else REQUIRED)[sheet], chosen)


def header_score(chosen: Mapping[str, str]) -> Callable[[Sequence[Any]], int]:
    """Return a function that says how much a row looks like the header of any sheet."""
    every = [roles_of(sheet, chosen, telling=sheet in TELLING) for sheet in COLUMNS]

    def score(row: Sequence[Any]) -> int:
        return max(roles.score(row) for roles in every) if len(row) > 1 else 0

    return score
