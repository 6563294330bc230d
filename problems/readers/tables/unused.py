"""Accounting for what is not used: each column, sheet and key is known to be harmless, or is a doubt."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.readers.tables.cells import Column, Style
from problems.readers.tables.kinds import SAMPLE, is_nothing, kind_of, kind_of_cell
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import class_of, entry, is_word, split_words, squash, words

MOST_NAMED = 60
UNKNOWN = ""  # The concern about something that may matter, where Skerry cannot say how.

References = Mapping[str, Callable[[Any], bool]]  # By a plural, such as "machines": whether a cell names one.


def doubt_columns(sheet: Sheet, references: References) -> None:
    """Raise one doubt for all of a sheet's unused columns that may bear on the plan."""
    unexplained = (column for column in sheet.others if column.name not in sheet.explained)
    concerns = {column.name: why for column in unexplained if (why := column_concern(column, references)) is not None}
    doubt_unused("column", concerns, "name that with --column ROLE=NAME", sheet.place)


def doubt_keys(entries: Mapping[str, Any]) -> None:
    """Raise one doubt for the unused keys of a JSON record that may bear on the plan."""
    style = Style(typed=True)
    columns = (Column(key, [value], str, style) for key, value in entries.items() if not _is_list_of_names(value))
    concerns = {column.name: why for column in columns if (why := column_concern(column, {})) is not None}
    doubt_unused("key", concerns, "move that into a list of records")


def _is_list_of_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) and kind_of_cell(item) == "text" for item in value)


def doubt_unused(noun: str, concerns: Mapping[str, str], cure: str, place: str = "") -> None:
    """Raise one doubt for some columns, sheets or keys, each given by its name and the concern about it."""
    if not concerns:
        return
    names, is_one = some([repr(name) for name in concerns], MOST_NAMED), len(concerns) == 1
    by_concern = defaultdict(list)
    for name, why in concerns.items():
        by_concern[why.replace("{name}", repr(name))].append(name)
    reasons = [why if is_one or "--" in why else f"{why} ({some(own)})" for why, own in by_concern.items() if why]
    looks = (
        "looks as if it would change the plan, but is" if is_one else "look as if they would change the plan, but are"
    )
    taken = ". ".join([f"The {noun}{'' if is_one else 's'} {names}{place} {looks} ignored", *reasons])
    settled = repr(",".join(concerns)) if len(concerns) <= 4 else "NAME,NAME"
    doubt(taken, f"{'it' if is_one else 'one'} has a role", f"{cure}, and else pass --ignore {settled}")


def column_concern(column: Column, references: References) -> str | None:
    """Say why an unused column may matter, or return None if it is harmless."""
    sample = [value for value in column.filled[:SAMPLE] if not is_nothing(value)]
    if not sample or all(str(value) == "0" for value in column.values):
        return None
    if any(class_of(value, "status") in ("finished", "cancelled", "held", "down") for value in sample):
        return "If {name} says what is still to do, pass --column status={name}"
    if is_harmless(column.name, "certain"):
        return None
    if (why := name_concern(column.name)) is not None:
        return why
    kind = kind_of(column)
    for noun, is_named in references.items() if kind == "text" else ():
        if 2 * sum(map(is_named, sample)) >= len(sample):
            return f"{{name}} names {noun}"
    if kind == "text" or is_harmless(column.name, "likely") or is_identifier(column.name) or _counts_rows(column):
        return None
    return UNKNOWN


def name_concern(name: str) -> str | None:
    """Say why something may matter, by its name alone."""
    for concern in entry("concerns"):
        if _has_any(name, map(squash, concern["words"])) and not (
            concern.get("unless_identifier") and is_identifier(name)
        ):
            return concern.get("why", UNKNOWN)
    return None


def is_harmless(name: str, *grades: str) -> bool:
    is_money = "certain" in grades and bool(re.search("[$€£¥]", name))
    return is_money or any(_has_any(name, words("harmless", grade)) for grade in grades)


def is_identifier(name: str) -> bool:
    return name.endswith("#") or any(is_word(last, "harmless", "identifiers") for last in split_words(name)[-1:])


def _has_any(name: str, wanted: Iterable[str]) -> bool:
    parts, spelt = split_words(name), squash(name[:120])
    return any(word in parts or ((len(word) > 4 or not word.isascii()) and word in spelt) for word in wanted)


def _counts_rows(column: Column) -> bool:
    """Whether it is an unnamed index, such as a data frame writes."""
    if not re.fullmatch(r"column [A-Z]+|Unnamed: \d+", column.name):
        return False
    is_whole = all(str(value).isdecimal() and len(str(value)) < 10 for value in column.values)
    return is_whole and bool(np.all(np.diff([int(value) for value in column.cells()]) > 0))
