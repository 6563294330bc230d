"""The problems of the stored fixtures. They use the public API alone, so every release can build them."""

from pathlib import Path

import numpy as np

import skerry

EXPORT = Path(__file__).parent / "export"
START, NOW = "2027-01-11 06:00", "2027-01-12 10:00"


def alternating(order):
    return float(order[::2] @ order[1::2] % 1009)


def _places(count):
    rng = np.random.default_rng(count)
    depots = [{"x": 50, "y": 50, "vehicles": count, "capacity": 30, "close": 5000}]
    customers = [{"x": x, "y": y, "demand": 1 + x % 9} for x, y in rng.integers(0, 100, (count, 2)).tolist()]
    return depots, customers


def _delivery(costing):
    depots, customers = _places(7)
    times = np.random.default_rng(1).integers(1, 40, (7, 4)).tolist()
    orders = [customer | {"operations": list(enumerate(row))} for customer, row in zip(customers, times, strict=True)]
    return skerry.ProductionDelivery(orders, depots, {"production": 3, "storage": 2, "distance": 20}, costing=costing)


def _table():
    shop = skerry.random_job_shop(16, 16)
    rows = zip(shop.job.tolist(), shop.machine.tolist(), shop.duration.tolist(), strict=True)
    return skerry.read([{"Order": f"A{job}", "Machine": f"M{at}", "Hours": time / 4} for job, at, time in rows])


def _open_shop():
    """Every job and every machine has the same load, which makes it hard."""
    times = np.random.default_rng(2).multinomial(1000, np.ones(9) / 9).tolist()
    rng = np.random.default_rng(3)
    matrix = np.array([np.roll(times, shift) for shift in range(9)])
    for _ in range(300):
        (a, b), (c, d) = rng.choice(9, 2, replace=False), rng.choice(9, 2, replace=False)
        moved = rng.integers(min(matrix[a, c], matrix[b, d]))
        matrix[[a, b, a, b], [c, d, d, c]] += [-moved, -moved, moved, moved]
    return skerry.OpenShop([list(enumerate(row)) for row in matrix.tolist()])


def _flexible():
    rng = np.random.default_rng(4)

    def operation():
        return skerry.Operation({int(machine): int(rng.integers(5, 60)) for machine in rng.choice(8, 2, replace=False)})

    return skerry.Plant([skerry.Job(job, [operation() for _ in range(9)]) for job in range(12)])


def _dated():
    return skerry.read(EXPORT, start=START, objective="tardiness")


PROBLEMS = {
    "jobshop": lambda: skerry.random_job_shop(12, 12, seed=2),
    "portfolio": _table,
    "openshop": _open_shop,
    "routing": lambda: skerry.Routing(*_places(30), objective="fleet"),
    "staged": lambda: _delivery("staged"),
    "coupled": lambda: _delivery("coupled"),
    "permutation": lambda: skerry.Permutation(20, alternating, pace=50_000),
    # From format version 2 on:
    "flowshop": lambda: skerry.read("tfs051"),
    "plant": lambda: skerry.random_plant(12, style="assembly"),
    "flexible": _flexible,
    "plain": lambda: skerry.random_job_shop(12, 12, seed=2).as_plant(),
    "dated": _dated,
    "replanned": _dated,
    "endless": lambda: skerry.random_job_shop(20, 20),
    "half_population": lambda: skerry.random_job_shop(15, 15),
    "half_shop_annealing": lambda: skerry.random_job_shop(50, 50),
    "half_plant_annealing": lambda: skerry.random_plant(100),
    "half_routing_annealing": lambda: skerry.Routing(*_places(160)),
}
