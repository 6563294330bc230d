"""What kind of thing a cell or a column holds."""

import re
from collections import Counter
from typing import Any

from problems.readers.tables.cells import Column
from problems.readers.tables.dates import looks_like_a_date, spans_of
from problems.readers.tables.measures import amount_unit, measure_of_cell
from problems.readers.tables.numbers import CLOCK, reading_of
from problems.readers.tables.vocabulary import class_of, entry, is_word

UNCALCULATED = "#UNCALCULATED!"  # Stands for a formula that has no value.
FIGURES = ("number", "clock", "date")  # The kinds of cell that no header is.
SAMPLE = 200  # Distinct cells that tell a column's kind.
_ERROR = re.compile(r"#(N/?[AVDB]|[¡¿]?[^\W\d][\w./]*[!?]|#{2,})|Err:\d{3}")
_DASH = re.compile(r"[-\u2010-\u2015\u2212_]{1,5}|\\N|NULL|\(null\)|<NA>|NaN|NaT")


def is_broken(value: Any) -> bool:
    """Whether a cell shows a spreadsheet's error, such as #N/A, in any language."""
    return isinstance(value, str) and value[:1] in "#E" and bool(_ERROR.fullmatch(value))


def is_dash(value: Any) -> bool:
    """Whether a cell says that it is empty, in a way that no name does."""
    return isinstance(value, str) and len(value) < 7 and bool(_DASH.fullmatch(value))


def is_nothing(value: Any) -> bool:
    """Whether a cell says that it is empty, where a number or a date belongs."""
    return is_dash(value) or (isinstance(value, str) and len(value) < 9 and not is_broken(value) and _says_none(value))


def _says_none(text: str) -> bool:
    return not text[0].isdigit() and is_word(text, "words", "none")


def mark_of(value: Any) -> bool | None:
    """Read yes or no, as a word or as a sign. None is neither."""
    if value in entry("signs", "yes"):
        return True
    if value in entry("signs", "no"):
        return False
    return None if (kind := class_of(value, "marks")) is None or value is None else kind == "yes"


def kind_of_cell(value: Any) -> str:
    """``date``, ``clock``, ``number``, ``span``, ``mark``, ``structure`` or ``text``."""
    found, suffix = reading_of(value)
    if found and suffix == CLOCK:
        return "clock"
    if found and (suffix in ("", "%") or measure_of_cell(suffix) or amount_unit(suffix)):
        return "number"
    if looks_like_a_date(value):
        return "date"
    if isinstance(value, tuple) or re.match(r"\[[\[{\d]|\{", str(value)):
        return "structure"
    return "mark" if mark_of(value) is not None else "span" if ":" in str(value) and spans_of(value) else "text"


def kind_of(column: Column) -> str:
    """The kind of most of a column's cells, or ``empty``."""
    sample = [value for value in column.filled[:SAMPLE] if not is_nothing(value) and not is_broken(value)]
    kinds = Counter(map(kind_of_cell, sample))
    return kinds.most_common(1)[0][0] if kinds else "empty"


def holds_marks(column: Column) -> bool:
    """Whether all its cells say yes or no, which 0 and 1 may."""
    filled = [value for value in column.filled[:SAMPLE] if not is_dash(value)]
    return all(mark_of(value) is not None for value in filled)
