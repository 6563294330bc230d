"""Best-known values, for display and for tables. No search sees them."""

import numpy as np

from problems.errors import InputError
from problems.problem import Problem
from problems.public.catalogue import catalogue
from problems.readers import read
from problems.registry import essence, stored
from problems.shop import taillard


def best_known(problem: Problem) -> float | None:
    """Return it if a problem is a built-in or a fetched one, by name and by content, under the published rules."""
    name = problem.name.lower()
    try:
        if name in taillard.BUILT_IN:
            return taillard.BUILT_IN[name].best_known if _is_same(problem, taillard.generate(name)) else None
        if instance := catalogue().get(name):
            rounding = "dimacs" if instance.set == "solomon" else None
            original = read(instance.fetched_file(), problem=instance.kind, rounding=rounding)
            return instance.best_known if _is_same(problem, original) else None
    except InputError:
        pass
    return None


def _is_same(problem: Problem, original: Problem) -> bool:
    ours, theirs = essence(stored(problem)), essence(stored(original))
    return ours.keys() == theirs.keys() and all(
        np.array_equal(ours[key], value) if isinstance(value, np.ndarray) else ours[key] == value
        for key, value in theirs.items()
        if key not in ("jobs", "machines") or original.kind == "plant"  # A shop's labels do not matter.
    )
