"""Algorithms by name: ours, those of installed packages, and those that a script registers."""

from collections.abc import Mapping
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any, NamedTuple, TypeVar

from islands.algorithm import Algorithm
from islands.parameters import Parameters
from problems.errors import InputError, unknown

BUILT_IN = {
    "memetic": "islands.algorithms.memetic.Memetic",  # The first is the portfolio's favourite.
    "pso": "islands.algorithms.pso.Pso",
    "slenp": "islands.algorithms.slenp.Slenp",
    "issa": "islands.algorithms.issa.Issa",
    "bees": "islands.algorithms.bees.Bees",
    "ssa_bcp": "islands.algorithms.ssa_bcp.SsaBcp",
    "aco": "islands.algorithms.aco.Aco",
}
ENTRY_POINTS = "skerry.algorithms"

Kind = TypeVar("Kind", bound=type[Algorithm])
_registered: dict[str, type[Algorithm]] = {}


class Recipe(NamedTuple):
    """An algorithm with its parameters settled."""

    kind: type[Algorithm]
    params: Parameters


def register(kind: Kind) -> Kind:
    """Make an `Algorithm` subclass known by its ``name``. Usable as a decorator."""
    if not (isinstance(kind, type) and issubclass(kind, Algorithm)):
        raise InputError(f"{kind!r} is not a subclass of skerry.Algorithm.")
    name = getattr(kind, "name", None)
    if not isinstance(name, str) or not name.isidentifier():
        raise InputError(f"{kind.__name__} needs a class attribute `name` made of letters, digits and underscores.")
    if name == "migration" or (name in BUILT_IN and source_of(kind) != BUILT_IN[name]):
        raise InputError(f"The name {name!r} is taken. Give {kind.__name__} another.")
    if kind.__abstractmethods__:
        raise InputError(f"{kind.__name__} lacks the methods {', '.join(sorted(kind.__abstractmethods__))}.")
    _registered[name] = kind
    return kind


def names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_registered, *entry_points(group=ENTRY_POINTS).names]))


def source_of(kind: type) -> str:
    """The dotted path from which `find` imports a class."""
    return f"{kind.__module__}.{kind.__qualname__}"


def find(name: str) -> type[Algorithm]:
    """Return an algorithm by its name, or by the dotted path of its class."""
    if name in _registered:
        return _registered[name]
    if name in BUILT_IN or "." in name:
        module, _, attribute = BUILT_IN.get(name, name).rpartition(".")
        try:
            return register(getattr(import_module(module), attribute))
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(f"Cannot load the algorithm {name}: {error}") from error
    for plugin in entry_points(group=ENTRY_POINTS, name=name):
        return find(f"{plugin.module}.{plugin.attr}")
    raise unknown("algorithm", name, names())


def recipe(label: str, changes: Mapping[str, Mapping[str, Any]]) -> Recipe:
    """Settle a label such as ``pso:paper``, given the changed parameters of each algorithm."""
    name, _, preset = label.partition(":")
    kind = find(name)
    preset = preset or next(iter(kind.presets))
    if preset not in kind.presets:
        raise unknown(f"preset of {kind.name}", preset, kind.presets)
    try:
        return Recipe(kind, kind.presets[preset].updated(dict(changes.get(kind.name, {}))))
    except InputError as error:
        raise InputError(f"{kind.name}: {error}") from None
