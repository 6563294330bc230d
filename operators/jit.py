"""The two ways in which Skerry compiles a function.

Compiled code never allocates: its caller passes every array. It can therefore do without numba's reference
counting, which makes a helper that takes a tuple of arrays free to call, and halves the time to compile.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from operators.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Index: Any = numba.uint32  # An unsigned index spares numba its test for negative ones.
Int: Any = numba.int64  # A literal has a type of its own, for which numba would compile a helper once more.
Record = Any  # One element of a structured array, whose fields kernels reach as attributes.
NEVER = 2**62

KERNELS: list[Any] = []
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile an entry point: cached on disk, and running without the GIL."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    KERNELS.append(compiled)
    return compiled


def inline(function: Function) -> Function:
    """Compile a helper, which only other compiled code can call."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


@inline
def copy(source: Any, target: Any) -> None:
    """Assigning to a slice would allocate, in case the two overlap."""
    for at in range(len(source)):
        target[at] = source[at]
