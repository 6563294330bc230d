"""Making a user's own classes known."""

from typing import TypeVar

from islands import registry as algorithms
from problems import registry as families
from problems.problem import Problem

Kind = TypeVar("Kind", bound=type)


def register(kind: Kind) -> Kind:
    """Make an `Algorithm` subclass known by its ``name``, or a `Problem` subclass by its ``kind``.

    Usable as a decorator.
    """
    registry = families if isinstance(kind, type) and issubclass(kind, Problem) else algorithms
    registry.register(kind)
    return kind
