"""The words of the folder `words`, ready for matching."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

# The English headers of a plain shop. Where one of these fits a role, no other synonym is considered.
_ID = "(id|no|nr|num|number|name|code|label|ref|idx|index)?"
_UNIT = "(in)?(h|hr|hrs|hours?|m|mins?|minutes?|s|secs?|seconds?|d|days?|units?|hm+|hhmm|hh?mmss)?"
_RUN = "(process(ing)?|proc|run|op(eration)?|machin(e|ing)|task|job)?"
PLAIN = {
    "job": f"(job|(work|production|shop)?order|part)s?{_ID}",
    "machine": f"(machine|resource|workcent(er|re)|(work)?station)s?{_ID}",
    "duration": f"{_RUN}(durations?|times?|dur|hours|hrs|minutes|mins|seconds){_UNIT}(id)?",
    "step": f"((op(eration)?)?(step|seq(uence)?)|op(eration)?){_ID}",
    "release": f"(job)?(released?|arrival)(date|time|day|at)?s?{_UNIT}(id)?",
}
# The roles whose headers may name a unit of time, and those whose headers may name one of quantity.
TIMED = (
    "duration",
    "unit-time",
    "cycle",
    "setup",
    "wait",
    "lead",
    "remaining",
    "release",
    "due",
    "arrival",
    "from",
    "to",
    "break",
)
COUNTED = ("quantity", "done", "left", "per", "stock", "received")
# The roles that several columns may have.
SEVERAL = ("wait", "break", "status", "finished", "active", "alternative", "skills")


@lru_cache(maxsize=4096)
def squash(header: str) -> str:
    """Keep the letters and digits alone, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


@lru_cache(maxsize=4096)
def spellings(header: str) -> frozenset[str]:
    """A header squashed, and again with its slash read as "per", or without the table's name before that."""
    table, _, field = header[:80].partition("/")
    is_qualified = class_of(table, "sheets") in ("operations", "orders") and not squash(table).startswith(squash(field))
    return frozenset([squash(header[:80]), squash(header[:80].replace("/", "per")), squash(field * is_qualified)])


def split_words(text: str) -> list[str]:
    """The squashed words and numbers of a text. A capital within a word begins another, and a slash is "per"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)[,.'](?=\d{3})", lambda gap: "" if gap[0] else " ", text[:120])
    named = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", spaced).replace("/", " per "))
    return [squash(word) for word in named]


@cache
def _tables() -> dict[str, Any]:
    found: dict[str, Any] = {}
    for file in files(__package__).joinpath("words").iterdir():
        found |= tomllib.loads(file.read_text("utf-8")) if file.name.endswith(".toml") else {}
    return found


def entry(*path: str) -> Any:
    """What stands under some keys, as it is written."""
    found = _tables()
    for key in path:
        found = found[key]
    return found


@cache
def words(*path: str) -> tuple[str, ...]:
    """The squashed words under some keys, in all their languages."""
    found = entry(*path)
    if isinstance(found, list):
        return tuple(map(squash, found))
    return tuple(word for key in found for word in words(*path, key))


def is_word(value: Any, *path: str) -> bool:
    return value is not None and squash(str(value)[:80]) in words(*path)


def class_of(value: Any, *path: str) -> str | None:
    """The key under which a word stands, among those below some keys."""
    return _classes(*path).get(squash(str(value)[:80]))


@cache
def _classes(*path: str) -> dict[str, str]:
    return {word: key for key in reversed(entry(*path)) for word in words(*path, key)}


def unit_named(word: str) -> str | None:
    """``seconds``, ``minutes``, ``hours`` or ``days``, if a word is one of theirs."""
    return class_of(word, "units")


def languages(key: str) -> list[tuple[str, ...]]:
    """The weekdays or the months, in each language."""
    return [words(key, language) for language in entry(key)]


def any_of(options: Iterable[str]) -> str:
    return f"(?:{'|'.join(options)})"


@cache
def header_pattern(*roles: str) -> str:
    """What the squashed header of a column in one of some roles looks like."""
    names, numbering = any_of(word for role in roles for word in words("columns", role)), any_of(words("numbering"))
    per, piece, lot = (any_of(words("measures", key)) for key in ("per", "piece", "lot"))
    amount = any_of([*words("measures", "piece"), *words("amounts")])
    unit = f"(?:(?:in|en|em)?{any_of([*words('units'), 'hm+', 'hh?mm(?:ss)?'])})"
    each = rf"(?:{per}?(?:{piece}|{per}{amount}|{per}\d+{amount}?))"
    match roles[0]:
        case "rate":
            return f"(?:{names}|{amount})(?:in)?{amount}?{per}{unit}|{names}?{any_of(words('rates'))}"
        case "unit-time":  # Also a plain duration, or a bare unit, with "per piece" behind it.
            plain = any_of([*words("columns", "duration"), *words("columns", "cycle"), "run"])
            return f"{names}s?{unit}?{each}?|{plain}?{unit}{each}{unit}?|{plain}{each}{unit}?|{unit}{names}"
        case "usage":
            return f"(?:{names}(?:in)?{amount}?|{amount})(?:{per}|{each}|{per}{lot}|{per}assembly)?(?:in)?{amount}?"
        case "duration":
            return f"{names}s?{unit}?|(?:{names}{unit}?|{unit}){per}{lot}{unit}?"
        case role if role in TIMED:
            return rf"{names}s?{'[0-9]?' * (role in SEVERAL)}{unit}?"
        case role if role in COUNTED:
            return f"{numbering}?{names}s?(?:{numbering}|(?:in)?{amount})?"
        case role if role in SEVERAL:
            return f"{numbering}?{names}s?{numbering}?[0-9]?"
    return f"{numbering}?{names}s?{numbering}?"


def sheet_roles(name: str) -> dict[str, bool]:
    """The roles that a sheet's name tells, the most telling first, each with whether the name begins with it.

    The name may have further words and numbers, as in "02 machine downtime week 12".
    """
    return _roles_in(name, "sheets")


def supply_roles(name: str) -> dict[str, bool]:
    """The same for the sheets of crews, tools and materials."""
    return _roles_in(name, "supplies")


def _roles_in(name: str, table: str) -> dict[str, bool]:
    parts = [part for part in split_words(name) if not part.isdecimal()]
    found: dict[str, bool] = {}
    for first in range(len(parts)):
        for spelt in ("".join(parts[first:last]) for last in range(len(parts), first, -1)):
            if role := class_of(spelt, table) or class_of(f"{spelt}s", table):
                if spelt == "".join(parts):
                    return {role: True}
                found.setdefault(role, first == 0)
                break
    return {role: found[role] for role in entry(table) if role in found}
