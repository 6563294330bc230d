"""The order of a job's rows, and which of them are one step."""

import re

import numpy as np

from problems.readers.tables.cells import Column

_NUMBERED = re.compile(r"(\D*?)\s*(\d+)")


def is_description(column: Column) -> bool:
    """Whether a column of operations holds words such as Cut and Drill, or nothing, and no numbering."""
    filled = [str(value) for value in column.values if value is not None and str(value) != column.name]
    numbered = sum(text[0].isdigit() or text[0] in "-+" for text in filled)
    prefixes = {match[1].lower() if (match := _NUMBERED.fullmatch(text)) else None for text in filled}
    return not filled or not (2 * numbered >= len(filled) or (len(prefixes) == 1 and None not in prefixes))


def in_order(
    step: Column | None, described: bool, route: np.ndarray, machine: np.ndarray, mark: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows route by route and step by step, and for each of those whether it begins a step.

    Words that `described` the steps do not order them. The same word again, on another machine, is an alternative.
    """
    if step is None:
        return np.argsort(route, kind="stable"), np.ones(len(route), np.bool_)
    if described:
        keys, order = step.codes, np.argsort(route, kind="stable")
        again = (np.diff(machine[order]) != 0) & ~step.empty[order[1:]]
    else:
        step.refuse(step.empty, "is empty")
        if not any(str(value)[0].isdigit() or str(value)[0] in "-+" for value in step.values):  # Such as OP10.
            step.values = [match[2] if (match := _NUMBERED.fullmatch(str(value))) else value for value in step.values]
        keys = step.numbers(mark)[0]
        order, again = np.lexsort((keys, route)), np.ones(len(route) - 1, np.bool_)
    again &= (np.diff(route[order]) == 0) & (np.diff(keys[order]) == 0)
    return order, np.append(True, ~again)
