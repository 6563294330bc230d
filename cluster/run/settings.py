"""The settings of a run, checked and put into one form."""

import math
import re
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from islands import registry
from islands.topology import POOL, TOPOLOGIES
from problems.errors import InputError, unknown
from problems.inputs.assignments import assignments

BACKENDS = ("auto", "ray", "threads")
MAX_SEED = 2**53 - 1  # So that JSON readers and pandas keep it.
MAX_ISLANDS = 10_000
_SECONDS = {"": 1, "ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


@dataclass(frozen=True)
class Settings:
    """The options of ``skerry solve``. They may be given as the user wrote them, and are kept as plain JSON values.

    Attributes
    ----------
    time
        Seconds, ``"none"`` for no limit, or None if not given.
    islands
        One label for each pinned island, or None for the adaptive portfolio.
    set
        Changed parameters, by ``ALGORITHM.PARAMETER``.
    search
        The names of the local searches to use, or None for those that the run finds to pay.
    """

    time: Any = None
    epochs: int | None = None
    target: float | None = None
    stall: Any = None
    islands: Any = None
    set: Any = field(default_factory=dict)
    cores: int | None = None
    seed: Any = None
    topology: str = POOL
    backend: str = "auto"
    address: str | None = None
    search: Any = None

    def __post_init__(self) -> None:
        for name, value in {
            "time": parse_seconds("time", self.time),
            "epochs": _count("epochs", self.epochs, 1, 10**9),
            "target": _number("target", self.target),
            "stall": None if (stall := parse_seconds("stall", self.stall)) == "none" else stall,
            "islands": _labels(self.islands),
            "set": _flattened(self.set),
            "cores": _count("cores", self.cores, 1, MAX_ISLANDS),
            "seed": secrets.randbelow(10**9) if self.seed is None else _count("seed", self.seed, 0, MAX_SEED),
            "topology": _choice("topology", self.topology, TOPOLOGIES),
            "backend": _choice("backend", self.backend, BACKENDS),
            "search": _searches(self.search),
        }.items():
            object.__setattr__(self, name, value)
        if self.address is not None:
            if not re.fullmatch(r"auto|[^/\s]+:([1-5]?\d{1,4}|6[0-4]\d{3}|65[0-4]\d\d)", str(self.address)):
                raise InputError(f"An address is the HOST:PORT of a Ray head, or auto, not {self.address!r}.")
            if self.backend == "threads":
                raise InputError("An address means the ray backend. It cannot go with the threads backend.")
            object.__setattr__(self, "backend", "ray")

    @property
    def has_stop_rule(self) -> bool:
        return any(rule is not None for rule in (self.time, self.epochs, self.target, self.stall))

    @property
    def changes(self) -> dict[str, dict[str, Any]]:
        """The changed parameters of each algorithm, and of migration."""
        grouped: dict[str, dict[str, Any]] = {}
        for key, value in self.set.items():
            owner, _, name = key.partition(".")
            grouped.setdefault(owner, {})[name] = value
        return grouped


def parse_seconds(name: str, value: Any) -> Any:
    """Read a length of time as seconds, or as "none"."""
    if value is None:
        return None
    text = str(value.total_seconds() if hasattr(value, "total_seconds") else value).strip().lower()
    if text in ("none", "inf"):
        return "none"
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)", text)
    if not match or match[2] not in _SECONDS or not 0 < float(match[1]) < 1e12:
        raise InputError(f"{name} must be a positive time such as 30, 2.5, 5m or 12h, or none, not {value!r}.")
    return float(match[1]) * _SECONDS[match[2]]


def _count(name: str, value: Any, low: int, high: int) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be an integer from {low} to {high:,}, not {value!r}.")
    return int(value)


def _number(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def _choice(name: str, value: Any, choices: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown(name, value, choices)
    return value


def _labels(spec: Any) -> list[str] | None:
    """Expand ``slenp,pso:paper,aco*4``, or a list of such texts and of algorithm classes."""
    if spec is None:
        return None
    labels: list[str] = []
    for item in spec if isinstance(spec, list | tuple) else [spec]:
        for part in (item if isinstance(item, str) else registry.register(item).name).split(","):
            match = re.fullmatch(r"\s*([\w.]+)(:\w+)?\s*(?:\*\s*([1-9]\d{0,8}))?\s*", part)
            if not match:
                raise InputError(f"Cannot read the islands {part!r}. Write them like slenp,pso:paper,aco*4.")
            if len(labels) + int(match[3] or 1) > MAX_ISLANDS:
                raise InputError(f"A run can have at most {MAX_ISLANDS:,} islands.")
            name = registry.find(match[1]).name if "." in match[1] else match[1]
            labels += [name + (match[2] or "")] * int(match[3] or 1)
    if not labels:
        raise InputError("Name at least one island, or leave the islands out for the adaptive portfolio.")
    return labels


def _searches(spec: Any) -> list[str] | None:
    """Read ``blocks,annealing``, or a list of such texts."""
    if spec is None:
        return None
    items = spec if isinstance(spec, list | tuple) else [spec]
    names = [name.strip() for item in items if isinstance(item, str) for name in item.split(",")]
    if not names or not all(names) or not all(isinstance(item, str) for item in items):
        raise InputError(f"Cannot read the searches {spec!r}. Write them like blocks,annealing.")
    return list(dict.fromkeys(names))


def _flattened(given: Any, prefix: str = "") -> dict[str, Any]:
    """Flatten a mapping, which may be nested, or read texts of the form ``ALGORITHM.PARAMETER=VALUE``."""
    flat: dict[str, Any] = {}
    for key, value in assignments(given, "setting", "ALGORITHM.PARAMETER=VALUE").items():
        if isinstance(value, Mapping):
            flat |= _flattened(value, f"{prefix}{key}.")
        elif "." not in f"{prefix}{key}":
            raise InputError(f"Cannot read the setting {key!r}. Write it as ALGORITHM.PARAMETER=VALUE.")
        else:
            flat[f"{prefix}{key}"] = value.item() if hasattr(value, "item") else value
    return flat
