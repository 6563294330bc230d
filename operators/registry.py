"""Which search space serves which problem family, and getting its kernels ready."""

import pickle
from importlib import import_module
from pathlib import Path

import numba
import numpy as np
from filelock import FileLock

from operators.cache import cache_folder, is_cut_short, kernel_files, prune
from operators.space import Space
from problems.errors import InputError
from problems.problem import Problem

# Named, not imported: a run loads the kernels of its own family only. A function chooses among several spaces.
SPACES = {
    "jobshop": "operators.shop.job_shop.JobShopSpace",
    "openshop": "operators.shop.open_shop.OpenShopSpace",
    "plant": "operators.plant.flexible_space.space_for",
    "vrptw": "operators.routing.space.RoutingSpace",
    "production-delivery": "operators.delivery.space.DeliverySpace",
    "permutation": "operators.black_box.BlackBoxSpace",
}


def space_type(problem: Problem) -> type[Space]:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but Skerry's kernels need the compiler's integer arithmetic. Unset it. "
            "To debug a cost function, leave its decorator off."
        )
    module, _, name = SPACES[problem.kind].rpartition(".")
    found = getattr(import_module(module), name)
    return found if isinstance(found, type) else found(problem)


def is_compiled(problem: Problem) -> bool:
    """Whether this machine has compiled the kernels that a problem needs."""
    return _marker(problem).exists() and not any(map(is_cut_short, kernel_files()))


def warm_up(problem: Problem) -> None:
    """Compile or load all kernels for a problem. One process compiles while the others on its machine wait."""
    if not is_compiled(problem):
        with _compiling():
            if not is_compiled(problem):
                _discard([file for file in kernel_files() if is_cut_short(file)])
                _compile(problem)
                prune()
    try:
        _rehearse(problem)
    except (EOFError, pickle.UnpicklingError):  # A damaged file that looks whole.
        with _compiling():
            _discard(kernel_files())
            _compile(problem)


def _compiling() -> FileLock:
    return FileLock(cache_folder() / "compiling.lock")


def _compile(problem: Problem) -> None:
    _rehearse(problem)
    _marker(problem).touch()


def _rehearse(problem: Problem) -> None:
    miniature = space_type(problem).miniature(problem)
    space_type(miniature)(miniature, np.random.default_rng(0)).rehearse()


def _discard(files: list[Path]) -> None:
    """Any family may have needed them, so none counts as compiled any more."""
    for file in [*cache_folder().glob("*.compiled"), *files] if files else []:
        file.unlink(missing_ok=True)


def _marker(problem: Problem) -> Path:
    return cache_folder() / f"{space_type(problem).miniature(problem).name}.compiled"
