"""The gap against the number of cores, at fixed work, so that a few real cores can stand in for many.

    python benchmarks/scaling.py ta42 ta48 dmu56 --cores 1,4,16 --seeds 2

Each core works for the same number of epochs: once in the pool, and once with no migration. Gaps are to the best-known
value or, without one, to the best of these runs. `benchmarks/plot.py` draws such a table from docs/benchmarks.md.
"""

import tempfile
from itertools import product
from statistics import mean

import click

import skerry
from problems.best_known import best_known

TOPOLOGIES = {"pool": "Pool", "none": "No migration"}


def objective(problem, **options):
    with tempfile.TemporaryDirectory() as folder:
        return skerry.solve(problem, backend="threads", out=folder, **options).objective


@click.command(help=__doc__)
@click.argument("instances", nargs=-1, required=True)
@click.option("--cores", default="1,4,16")
@click.option("--seeds", default=1)
@click.option("--epochs", default=16)
def main(instances, cores, seeds, epochs):
    counts = [int(count) for count in cores.split(",")]
    gaps = {arm: [] for arm in product(counts, TOPOLOGIES)}
    for problem in map(skerry.read, instances):
        found = {}
        for count, topology in gaps:
            options = {"cores": count, "topology": topology, "epochs": epochs}
            found[count, topology] = [objective(problem, seed=seed + 1, **options) for seed in range(seeds)]
        best = best_known(problem) or min(map(min, found.values()))
        for arm, values in found.items():
            gaps[arm].append(mean(values) / best - 1)
        click.echo(f"{problem.name}: {found}", err=True)
    print("| Cores |", " | ".join(TOPOLOGIES.values()), "|\n|---|---|---|")
    for count in counts:
        print(f"| {count} |", " | ".join(f"{mean(gaps[count, topology]):.2%}" for topology in TOPOLOGIES), "|")


if __name__ == "__main__":
    main()
