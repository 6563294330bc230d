"""Vehicles in all on Solomon's 56 instances, fewest vehicles first and with exact distances.

python benchmarks/fleet.py FOLDER SECONDS [CORES]      with fewer cores than there are, runs go side by side
"""

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import skerry


def run(path, seconds, cores):
    with tempfile.TemporaryDirectory() as folder:
        result = skerry.solve(path, objective="fleet", time=seconds, cores=cores, seed=1, out=folder)
    print(f"{path.stem} {result.vehicles} {result.objective:.2f}", flush=True)
    return result.vehicles, result.objective


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).glob("*[CR][12][01][0-9].txt"))
    cores = int(sys.argv[3]) if len(sys.argv) > 3 else os.cpu_count()
    with ProcessPoolExecutor(os.cpu_count() // cores) as pool:
        vehicles, distances = zip(*pool.map(partial(run, seconds=sys.argv[2], cores=cores), paths), strict=True)
    print(f"{len(paths)} instances, {sum(vehicles)} vehicles, distance {sum(distances):.0f}")
