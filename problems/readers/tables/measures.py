"""What a number measures: a time for a lot, a time for some pieces, or pieces in a time."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from problems.readers.tables.vocabulary import class_of, is_word, split_words, squash, unit_named, words

LOT = 0.0  # The `pieces` of a time that is the same for any quantity.


class Measure(NamedTuple):
    """What a header or a cell says of its numbers. What it leaves unsaid is None.

    Attributes
    ----------
    unit
        ``seconds``, ``minutes``, ``hours`` or ``days``.
    pieces
        How many pieces the time is for, or `LOT`.
    is_rate
        Whether the number counts pieces in one `unit`.
    """

    unit: str | None = None
    pieces: float | None = None
    is_rate: bool = False


@lru_cache(maxsize=4096)
def measure_of_cell(text: str) -> Measure | None:
    """Read a text that is nothing but a measure, such as h, min/pc, per lot, h/100 or pcs/h."""
    named = split_words(text)
    measure = _ratio(named) or Measure(next(filter(None, map(unit_named, named)), None), _pieces(named))
    unknown = [word for word in named if not (unit_named(word) or word.isdecimal() or class_of(word, "measures"))]
    is_glued = measure.is_rate and len(named) == 1
    return measure if measure != Measure() and (is_glued or len(unknown) <= measure.is_rate) else None


@lru_cache(maxsize=4096)
def measure_of_header(header: str) -> Measure:
    if re.search(r"\w:\w", header):  # Such as h:mm.
        return Measure()
    unit, ratio = unit_of(header), _ratio(split_words(header))
    return Measure(unit) if ratio is None else ratio._replace(unit=ratio.unit if ratio.is_rate else unit or ratio.unit)


def unit_of(header: str) -> str | None:
    """The unit of time that a header names: in brackets, at its end, before "per piece", or spelt out anywhere."""
    named = split_words(header)
    bracketed = split_words(" ".join(re.findall(r"[(\[\uff08](.*?)[)\]\uff09]", header)))
    before_each = [word for word, after in pairwise(named) if class_of(after, "measures")]
    spelt_out = [word for word in named if is_word(word, "words", "plural_units")]
    for word in (*bracketed[:1], *named[-1:], *before_each, *spelt_out):
        if unit := unit_named(word):
            return unit
    glued = (word for word in words("units") if not word.isascii() and squash(header).endswith(word))
    return unit_named(next(glued, ""))


def amount_unit(text: str) -> str | None:
    """The unit of weight, volume or length that a header or a suffix counts in, before any "per"."""
    named = split_words(text)
    per = next((at for at, word in enumerate(named) if is_word(word, "measures", "per")), len(named))
    return next(filter(None, (class_of(word, "amounts") for word in reversed(named[:per]))), None)


def _ratio(named: list[str]) -> Measure | None:
    """The measure of some words that have a "per" among them, or an abbreviation such as UPH."""
    if unit := next(filter(None, (class_of(word, "rates") for word in named)), None):
        return Measure(unit, is_rate=True)
    for at in (at for at, word in enumerate(named[:-1]) if is_word(word, "measures", "per")):
        above, below = next(filter(None, map(unit_named, reversed(named[:at]))), None), named[at + 1 :]
        if (unit := unit_named(below[0])) and (above is None or class_of(named[at - 1], "amounts")):
            return Measure(unit, is_rate=True)
        if (pieces := _pieces(below[:1])) is not None:
            return Measure(above, pieces)
    return None


def _pieces(named: list[str]) -> float | None:
    for word in named:
        if word.isdecimal() and int(word):
            return float(word)
        if (kind := class_of(word, "measures")) in ("piece", "lot"):
            return 1.0 if kind == "piece" else LOT
    return None
