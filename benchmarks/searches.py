"""The default beside each local search pinned, on the literature's plants.

\b
    python benchmarks/searches.py FOLDER

It prints a table of mean gaps. "Best pinned" takes for each instance the search that did best on it.
"""

from pathlib import Path
from statistics import mean

import click
import literature
from compare import by_skerry, gap

from operators.plant.searches import searches_for

SUITES = "one-machine", "parallel", "hybrid", "setup-lines", "disguised"
PINNED = "annealing", "blocks", "strings", "order", "sweeps", "flexible"


def gaps_on(plant, seeds):
    """Return the mean gap of the default, and of each search that takes the plant."""
    able = {search.name for search in searches_for(plant)}
    by_skerry(plant, 0.1, 0)  # Compilation happens here, off the clock.
    options = {"Default": []} | {search: [f"--search={search}"] for search in PINNED if search in able}
    found = {
        name: mean(gap(plant, by_skerry(plant, literature.SECONDS, seed + 1, *given)) for seed in range(seeds))
        for name, given in options.items()
    }
    click.echo(f"{plant.name:20} " + "  ".join(f"{name} {value:.2%}" for name, value in found.items()), err=True)
    return found | {"Best pinned": min(found[search] for search in PINNED if search in able)}


def row(title, results):
    columns = [[found.get(name) for found in results] for name in ("Default", "Best pinned", *PINNED)]
    return f"| {title} | " + " | ".join("" if None in gaps else f"{mean(gaps):.2%}" for gaps in columns) + " |"


@click.command(help=__doc__)
@click.argument("data", metavar="FOLDER", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seeds", default=1, help="How many, from 1.")
def main(data, seeds):
    results = {
        suite: [gaps_on(literature.read(name, data), seeds) for name in literature.SUITES[suite]] for suite in SUITES
    }
    everything = [found for suite in results.values() for found in suite]
    click.echo("| Suite | Default | Best pinned | " + " | ".join(f"`{search}`" for search in PINNED) + " |")
    click.echo("|---" * (3 + len(PINNED)) + "|")
    for suite, found in results.items():
        click.echo(row(f"`{suite}`", found))
    click.echo(row("All", everything))
    behind = [found["Default"] - found["Best pinned"] for found in everything]
    click.echo(f"The default is at most {100 * max(behind):.2f} points behind the best pinned search of an instance.")


if __name__ == "__main__":
    main()
