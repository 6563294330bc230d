"""Finding a problem's operations and labels among the rows of a schedule, which a planner may have edited."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.errors import suggestion


def match_rows(jobs: Sequence[Any], first: np.ndarray, schedule: dict[str, list[Any]]) -> tuple[np.ndarray, list[str]]:
    """Find the row of each operation, -1 if it has none.

    Job ``j`` has those from ``first[j]`` up to ``first[j + 1]``.
    """
    job, step = indices(jobs, schedule["job"]), np.array(schedule["operation"], np.int64)
    known = (job >= 0) & (step >= 0) & (step < np.diff(first)[job])
    violations: list[str] = []
    for row in np.flatnonzero(~known):
        label = schedule["job"][row]
        hint = suggestion(str(label), map(str, jobs)) if job[row] < 0 and len(violations) < 10 else ""
        complaint = f"job {label} operation {step[row]} is not in the problem"
        violations.append(f"{complaint}.{hint}" if hint else complaint)
    operations = first[job[known]] + step[known]
    row_of = np.full(first[-1], -1)
    row_of[operations] = np.flatnonzero(known)
    counts = np.bincount(operations, minlength=first[-1])
    violations += [f"{operation_name(jobs, first, op)} is missing" for op in np.flatnonzero(counts == 0)]
    violations += [f"{operation_name(jobs, first, op)} appears {counts[op]} times" for op in np.flatnonzero(counts > 1)]
    return row_of, violations


def operation_name(jobs: Sequence[Any], first: np.ndarray, op: Any) -> str:
    job = int(np.searchsorted(first, op, side="right")) - 1
    return f"job {jobs[job]} operation {op - first[job]}"


def indices(labels: Sequence[Any], given: list[Any]) -> np.ndarray:
    """Look labels up, -1 for a stranger. A sheet may give 7 back as "7", and "007" or "1.50" as a number."""
    index: dict[Any, int] = {label: at for at, label in enumerate(labels)}
    if strangers := set(given) - index.keys():
        spellings = {str(label).strip(): at for at, label in enumerate(labels)}
        values = Counter(map(_value, spellings))
        numeric = {_value(text): at for text, at in spellings.items() if values[_value(text)] == 1}
        index |= {label: spellings.get(str(label), numeric.get(_value(str(label)), -1)) for label in strangers}
    return np.array([index[label] for label in given], np.int64)


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
