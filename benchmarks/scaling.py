"""What more cores are worth, at fixed work, so that a few real cores can stand in for many.

\b
    skerry fetch openshop solomon
    python benchmarks/scaling.py                 a small and a large instance of every family
    python benchmarks/scaling.py ta44 dmu53 --cores 16 --epochs 16 --topology none
    python benchmarks/scaling.py ta44 dmu53 --cores 1,2 --seconds 30    real cores, against the clock and on Ray

Each core works for the same number of epochs. A cell is the mean over the seeds, above the best-known value or, without
one, above the best of its row's runs. The last column has any step to more cores that is worse by more than the seeds
of either side differ.
"""

import json
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path
from statistics import mean

import click
import numpy as np

import skerry
from cluster.run.cores import usable_cores
from problems.best_known import best_known
from problems.delivery.generators import delivery_record


def random_routing(customers):
    rng = np.random.default_rng(customers)
    stops = rng.integers([0, 0, 1, 750], [1000, 1000, 30, 6000], (customers, 4)).tolist()
    listed = [{"x": x, "y": y, "demand": load, "ready": due - 600, "due": due} for x, y, load, due in stops]
    return skerry.Routing([{"x": 500, "y": 500, "vehicles": customers // 4, "capacity": 200}], listed)


def random_delivery(number):
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "delivery.json")).write_text(json.dumps(delivery_record(number, "coupled")))
        return skerry.read(file)


FAMILIES = {
    "Job shop, small": lambda: skerry.read("ta44"),
    "Job shop, large": lambda: skerry.random_job_shop(100, 100),
    "Flow shop, small": lambda: skerry.read("tfs051"),
    "Flow shop, large": lambda: skerry.read("tfs111"),
    "Open shop, small": lambda: skerry.read("j7-per0-0"),
    "Open shop, large": lambda: skerry.read("tai20_20_8"),
    "Plant, small": lambda: skerry.random_plant(60, style="lines"),
    "Plant, large": lambda: skerry.random_plant(1500, style="lines"),
    "Crews, small": lambda: skerry.random_plant(40, style="assembly", crews=True),
    "Crews, large": lambda: skerry.random_plant(250, style="lines", crews=True),
    "Routing, small": lambda: skerry.read("RC108", rounding="dimacs"),
    "Routing, large": lambda: random_routing(1000),
    "Delivery, small": lambda: random_delivery(31),
    "Delivery, large": lambda: random_delivery(60),
}


def objective(problem, backend="threads", **options):
    with tempfile.TemporaryDirectory() as folder:
        return skerry.solve(problem, backend=backend, out=folder, **options).objective


def setbacks(gaps):
    """Name the numbers of cores that do worse than those before them, beyond the seeds' spread."""
    return [
        f"{cores} cores"
        for (_, fewer), (cores, more) in pairwise(gaps.items())
        if mean(more) - mean(fewer) > max(np.ptp(fewer), np.ptp(more))
    ]


@click.command(help=__doc__)
@click.argument("instances", nargs=-1)
@click.option("--cores", default="1,2,4,8,16,32")
@click.option("--seeds", default=3, help="How many, from 1.")
@click.option("--epochs", default=6)
@click.option("--seconds", type=float, help="In place of epochs. The runs then take turns, on Ray.")
@click.option("--topology", default="pool")
def main(instances, cores, seeds, epochs, seconds, topology):
    limit = {"time": seconds, "backend": "ray"} if seconds else {"epochs": epochs}
    counts = [int(count) for count in cores.split(",")]
    click.echo(f"| Instance | {' | '.join(map(str, counts))} | Setbacks |\n" + "|---" * (len(counts) + 2) + "|")
    with ProcessPoolExecutor(1 if seconds else usable_cores()) as pool:
        for name in instances or FAMILIES:
            problem = FAMILIES[name]() if name in FAMILIES else skerry.read(name)
            options = [limit | {"topology": topology, "seed": seed + 1} for seed in range(seeds)]
            runs = {count: [pool.submit(objective, problem, cores=count, **own) for own in options] for count in counts}
            found = {count: np.array([run.result() for run in own]) for count, own in runs.items()}
            best = best_known(problem) or min(map(min, found.values()))
            gaps = {count: (values - best) / (best or 1) for count, values in found.items()}
            click.echo(f"{name}: {found}", err=True)
            cells = (f"{mean(own):.2%}" for own in gaps.values())
            click.echo(f"| {name} | {' | '.join(cells)} | {', '.join(setbacks(gaps)) or 'None'} |")


if __name__ == "__main__":
    main()
