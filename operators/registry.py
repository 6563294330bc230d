"""Finding the search space of a problem, and getting its kernels ready."""

import pickle
import sys
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import numba
import numpy as np
from filelock import FileLock

from operators.cache import cache_folder, is_cut_short, kernel_files, prune
from operators.second_compiler import second_compiler
from operators.space import Space
from problems.errors import InputError
from problems.garbage import collector_paused
from problems.problem import Problem


def space_type(problem: Problem) -> type[Space]:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but Skerry's kernels need the compiler's integer arithmetic. Unset it. "
            "To debug a cost function, leave its decorator off."
        )
    named = getattr(problem, "space", None)
    found = resolve_name(named) if isinstance(named, str) else named
    if isinstance(named, str) and not isinstance(found, type):  # A function that chooses among several spaces.
        found = found(problem)  # type: ignore[misc]
    if not (isinstance(found, type) and issubclass(found, Space)):
        raise InputError(f"{type(problem).__name__} needs a class attribute `space`: a subclass of skerry.Space.")
    if found.__abstractmethods__:
        raise InputError(f"{found.__name__} lacks the methods {', '.join(sorted(found.__abstractmethods__))}.")
    return found


def start_numba_alone() -> None:
    """Spare a process of our own the sixth of its start in which numba imports SciPy's linear algebra."""
    if "scipy.linalg" not in sys.modules:
        sys.modules["scipy.linalg"] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules["scipy.linalg"]


def warm_up_problems(problems: Iterable[Problem]) -> list[Problem]:
    """Return tiny problems that together need the same kernels as these."""
    offered = (space_type(problem).miniature(problem) for problem in problems)
    return list({tiny.name: tiny for tiny in offered if tiny is not None}.values())


def is_compiled(problem: Problem) -> bool:
    """Whether this machine has compiled the kernels that a problem needs."""
    return all(map(_is_ready, warm_up_problems([problem])))


def warm_up(problem: Problem) -> None:
    """Compile or load all kernels for a problem. One process compiles while the others on its machine wait."""
    for tiny in warm_up_problems([problem]):
        if not _is_ready(tiny):
            with _compiling():
                if not _is_ready(tiny):
                    _discard([file for file in kernel_files() if is_cut_short(file)])
                    _compile(tiny)
                    prune()
        try:
            _call_kernels(tiny)
        except (EOFError, pickle.UnpicklingError):  # A damaged file that looks whole.
            with _compiling():
                _discard(kernel_files())
                _compile(tiny)


def _is_ready(tiny: Problem) -> bool:
    return _marker(tiny).exists() and not any(map(is_cut_short, kernel_files()))


def _compiling() -> FileLock:
    return FileLock(cache_folder() / "compiling.lock")


def _compile(tiny: Problem) -> None:
    with collector_paused(), second_compiler(space_type(tiny), tiny):
        _call_kernels(tiny)
    _marker(tiny).touch()


def _call_kernels(tiny: Problem) -> None:
    space_type(tiny)(tiny, np.random.default_rng(0)).rehearse()


def _discard(files: list[Path]) -> None:
    """Delete damaged kernel files. Any family may have needed them, so none counts as compiled any more."""
    for file in [*cache_folder().glob("*.compiled"), *files] if files else []:
        file.unlink(missing_ok=True)


def _marker(tiny: Problem) -> Path:
    return cache_folder() / f"{tiny.name}.compiled"
