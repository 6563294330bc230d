"""Which search space serves which problem family, and getting its kernels ready."""

from importlib import import_module
from pathlib import Path

import numpy as np
from filelock import FileLock

from operators.cache import cache_folder
from operators.space import Space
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
    module, _, name = SPACES[problem.kind].rpartition(".")
    found = getattr(import_module(module), name)
    return found if isinstance(found, type) else found(problem)


def is_compiled(problem: Problem) -> bool:
    """Whether this machine has compiled the kernels that a problem needs."""
    return _marker(problem).exists()


def warm_up(problem: Problem) -> None:
    """Compile or load all kernels for a problem. One process compiles while the others on its machine wait."""
    miniature, marker = space_type(problem).miniature(problem), _marker(problem)

    def rehearse() -> None:
        space_type(miniature)(miniature, np.random.default_rng(0)).rehearse()

    if not marker.exists():
        with FileLock(cache_folder() / "compiling.lock"):
            if not marker.exists():
                rehearse()
                marker.touch()
    rehearse()


def _marker(problem: Problem) -> Path:
    return cache_folder() / f"{space_type(problem).miniature(problem).name}.compiled"
