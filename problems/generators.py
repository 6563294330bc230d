"""Random instances."""

from math import ceil, hypot
from typing import Any

import numpy as np

from problems import taillard
from problems.errors import InputError
from problems.limits import MAX_OPERATIONS
from problems.shop import JobShop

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


def delivery_record(number: int, costing: str, seed: int = 1) -> dict[str, Any]:
    """Make the ISSA paper's instance C001 to C060, as JSON: Taillard's open shop with customers drawn as it describes.

    It is feasible by construction. There are as many vehicles as orders, and each customer can be served on a trip of
    its own that leaves when a reference schedule has ended. Under the coupled costing, windows shift by that time.
    """
    shop = taillard.generate([name for name in taillard.BUILT_IN if name.startswith("tai")][number - 1])
    rng, orders = np.random.default_rng([seed, number]), len(shop.jobs)
    diagonals = np.argsort((shop.machine - shop.job) % orders, kind="stable")
    shift = int((shop.starts(diagonals) + shop.duration).max()) if costing == "coupled" else 0
    x, y = rng.integers(0, 100, 2).tolist()
    depot = {"x": x, "y": y, "vehicles": ceil(orders / 3), "capacity": 3000, "open": 0, "close": 1000 + shift}
    records = []
    for times in shop.duration.reshape(orders, -1).tolist():
        there, here, demand, service = rng.integers([0, 0, 100, 10], [100, 100, 1000, 91]).tolist()
        way = ceil(hypot(there - x, here - y))
        ready = int(rng.integers(0, 1000 - way - service - 10))
        due = int(rng.integers(max(ready + 10, way), 1001))
        window = {"ready": ready + shift, "due": due + shift, "service": service}
        records.append({"operations": list(enumerate(times)), "x": there, "y": here, "demand": demand, **window})
    rates = {"production": 100, "storage": 10, "distance": 300}
    return {
        "problem": "production-delivery",
        "costing": costing,
        "rates": rates,
        "depots": [depot] * 3,
        "orders": records,
    }
