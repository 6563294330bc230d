"""Times are exact integers inside: ticks of a power of ten of the user's unit."""

import warnings
from collections.abc import Iterable

import numpy as np

from problems.errors import InputError, SkerryWarning

MINUTES = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0}  # In each unit of time.
MAX_DECIMALS = 6
MAX_TICKS = 10**15  # Below 2**50, so that a time survives float64, JSON and spreadsheets exactly.


def decimals_of(values: Iterable[float], what: str) -> int:
    """The number of decimals that some numbers need."""
    fractions = np.abs(values if isinstance(values, np.ndarray) else [v for v in values if type(v) is not int])
    for decimals in range(MAX_DECIMALS + 1):
        scaled = fractions * 10.0**decimals
        if np.all(np.abs(scaled - np.rint(scaled)) <= 4 * np.spacing(np.rint(scaled))):
            return decimals
    warnings.warn(f"{what} were rounded to {MAX_DECIMALS} decimals.", SkerryWarning, stacklevel=3)
    return MAX_DECIMALS


def to_ticks(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Scale non-negative times to integers; return them and the number of decimals that this took."""
    decimals = decimals_of(values, "Times")
    ticks = np.rint(values * 10.0**decimals)
    if ticks.sum() > MAX_TICKS:
        limit = MAX_TICKS // 10**decimals
        raise InputError(
            f"The times add up to more than {limit:,}, the limit at {decimals} decimals. Use a larger unit."
        )
    return ticks.astype(np.int64), decimals


def from_ticks(ticks: np.ndarray, decimals: int) -> np.ndarray:
    """Return times in the user's unit, as integers if the user's were."""
    return ticks / 10**decimals if decimals else ticks


def number(value: float | None) -> str:
    """Write a time or a cost without the noise of binary fractions."""
    return "-" if value is None else f"{value:.6f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
