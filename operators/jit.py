"""The two ways in which Skerry compiles a function.

Compiled code never allocates: its caller passes every array. It can therefore do without numba's reference
counting, which makes a helper that takes a tuple of arrays free to call, and halves the time to compile.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from operators.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Index: Any = numba.uint32  # An unsigned index spares numba its test for negative ones.
Int: Any = numba.int64  # A literal has a type of its own, for which numba would compile a helper once more.
Bool: Any = numba.boolean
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


class _HelperLibrary(JITCodeLibrary):
    """A helper's code, left as it is until a kernel links it in.

    numba would optimize it and make machine code of it, and again with each helper that calls it. None of that is ever
    run, and it takes a third of the time to compile.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """The code generator, or once finalized a stand-in: numba would write into machine code that is absent."""
        return SimpleNamespace(set_env=lambda name, environment: None) if self._finalized else self._codegen


class _HelperCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _library: None, *rest: Any) -> None:
        super().__init__(typing, target, _HelperLibrary(target.codegen(), "helper"), *rest)


def inline(function: Function) -> Function:
    """Compile a helper, which only other compiled code can call."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, pipeline_class=_HelperCompiler, **_OPTIONS)(function)


@inline
def copy(source: Any, target: Any) -> None:
    """Copy one array into another. Assigning to a slice would allocate, in case the two overlap."""
    for at in range(len(source)):
        target[at] = source[at]
