"""Parameters that know their range and validate themselves."""

from dataclasses import dataclass, field, fields, replace
from math import inf, isfinite
from numbers import Real
from typing import Any, Self

from problems.errors import InputError, unknown

_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def parameter(default: Any, doc: str = "", low: float = -inf, high: float = inf, choices: tuple[str, ...] = ()) -> Any:
    """Declare a field of a `Parameters` class.

    Parameters
    ----------
    default
        Its type is the parameter's type: bool, int, float or str.
    doc
        One line for ``skerry list``.
    low, high
        The range of a number, both ends included.
    choices
        The values that a string may take.
    """
    return field(default=default, metadata={"doc": doc, "low": low, "high": high, "choices": choices})


@dataclass(frozen=True)
class Parameters:
    """Base of an algorithm's parameters: a frozen dataclass whose fields are declared with `parameter`."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = _convert(getattr(self, spec.name), type(spec.default))
            limits = spec.metadata
            if isinstance(value, str):
                valid = not limits.get("choices") or value in limits["choices"]
            else:
                valid = value is not None and limits.get("low", -inf) <= value <= limits.get("high", inf)
            if not valid:
                raise InputError(f"{spec.name} must be {self.range_of(spec.name)}, not {getattr(self, spec.name)!r}.")
            object.__setattr__(self, spec.name, value)

    def updated(self, changes: dict[str, Any]) -> Self:
        """Return a copy with some values changed. They may be given as text."""
        names = [spec.name for spec in fields(self)]
        for name in changes:
            if name not in names:
                raise unknown("parameter", name, names)
        return replace(self, **changes)

    @classmethod
    def range_of(cls, name: str) -> str:
        """Say in words which values a parameter takes."""
        spec = next(spec for spec in fields(cls) if spec.name == name)
        if isinstance(spec.default, bool):
            return "true or false"
        if isinstance(spec.default, str):
            return " or ".join(spec.metadata.get("choices") or ["text"])
        noun = "an integer" if isinstance(spec.default, int) else "a number"
        low, high = spec.metadata.get("low", -inf), spec.metadata.get("high", inf)
        return noun + (f" from {low}" if low > -inf else "") + (f" up to {high}" if high < inf else "")


def _convert(value: Any, kind: type) -> Any:
    """Return a value as the given type, or None if it is none of that kind."""
    if kind is bool:
        return _TRUTH.get(str(value).lower())
    if kind not in (int, float):
        return value if isinstance(value, kind) else None
    try:
        number = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else inf
    except (ValueError, OverflowError):
        return None
    return kind(number) if isfinite(number) and (kind is float or number.is_integer()) else None
