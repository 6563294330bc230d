"""Tabu moves per second on one core, and the share of its time that an island spends searching.

python benchmarks/moves.py ta21 ta41 path/to/dmu71.txt
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

import skerry
from operators.chance import seed_from
from operators.registry import space_type, warm_up
from operators.shop.local_search import tabu

MOVES = 2_000_000


def moves_per_second(instance: str) -> float:
    """Time the kernel alone, by its own count. An island's `work` also counts other steps, by their nominal cost."""
    warm_up(shop := skerry.read(instance))
    space = space_type(shop)(shop, np.random.default_rng(1))
    start = space.evaluate(space.construct().vector)
    state = tabu.SearchState(start.objective, start.objective, age=0, moves=0, goal=0, patience=MOVES, limit=MOVES)
    began = time.perf_counter()
    state = tabu.search(space.graph, space.tabu, start.vector.copy(), state, seed_from(space.rng))
    return state.moves / (time.perf_counter() - began)


def busy_share(instance: str, backend: str) -> float:
    """From an island's first epoch's end to its last."""
    with tempfile.TemporaryDirectory() as folder:
        skerry.solve(instance, time=12, seed=1, out=folder, backend=backend)
        rows = [row for row in pq.read_table(Path(folder, "log/epochs")).to_pylist() if row["island"] == 0]
    return sum(row["busy"] for row in rows[1:]) / (rows[-1]["seconds"] - rows[0]["seconds"])


if __name__ == "__main__":
    instances = sys.argv[1:] or ["ta21", "ta41"]
    for instance in instances:
        print(f"{Path(instance).stem}: {moves_per_second(instance):,.0f} moves/s")
    for backend in ("threads", "ray"):
        print(f"{backend}: islands search {busy_share(instances[0], backend):.1%} of the time")
