"""Tabu moves per second on one island, and the share of its time that an island spends searching.

python benchmarks/moves.py ta21 ta41 path/to/dmu71.txt
"""

import sys
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

import skerry


def measure(instance: str, seconds: float, **options: object) -> tuple[float, float]:
    """Return the work per second of one island and its busy share, from its first epoch's end to its last."""
    with tempfile.TemporaryDirectory() as folder:
        skerry.solve(instance, time=seconds, seed=1, out=folder, **options)
        rows = [row for row in pq.read_table(Path(folder, "log/epochs")).to_pylist() if row["island"] == 0]
    span = rows[-1]["seconds"] - rows[0]["seconds"]
    return sum(row["work"] for row in rows[1:]) / span, sum(row["busy"] for row in rows[1:]) / span


if __name__ == "__main__":
    instances = sys.argv[1:] or ["ta21", "ta41"]
    for instance in instances:
        rate, _ = measure(instance, 4, islands="memetic", backend="threads")
        print(f"{Path(instance).stem}: {rate:,.0f} moves/s")
    for backend in ("threads", "ray"):
        print(f"{backend}: islands search {measure(instances[0], 12, backend=backend)[1]:.1%} of the time")
