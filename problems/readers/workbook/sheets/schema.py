"""The sheets that a workbook may have, and the roles of their columns."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import Any

from problems.readers.tables.roles import Roles
from problems.readers.tables.vocabulary import PLAIN, any_of, header_pattern, words

Needs = tuple[str | tuple[str, ...], ...]  # Roles that must all be there. Of a tuple, any one will do.

OWNERS = ("job", "product")
RUN_TIMES = ("duration", "unit-time", "cycle", "rate", "remaining")
STATE = ("status", "finished", "active")
ORDER_FACTS = ("quantity", "release", "due", "weight", "after")
PROGRESS = ("done", "left", "stage", "last-done")
NEEDS = ("crew-size", "crew", "setup-crew", "tool")
CALENDARS = ("shifts", "breaks", "overtime", "downtime")
SUPPLIES = ("crews", "tools", "materials", "arrivals", "components")
_STEP = ("step", "machine", "alternative", *RUN_TIMES, "setup", "family", "wait", "lead", "outside", "unbroken")
_PERIOD = ("machine", "date", "days", "from", "to", "duration", *STATE, "count", "crew", "tool")
_SHIFT = (*_PERIOD, "calendar", "break-from", "break-to", "break")

# Where a header fits two roles of a sheet, it has the first.
COLUMNS = {
    "operations": (*OWNERS, *_STEP, "unit", "basis", "per", "speed", *STATE, *ORDER_FACTS, *PROGRESS, *NEEDS),
    "orders": (*OWNERS, "family", *STATE, *ORDER_FACTS, *PROGRESS),
    "machines": ("count", "machine", "group", "mounted", "speed", "calendar", "release", *STATE),
    "shifts": _SHIFT,
    "overtime": _SHIFT,
    "breaks": _PERIOD,
    "downtime": (*_PERIOD, "unit"),
    "changeovers": ("machine", "from", "to", "duration", "unit", "status"),
    "eligibility": (*OWNERS, "step", "machine", *STATE),
    "crews": ("count", "crew", "skills", "calendar", *STATE),
    "tools": ("count", "tool", *STATE),
    "materials": ("stock", "material"),
    "arrivals": ("date", "quantity", "left", "done", "material", *STATE),
    "components": ("quantity", "material", *OWNERS, "step", "basis", "per", *STATE),
}
REQUIRED: dict[str, Needs] = {
    "operations": (OWNERS, "machine", RUN_TIMES),
    "orders": (OWNERS,),
    "machines": (("machine", "group"),),
    "shifts": (("from", "duration"), ("to", "duration")),
    "overtime": (("date", "days", "from"), ("to", "duration")),
    "breaks": (("from", "duration"), ("to", "duration")),
    "downtime": (("from", "date"),),
    "changeovers": (("from", "to"), "duration"),
    "eligibility": (OWNERS, "machine"),
    "crews": ("crew",),
    "tools": ("tool",),
    "materials": ("material", "stock"),
    "arrivals": ("material", ("quantity", "left"), "date"),
    "components": (OWNERS, "material", "quantity"),
}
# What tells a sheet's role where its name does not. The first that fits counts.
TELLING: dict[str, Needs] = {
    "operations": REQUIRED["operations"],
    "shifts": ("days", "from", "to"),
    "changeovers": ("from", "to", "duration"),
    "orders": (OWNERS, (*ORDER_FACTS, "left")),
    "machines": ("machine", ("count", "mounted")),
}
CREWED: Needs = (OWNERS, "crew", RUN_TIMES)  # Operations that need no machine.
# What finds the header of a sheet that has only a part of the operations.
PARTIAL: Needs = ((*OWNERS, "step"), "machine", RUN_TIMES, ("family", "setup", "wait", "quantity"))

# The kinds of cell that a column must hold to have a role by its header alone.
_FIGURES = ("number", "clock")
HOLDS = {
    "alternative": ("text", "structure"),
    "basis": ("measures",),
    "unit": ("units",),
    "finished": ("marks", "date"),
    "active": ("marks",),
    "outside": ("marks",),
    "date": ("date", "number"),
    "release": ("date", *_FIGURES, "text"),
    "break": (*_FIGURES, "span"),
    **dict.fromkeys(("rate", "per", "speed", "done", "left", "crew-size", "stock"), ("number",)),
    **dict.fromkeys(("crew", "setup-crew", "tool", "skills"), ("text", "number", "structure")),
    **dict.fromkeys(("cycle", "remaining", "lead"), _FIGURES),
}


@cache
def _patterns(sheet: str) -> dict[str, list[str]]:
    """For each role its patterns, the most certain first."""
    patterns = {role: [*([PLAIN[role]] if role in PLAIN else []), header_pattern(role)] for role in COLUMNS[sheet]}
    if sheet in SUPPLIES:
        return patterns | _supply_patterns(sheet)
    if "machine" in patterns:
        patterns["machine"].append(header_pattern("machines"))
    if sheet == "operations":
        patterns["job"].append(last_resort("job"))
        patterns["machine"].append(f"{any_of(words('qualifiers', 'machines'))}.+s")
        patterns["crew"].append(header_pattern("skills"))
        patterns["alternative"] = [header_pattern("alternative", "machines")]
        patterns["rate"].append(any_of(word for word in words("columns", "rate") if word.endswith("rate")))
    elif sheet == "orders":
        patterns["job"] = [header_pattern("job"), "id|name"]
        patterns["job"].append(f"no|nr|number|po{any_of(words('numbering'))}?")
    elif sheet == "machines":
        patterns["machine"] = [header_pattern("machine"), "id|name"]
        patterns["count"].append(f"(no|nr|num|number|n|qty|count|total)(of)?{any_of(words('sheets', 'machines'))}")
    elif sheet == "changeovers":
        patterns["duration"].append(header_pattern("setup"))
        patterns["from"].append("from.+")
        patterns["to"].append("to(?!tal|ol).+")
    elif "days" in patterns:
        patterns["duration"].append(header_pattern("duration", "length"))
        patterns["count"] = [header_pattern("count", "crew-size", "headcount")]
    if "from" in patterns:
        patterns["machine"].append(header_pattern("group"))
    for role in patterns.keys() & {"speed", "release", *(["stage"] if sheet == "orders" else [])}:
        patterns[role].append(guess_pattern(role))
    return patterns


def _supply_patterns(sheet: str) -> dict[str, list[str]]:
    """Item and Material name a product elsewhere, and here mostly what it is made of."""
    count, material = header_pattern("count", "crew-size", "headcount"), [header_pattern("component")]
    material += [header_pattern("material"), header_pattern("child")]
    if sheet in ("crews", "tools"):
        own = f"{header_pattern(sheet[:-1])}|id|name"
        return {"count": [count], sheet[:-1]: [own, header_pattern("skills"), header_pattern("group")]}
    if sheet == "components":
        return {
            "quantity": [f"(?!{header_pattern('child')}$)(?:{header_pattern('usage', 'quantity')})"],
            "material": material,
            "job": [header_pattern("job")],
            "product": [header_pattern("parent"), header_pattern("product")],
            "step": [f"(?!{any_of(words('line_numbers'))}){header_pattern('step')}"],
        }
    material += [header_pattern("product"), "id|name"]
    if sheet == "materials":
        return {"stock": [header_pattern("stock"), header_pattern("quantity")], "material": material}
    dates = [header_pattern("arrival"), header_pattern("due"), header_pattern("date"), header_pattern("release")]
    return {"date": [*dates, PLAIN["duration"], "days?"], "done": [header_pattern("received")], "material": material}


def last_resort(role: str) -> str:
    """The headers that have a role only where no other does."""
    return f"{any_of(words('last_resorts', role))}{any_of(words('numbering'))}?"


def guess_pattern(role: str) -> str:
    """The headers that often mean something else than a role. A bare "available" has no unit spelt out behind it."""
    return f"{any_of(words('guesses', role))}(h|min|s|d|pct|percent)?"


def roles_of(sheet: str, chosen: Mapping[str, str], needs: Needs | None = None) -> Roles:
    return Roles(_patterns(sheet), REQUIRED[sheet] if needs is None else needs, chosen)


def header_score(chosen: Mapping[str, str], supplies: Collection[str] = ()) -> Callable[[Sequence[Any]], int]:
    """Return a function that says how much a row looks like the header of any sheet, or of some `supplies`."""
    sheets = (sheet for sheet in COLUMNS if sheet not in SUPPLIES or sheet in supplies)
    every = [roles_of(sheet, chosen, TELLING.get(sheet)) for sheet in sheets]

    def score(row: Sequence[Any]) -> int:
        return max(roles.score(row) for roles in every) if len(row) > 1 else 0

    return score
