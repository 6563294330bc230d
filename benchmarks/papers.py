"""The published algorithms beside their papers' figures.

    python benchmarks/papers.py reentrant
    python benchmarks/papers.py ft20 FOLDER          FOLDER holds the OR-Library job shops, as NAME.txt
    python benchmarks/papers.py slenp FOLDER BEST_KNOWN.csv [ISLANDS]

Runs of one island go side by side, one to a core.
"""

import csv
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, median

import skerry
from problems.generators import REENTRANT_SHAPES

SLENP_SHOPS = ["ft06", "ft10", "ft20", *(f"la{n}" for n in (19, 21, 24, 25, 27, 29, 36, 37, 38, 39, 40))]
SLENP_SHOPS += [f"abz{n}" for n in range(5, 10)] + [f"yn{n}" for n in range(1, 5)]
SLENP_SHOPS += [f"{family}{n:02}" for family in ("orb", "swv") for n in range(1, 11)]


def run(problem, options):
    with tempfile.TemporaryDirectory() as folder:
        return skerry.solve(problem, out=folder, backend="threads", **options)


def side_by_side(runs, workers=None):
    with ProcessPoolExecutor(workers) as pool:
        return list(pool.map(run, *zip(*runs, strict=True)))


def once(name):
    return {"islands": f"{name}:paper", "set": {f"{name}.restart": False}, "time": "none"}


def reentrant():
    for shape in REENTRANT_SHAPES:
        shop = skerry.random_job_shop(*shape)
        paper = side_by_side([(shop, once("ssa_bcp") | {"seed": seed}) for seed in range(1, 5)])
        tuned = side_by_side([(shop, {"islands": "ssa_bcp", "time": 3, "seed": seed}) for seed in (1, 2)])
        print(shape, paper[0].lower_bound, *(f"{mean(r.gap for r in runs):.2%}" for runs in (paper, tuned)), flush=True)


def ft20(folder):
    for name, published in {"pso": 1186, "aco": 1190, "bees": 1185}.items():
        for title, options in {"5 s": {"islands": f"{name}:paper", "time": 5}, "paper's count": once(name)}.items():
            results = side_by_side([(Path(folder, "ft20.txt"), options | {"seed": seed}) for seed in range(1, 11)])
            print(f"{name}, {title}: median {median(r.objective for r in results)}, published {published}", flush=True)


def slenp(folder, table, islands=None):
    known = {row["name"]: float(row["best_known"]) for row in csv.DictReader(Path(table).read_text().splitlines())}
    runs = []
    for name in SLENP_SHOPS:
        shop = skerry.read(Path(folder, f"{name}.txt"))
        jobs, machines = len(shop.jobs), len(shop.machines)
        runs.append((shop, {"islands": islands, "seed": 1, "time": max(2, jobs * (9 * jobs - 60) / machines / 10)}))
    results = side_by_side(runs, None if islands else 1)
    print(*(f"{r.problem.name} {r.objective}" for r in results), sep=", ")
    print(f"mean gap {mean(r.objective / known[r.problem.name] - 1 for r in results):.3%}")


if __name__ == "__main__":
    {"reentrant": reentrant, "ft20": ft20, "slenp": slenp}[sys.argv[1]](*sys.argv[2:])
