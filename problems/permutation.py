"""A user's own problem: put things in the order that costs least."""

import time
from collections.abc import Callable
from math import inf, isnan
from numbers import Integral, Real
from pkgutil import resolve_name
from typing import Any, Self

import numpy as np

from problems.errors import InputError
from problems.problem import Answer, Problem, Verdict

MAX_SIZE = 1_000_000
SLOW_SECONDS = 0.1  # A call that takes so long is timed only once.


class Permutation(Problem):
    """Find the permutation of ``range(size)`` with the lowest cost.

    Parameters
    ----------
    size
        The number of things to be put in order.
    cost
        Takes an int64 array, which it must not change, and returns a number: the same one every time, and infinity
        for an order that is not allowed. A function compiled with ``numba.njit`` is called from compiled code, and is
        far faster. A plain one holds the GIL, so it gains from several cores on the ray backend only.
    pace
        Calls of `cost` per second, roughly. It sets the work in an epoch. The default is fixed by `size`, unless a
        first call is much slower than that. To replay runs of so slow a function, give it.
    """

    kind = "permutation"
    space = "operators.black_box.BlackBoxSpace"
    cost: Callable[[np.ndarray], float]
    compiled: bool
    pace: float
    call_seconds: float
    _size: int

    def __init__(
        self, size: int, cost: Callable[[np.ndarray], float], *, pace: float | None = None, name: str = "permutation"
    ) -> None:
        if isinstance(size, bool) or not isinstance(size, Integral) or not 1 <= size <= MAX_SIZE:
            raise InputError(f"The size must be an integer from 1 to {MAX_SIZE:,}, not {size!r}.")
        if not callable(cost):
            raise InputError(f"The cost must be a function of a permutation, not {cost!r}.")
        if pace is not None and not (isinstance(pace, Real) and 0 < pace < inf):
            raise InputError(f"The pace must be a positive number, not {pace!r}.")
        self._size, self.cost, self.name = int(size), cost, name
        self.compiled = hasattr(cost, "py_func") and hasattr(cost, "get_compile_result")
        self.cost_of(np.arange(size))  # Also compiles it.
        self.call_seconds = self._time_a_call()
        self.pace = pace or self._estimate_pace()

    def _time_a_call(self) -> float:
        """Each try has an order of its own, since the function may remember its results."""
        seconds, rng = inf, np.random.default_rng(0)
        for _ in range(3):
            order, began = rng.permutation(self.size), time.perf_counter()
            self.cost_of(order)
            seconds = min(seconds, time.perf_counter() - began)
            if seconds > SLOW_SECONDS:
                break
        return seconds

    def _estimate_pace(self) -> float:
        pace = (5e7 if self.compiled else 1e6) / (20 + self.size)
        while pace * (self.call_seconds - 2e-5) > 4:
            pace /= 8
        return pace

    @property
    def reporting_seconds(self) -> float:
        """One call may be under way when the search ends, and the check of its result takes two."""
        return super().reporting_seconds + 3 * self.call_seconds

    def cost_of(self, order: np.ndarray) -> float:
        value = self.cost(np.array(order, np.int64))
        if not isinstance(value, Real) or isnan(value) or value == -inf:
            raise InputError(f"The cost function must return a number, but gave {value!r}.")
        return int(value) if isinstance(value, Integral) else float(value)

    @property
    def size(self) -> int:
        return self._size

    def describe(self) -> str:
        return f"permutation of {self.size:,}, {'compiled' if self.compiled else 'Python'} cost function"

    def answer(self, vector: np.ndarray) -> Answer:
        return Answer(self.cost_of(vector), details={"permutation": vector.tolist()})

    def violations(self, answer: Answer) -> Verdict:
        order = answer.details.get("permutation")
        if not isinstance(order, list) or sorted(order) != list(range(self.size)):
            return Verdict(None, [f"it is no permutation of 0 to {self.size - 1}"])
        cost = self.cost_of(np.array(order))
        return Verdict(cost, ["its cost is infinite"] if cost == inf else [])

    def vector(self, answer: Answer) -> np.ndarray:
        return np.array(answer.details["permutation"])

    def state(self) -> dict[str, Any]:
        """The cost function is named, not stored."""
        named = self.cost if hasattr(self.cost, "__qualname__") else type(self.cost)
        return {
            "size": self.size,
            "pace": self.pace,
            "cost": f"{named.__module__}:{getattr(self.cost, '__qualname__', '?')}",
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        try:
            return cls(state["size"], resolve_name(state["cost"]), pace=state["pace"], name=state["name"])
        except (ImportError, AttributeError, ValueError, TypeError) as error:
            remedy = "Put its module on PYTHONPATH, or pass the problem again: skerry.resume(run, problem=...)."
            raise InputError(f"Cannot import the cost function {state['cost']} ({error}). {remedy}") from None

    def agree(self, claimed: float, objective: float) -> bool:
        return claimed == objective or abs(claimed - objective) <= 1e-9 * abs(objective)

    def summary(self, answer: Answer) -> dict[str, str]:
        order = answer.details.get("permutation", [])
        shown = [*order[:30], "..."] if len(order) > 30 else order
        return {"permutation": " ".join(map(str, shown))} if order else {}
