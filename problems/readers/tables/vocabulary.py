"""The words of `vocabulary.toml`, ready for matching."""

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
_RUN = "(process(ing)?|proc|run|cycle|op(eration)?|machin(e|ing)|task|job)?"
PLAIN = {
    "job": f"(job|(work|production|shop)?order|part)s?{_ID}",
    "machine": f"(machine|resource|workcent(er|re)|(work)?station)s?{_ID}",
    "duration": f"{_RUN}(durations?|times?|dur|hours|hrs|minutes|mins|seconds){_UNIT}(id)?",
    "step": f"((op(eration)?)?(step|seq(uence)?)|op(eration)?){_ID}",
    "release": f"(job)?(released?|arrival)(date|time|day|at)?s?{_UNIT}(id)?",
}
TIMED = ("duration", "unit-time", "setup", "wait", "release", "due", "from", "to")  # Their headers may name a unit.
_EACH = "(per|je|pro|por|par)?(units?|pieces?|pcs?|parts?|each|ea|stk|stuck|ud|un|pz|件)"


@lru_cache(maxsize=4096)
def squash(header: str) -> str:
    """Keep the letters and digits alone, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


@cache
def words(*path: str) -> tuple[str, ...]:
    """The squashed words under some keys of the table, in all their languages."""
    entry = _table()
    for key in path:
        entry = entry[key]
    listed = entry if isinstance(entry, list) else [word for language in entry.values() for word in language]
    return tuple(map(squash, listed))


def languages(key: str) -> list[tuple[str, ...]]:
    """The weekdays or the months, in each language."""
    return [words(key, language) for language in _table()[key]]


def _any(options: Iterable[str]) -> str:
    return f"({'|'.join(options)})"


def header_pattern(*roles: str) -> str:
    """What the squashed header of a column in one of some roles looks like."""
    names, numbering = _any(word for role in roles for word in words("columns", role)), _any(words("numbering"))
    if roles[0] not in TIMED:
        return f"{numbering}?{names}s?{numbering}?"
    unit = f"((in|en|em)?{_any([*words('units'), 'hm+', 'hh?mm(ss)?'])})"
    if roles[0] == "unit-time":  # Also a plain duration, or a bare unit, with "per piece" behind it.
        return f"{names}s?{unit}?({_EACH})?|{_any(words('columns', 'duration'))}?{unit}{_EACH}|{unit}{names}"
    return f"{names}s?{unit}?"


def sheet_role(name: str) -> str | None:
    """The role that a sheet's name tells, which may have a word such as "week 12" behind it."""
    parts = [squash(part) for part in re.split(r"[\W_]+", name)]
    for spelt in ("".join(parts[:length]) for length in range(len(parts), 0, -1)):
        for role in _table()["sheets"]:
            if spelt in words("sheets", role) or f"{spelt}s" in words("sheets", role):
                return role
    return None


def unit_named(word: str) -> str | None:
    """``seconds``, ``minutes``, ``hours`` or ``days``, if a word is one of theirs."""
    return next((unit for unit in _table()["units"] if squash(word) in words("units", unit)), None)


def unit_of(header: str) -> str | None:
    """The unit that a header names: in brackets, at its end, or before "per piece"."""
    if ":" in header:
        return None
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", header)
    bracketed = " ".join(re.findall(r"[(\[\uff08](.*?)[)\]\uff09]", spaced))
    named = re.findall(r"[^\W\d_]+", spaced)
    before_each = [word for word, rest in _with_rests(named) if re.fullmatch(_EACH, squash(rest))]
    for word in (*re.findall(r"[^\W\d_]+", bracketed)[:1], *named[-1:], *before_each):
        if unit := unit_named(word):
            return unit
    glued = (word for word in words("units") if not word.isascii() and squash(header).endswith(word))
    return unit_named(next(glued, ""))


def _with_rests(named: list[str]) -> list[tuple[str, str]]:
    return [(word, "".join(named[at + 1 :])) for at, word in enumerate(named)]


def concern(name: str) -> str | None:
    """Say why a column, a sheet or a key that is not used may matter, if it looks so."""
    spelt = squash(name)
    for feature in _table()["unmodelled"]:
        if any(word in spelt for word in words("unmodelled", feature)):
            return f"Skerry does not model {feature}"
    if any(word in spelt for word in words("suspicious", "priority")):
        return f"1 may be the highest priority or the lowest. If more is more important, pass --column weight={name!r}"
    if any(word in spelt for word in words("suspicious", "others")):
        return "If Skerry has a role for it, name that with --column or --sheet"
    return None
