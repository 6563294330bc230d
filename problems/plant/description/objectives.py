"""A plant's objective: one term, or a weighted sum of several."""

import re
from collections.abc import Mapping
from typing import Any

from problems.errors import InputError, unknown
from problems.inputs.units import MAX_DECIMALS, number
from problems.inputs.values import as_time

OBJECTIVES = ("makespan", "tardiness", "late-jobs", "max-tardiness", "flow-time")  # They go by when jobs are done.
TERMS = (*OBJECTIVES, "setup-time", "changes")
BY_DUE_DATES = ("tardiness", "late-jobs", "max-tardiness")
WEIGHTED_BY_JOB = ("tardiness", "late-jobs", "flow-time")
COUNTS = ("late-jobs", "changes")  # All others are times.

Terms = Mapping[str, float]

_WEIGHT = r"(-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_TERM = re.compile(rf"(?:{_WEIGHT} *\*? *)?([a-z][\w-]*)(?: *\* *{_WEIGHT})?", re.IGNORECASE)


def terms_of(objective: Any) -> dict[str, float]:
    """Return each term's weight, from a mapping or from a text such as "tardiness + 30*changes"."""
    if not isinstance(objective, str | Mapping):
        raise unknown("objective", objective, TERMS)
    terms: dict[str, float] = {}
    for name, weight in objective.items() if isinstance(objective, Mapping) else _parsed(objective):
        if (term := str(name).replace("_", "-")) not in TERMS:
            raise unknown("objective", name, TERMS)
        terms[term] = round(terms.get(term, 0) + as_time(weight, f"The weight of {term}"), MAX_DECIMALS)
    if not any(terms.values()):
        raise InputError("The objective needs a term with a weight above 0.")
    return terms


def _parsed(text: str) -> list[tuple[str, float]]:
    terms = []
    for part in re.split(r"(?<!\de)\+", text):
        if (term := _TERM.fullmatch(part.strip())) is None:
            raise InputError(f"The objective must be a sum such as 'tardiness + 30*changes', not {text!r:.80}.")
        terms.append((term[2], float(term[1] or 1) * float(term[3] or 1)))
    return terms


def name_of(terms: Terms) -> str:
    return " + ".join(term if weight == 1 else f"{number(weight)}*{term}" for term, weight in terms.items())
