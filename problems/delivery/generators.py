"""Random instances of production with delivery."""

from math import ceil, hypot
from typing import Any

import numpy as np

from problems.shop import taillard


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
