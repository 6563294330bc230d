"""Checking the labels and times that a user passes."""

from collections.abc import Iterable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from problems.errors import InputError

Label = int | str
LARGEST = 10**30


def is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def as_label(value: Any, what: str) -> Label:
    if type(value) in (str, int):
        return value
    if isinstance(value, bool) or not isinstance(value, Integral | str):
        raise InputError(f"{what} must be named by an integer or a string, not {value!r:.60}.")
    return str(value) if isinstance(value, str) else int(value)


def as_time(value: Any, what: str, signed: bool = False) -> float:
    """Return a plain number, as an integer if it is whole."""
    if type(value) is int and 0 <= value < LARGEST:  # The usual case, many times quicker than the test below.
        return value
    is_number = type(value) is float or (isinstance(value, Real | Decimal) and not isinstance(value, bool))
    if not is_number or value != value or abs(value) >= LARGEST or (value < 0 and not signed):
        kind = "a number" if signed else "a number that is not negative"
        raise InputError(f"{what} must be {kind}, not {value!r:.60}.")
    return int(value) if value == int(value) else float(value)
