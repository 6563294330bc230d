"""Amounts of a material in one unit, where the components count in grams and the stock in kilograms."""

from collections.abc import Sequence

import numpy as np

from problems.inputs.doubts import doubt
from problems.readers.tables.measures import amount_unit
from problems.readers.tables.numbers import CLOCK, amounts
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.tables.vocabulary import header_pattern, is_word, split_words, squash

# Each unit in the first of those that it can be converted to.
FACTORS = {"g": ("g", 1), "kg": ("g", 1e3), "t": ("g", 1e6), "lb": ("g", 453.59237), "l": ("l", 1), "hl": ("l", 100)}
FACTORS |= {"m": ("m", 1), "km": ("m", 1e3), "ft": ("m", 0.3048)}


class Units:
    """A material has the first unit that is named for it. An amount that names none is taken to be in that."""

    def __init__(self) -> None:
        self.of: dict[str, str] = {}

    def amounts(self, sheet: Sheet, role: str, materials: Sequence[str]) -> np.ndarray:
        """Read a column of amounts, given each row's material. An empty cell is NaN."""
        column = sheet.columns[role]
        values, suffixes = amounts(column)
        column.refuse(np.array([own in (CLOCK, "%") for own in suffixes])[column.codes], "must be an amount, not {}")
        if found := next((own for own in sheet.others if fits(own.name, header_pattern("unit"))), None):
            sheet.adopt("unit", found)
        by_row = sheet.columns["unit"].cells() if "unit" in sheet.columns else [None] * len(sheet)
        in_header = _unit_in(column.name)
        for row, (material, code) in enumerate(zip(materials, column.codes.tolist(), strict=True)):
            unit = _unit(suffixes[code] or by_row[row]) or in_header
            if unit is None or (usual := self.of.setdefault(material, unit)) == unit:
                continue
            (base, factor), (its_base, its_factor) = (FACTORS.get(own, (own, 1)) for own in (unit, usual))
            if base == its_base:
                values[row] *= factor / its_factor
            else:
                taken = f"Amounts in {unit}{sheet.place} are counted as if they were in {usual}, like the stock"
                doubt(taken, "those differ", "convert them")
        return values


def _unit_in(header: str) -> str | None:
    """As in "kg per piece" and "Quantity per piece (kg)", but not "Quantity per kg"."""
    named = split_words(header)
    may_end_in_it = len(named) > 1 and not is_word(named[-2], "measures", "per")
    return amount_unit(header) or (amount_unit(named[-1]) if may_end_in_it else None)


def _unit(text: object) -> str | None:
    if text is None or text == "":
        return None
    return "pieces" if is_word(text, "measures", "piece") else amount_unit(str(text)) or squash(str(text)) or None
