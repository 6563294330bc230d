"""Problem families by their kind: ours, those of installed packages, and those that a script registers."""

import re
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any, TypeVar

from problems.delivery.model import ProductionDelivery
from problems.errors import InputError, unknown
from problems.inputs.doubts import Doubt
from problems.permutation import Permutation
from problems.plant.model import Plant
from problems.problem import Problem
from problems.routing.model import Routing
from problems.shop.flow_shop import FlowShop
from problems.shop.model import JobShop, OpenShop

BUILT_IN: dict[str, type[Problem]] = {
    family.kind: family for family in (JobShop, OpenShop, FlowShop, Plant, Routing, ProductionDelivery, Permutation)
}
ENTRY_POINTS = "skerry.problems"

Family = TypeVar("Family", bound=type[Problem])
_registered: dict[str, type[Problem]] = {}


def register(family: Family) -> Family:
    """Make a `Problem` subclass known by its ``kind``."""
    if not (isinstance(family, type) and issubclass(family, Problem)):
        raise InputError(f"{family!r} is not a subclass of skerry.Problem.")
    kind = getattr(family, "kind", None)
    if not isinstance(kind, str) or not re.fullmatch(r"[\w-]+", kind):
        raise InputError(f"{family.__name__} needs a class attribute `kind` made of letters, digits and dashes.")
    if BUILT_IN.get(kind, family) is not family:
        raise InputError(f"The kind {kind!r} is taken. Give {family.__name__} another.")
    if family.__abstractmethods__:
        raise InputError(f"{family.__name__} lacks the methods {', '.join(sorted(family.__abstractmethods__))}.")
    _registered[kind] = family
    return family


def kinds() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_registered, *entry_points(group=ENTRY_POINTS).names]))


def find(kind: str) -> type[Problem]:
    """Return a family by its kind, or by the dotted path of its class."""
    if family := BUILT_IN.get(kind) or _registered.get(kind):
        return family
    if "." in kind:
        try:
            return register(resolve_name(kind))
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(f"Cannot load the problem family {kind}: {error}") from error
    for plugin in entry_points(group=ENTRY_POINTS, name=kind):
        return find(f"{plugin.module}.{plugin.attr}")
    raise unknown("kind of problem", kind, [name for name in kinds() if name != Permutation.kind])


def stored(problem: Problem) -> dict[str, Any]:
    """A user's family is named, not stored."""
    family = type(problem)
    source = {} if problem.kind in BUILT_IN else {"class": f"{family.__module__}.{family.__qualname__}"}
    doubts = {"doubts": [list(doubt) for doubt in problem.doubts]} if problem.doubts else {}
    return problem.state() | {"kind": problem.kind, "name": problem.name, **source, **doubts}


def essence(state: dict[str, Any]) -> dict[str, Any]:
    """A stored problem without what has no bearing on its solutions, such as a shop's due dates under the makespan."""
    bearing = {key: value for key, value in state.items() if key not in ("promises", "class", "doubts", "notes")}
    return bearing | {"name": "", "origin": ""}


def restored(state: dict[str, Any]) -> Problem:
    try:
        family = find(state["kind"] if state["kind"] in kinds() else state.get("class", state["kind"]))
    except InputError as error:
        remedy = "Put its module on PYTHONPATH, or call skerry from a script that registers it."
        raise InputError(
            f"This needs your problem family {state['kind']}. {str(error).rstrip('.')}. {remedy}"
        ) from None
    problem = family.from_state(state)
    problem.name = state["name"]
    problem.doubts = tuple(map(Doubt._make, state.get("doubts", ())))
    return problem
