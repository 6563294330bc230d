"""Random job shops."""

import numpy as np

from problems.errors import InputError
from problems.inputs.limits import MAX_OPERATIONS
from problems.shop.model import JobShop

# Jobs, machines and passes of the instances in Table 2 of the SSA_BCP paper.
REENTRANT_SHAPES = [
    (10, 10, 3), (20, 5, 3), (10, 20, 3), (20, 10, 3), (20, 15, 3),
    (50, 6, 3), (20, 20, 3), (40, 10, 3), (50, 10, 3), (100, 5, 3),
]  # fmt: skip


def random_job_shop(jobs: int, machines: int, passes: int = 1, seed: int = 1) -> JobShop:
    """Make a job shop with durations from 1 to 99, whose jobs visit every machine once in each pass.

    Every pass has a random order of its own, so a job can visit a machine twice in a row.
    """
    if min(jobs, machines, passes) < 1 or seed < 0 or jobs * machines * passes > MAX_OPERATIONS:
        raise InputError(f"A generated shop has from 1 to {MAX_OPERATIONS:,} operations, and a seed from 0.")
    rng = np.random.default_rng([seed, jobs, machines, passes])
    machine = rng.permuted(np.tile(np.arange(machines), (jobs * passes, 1)), axis=1).ravel()
    name = f"jobshop-{jobs}x{machines}{f'x{passes}' * (passes > 1)}-{seed}"
    return JobShop.from_arrays(name, [machines * passes] * jobs, machine, rng.integers(1, 100, len(machine)))


def standard_text(shop: JobShop) -> str:
    """Write a generated shop in the standard layout."""
    routes = np.split(np.stack([shop.machine, shop.duration], axis=1), shop.first[1:-1])
    rows = (" ".join(map(str, route.ravel().tolist())) for route in routes)
    return "\n".join([f"{len(shop.jobs)} {len(shop.machines)}", *rows, ""])
