"""Whether a column numbers the steps of a job, and how."""

import re

import numpy as np

from problems.readers.tables.cells import Column
from problems.readers.tables.numbers import numbers

BY_ROW = "the rows"  # The name of a column of steps that is made up from where they stand.
_NUMBERED = re.compile(r"(\D*?)\s*(\d+)")


def is_description(column: Column) -> bool:
    """Whether a column of operations holds words such as Cut and Drill, or nothing, and no numbering."""
    filled = [str(value) for value in column.filled]
    numbered = sum(text[0].isdigit() or text[0] in "-+" for text in filled)
    prefixes = {match[1].lower() if (match := _NUMBERED.fullmatch(text)) else None for text in filled}
    return not filled or not (2 * numbered >= len(filled) or (len(prefixes) == 1 and None not in prefixes))


def step_numbers(step: Column) -> np.ndarray:
    """Read 1, 2, 3 or 10, 20, 100 or OP10."""
    step.refuse(step.empty, "is empty")
    if not any(str(value)[0].isdigit() or str(value)[0] in "-+" for value in step.values):
        step = step.mapped(lambda value: match[2] if (match := _NUMBERED.fullmatch(str(value))) else value)
    return numbers(step)
