"""Checking records of named numbers, such as depots and customers."""

from collections.abc import Iterable, Mapping
from math import inf
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from problems.errors import InputError, suggestion

LARGEST = 1e12


class Field(NamedTuple):
    default: float | None = None  # None if it must be given.
    low: float = 0.0


def check_keys(record: Any, known: Iterable[str], what: str) -> None:
    """Refuse what is no mapping, and any key that would otherwise be ignored."""
    names = list(known)
    if not isinstance(record, Mapping):
        raise InputError(f"{what} must be a mapping with the keys {', '.join(names)}.")
    for key in record:
        if key not in names:
            raise InputError(
                f"{what} has the unknown key {key!r}.{suggestion(str(key), names)} Valid: {', '.join(names)}."
            )


def read_record(record: Any, fields: Mapping[str, Field], what: str) -> tuple[float, ...]:
    check_keys(record, fields, what)
    values = []
    for name, (default, low) in fields.items():
        value = record.get(name, default)
        if value is None:
            raise InputError(f"{what} has no {name}.")
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number or not (max(low, -LARGEST) <= value <= LARGEST or value == default == inf):
            raise InputError(
                f"{what}: {name} must be a number from {max(low, -LARGEST):g} to {LARGEST:g}, not {value!r}."
            )
        values.append(float(value))
    return tuple(values)


def read_records(records: Any, fields: Mapping[str, Field], noun: str, first: int) -> np.ndarray:
    """Return a read-only structured array. Messages count the records from `first`."""
    if isinstance(records, str | Mapping) or not isinstance(records, Iterable) or not (listed := list(records)):
        raise InputError(f"There must be a list of at least one {noun.lower()}.")
    rows = [read_record(record, fields, f"{noun} {number}") for number, record in enumerate(listed, first)]
    array = np.array(rows, [(name, np.float64) for name in fields])
    array.flags.writeable = False
    return array


def as_records(array: np.ndarray) -> list[dict[str, float]]:
    return [dict(zip(array.dtype.names or (), row, strict=True)) for row in array.tolist()]
