"""Skerry: a distributed island-model optimizer for scheduling.

>>> import skerry
>>> result = skerry.solve(skerry.read("ta41"), time=30, seed=1)  # doctest: +SKIP
"""

from importlib import import_module
from typing import Any

from skerry.public_names import public_names
from skerry.shadows import refuse_shadows

__version__ = "0.1.0"

_HOMES = public_names()
__all__ = sorted(_HOMES)

refuse_shadows()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that `skerry --help` does not wait for numpy and numba."""
    if name not in _HOMES:
        raise AttributeError(f"module 'skerry' has no attribute {name!r}")
    if _HOMES[name] == __name__:
        return import_module(f"{__name__}.{name}")
    return getattr(import_module(_HOMES[name]), name)
