"""What holding still costs: a plant is planned again after a breakdown and a rush order, at several weights on changes.

\b
    python benchmarks/replans.py PLANT.json

A quarter of the way through the first plan, the busiest machine that has an alternative stops for a day. A copy of the
order with the most work comes in, with thrice the highest weight, due in three days. "Slipped in" changes nothing else.
"""

import tempfile
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from statistics import mean

import click

import skerry

DAY = 1440
WEIGHTS = 0, 30, 100, 300, 750, 1000, 1500
SLIPPED_IN = 1_000_000


def disturbed(plant, plan, now):
    work = Counter()
    for row in plan.schedule.to_pylist():
        work[row["machine"]] += row["end"] - row["start"]
    shared = {machine for job in plant.jobs for step in job.operations if len(step.on) > 1 for machine in step.on}
    broken = max(sorted(shared), key=work.get)
    machines = [replace(m, closed=[*m.closed, (now, now + DAY)]) if m.name == broken else m for m in plant.machines]
    largest = max(plant.jobs, key=lambda job: sum(min(step.on.values()) for step in job.operations))
    weight = 3 * max(job.weight for job in plant.jobs)
    rush = replace(largest, name="rush", release=now, due=now + 3 * DAY, weight=weight, after=())
    return skerry.Plant([*plant.jobs, rush], machines, objective="tardiness")


@click.command(help=__doc__)
@click.argument("file", type=click.Path(exists=True, dir_okay=False))
@click.option("--seconds", default=10.0)
@click.option("--seeds", default=3, help="How many, from 1.")
@click.option("--weight", "weights", multiple=True, type=int, default=WEIGHTS)
def main(file, seconds, seeds, weights):
    warnings.simplefilter("ignore")
    plant, found = skerry.read(file, objective="tardiness"), {weight: [] for weight in (*weights, SLIPPED_IN)}
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(1, seeds + 1):
            old = skerry.solve(plant, time=seconds, seed=seed, out=Path(scratch, f"{seed}"))
            now = old.makespan // 4
            for weight, results in found.items():
                options = {"objective": {"tardiness": 1, "changes": weight} if weight else "tardiness"}
                options |= {"time": seconds, "seed": seed, "out": Path(scratch, f"{seed}-{weight}")}
                new = skerry.solve(disturbed(plant, old, now), keep=old, now=now, **options)
                results.append(((new.terms or {"tardiness": new.objective})["tardiness"], new.changes))
                click.echo(f"seed {seed}, weight {weight}: {results[-1]} of {len(new.problem.past.kept)}", err=True)
    means = {weight: [*map(mean, zip(*results, strict=True))] for weight, results in found.items()}
    worst, best = means[SLIPPED_IN][0], means[weights[0]][0]
    click.echo("| Weight | Tardiness | Changes | Share of the gain |\n|---|---|---|---|")
    for weight, (tardiness, changes) in means.items():
        name = "Slipped in" if weight == SLIPPED_IN else f"{weight:,}"
        click.echo(f"| {name} | {tardiness:,.0f} | {changes:,.0f} | {(worst - tardiness) / (worst - best):.0%} |")


if __name__ == "__main__":
    main()
