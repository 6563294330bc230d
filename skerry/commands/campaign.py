"""skerry campaign and skerry report"""

from pathlib import Path
from typing import Any

import click

from problems.errors import RunError
from skerry.commands import options
from skerry.stop_signals import on_stop_signals


@click.command()
@click.argument("file", type=options.PATH)
@click.option("--out", metavar="DIR", type=options.PATH, help="The campaign's folder: new, or to be continued.")
@options.address
@options.cores
@click.option("--dry-run", is_flag=True, help="Check everything, and give the number of runs and core-hours.")
def campaign(file: Path, out: Path | None, address: str | None, cores: int | None, dry_run: bool) -> int:
    """Run the instances x configurations x seeds of a TOML FILE. Run it again, and it does only what is missing."""
    if dry_run:
        click.echo(_estimate(file, out))
        return 0
    if out is None:
        raise click.UsageError("Name the campaign's folder with --out.")
    from skerry.campaigns.running import campaign
    from skerry.display import campaign_display, print_table

    caught: list[int] = []
    with campaign_display() as show:

        def watch(progress: Any) -> bool:
            show(progress)
            return bool(caught)

        on_stop_signals(caught.append)
        results = campaign(file, out, address=address, cores=cores, progress=watch)
    for table in results.tables.values():
        print_table(table)
    click.echo(
        f"{results.comparison.note}\n{len(results.runs):,} runs are in {out}. For the charts: skerry report {out}"
    )
    if caught:
        click.echo("Stopped. The same command goes on from here.", err=True)
        return 128 + caught[0]
    if failed := results.failures:
        first = "{instance} under {configuration}, seed {seed}:\n{error}".format(**failed[0])
        raise RunError(f"{len(failed):,} of the runs failed. The first was {first.strip()}")
    return 0


def _estimate(file: Path, out: Path | None) -> str:
    from cluster.campaigns.store import missing_runs
    from problems.inputs.units import counted
    from skerry.campaigns.file import read_campaign

    cells, seeds = read_campaign(file)
    todo = cells * len(seeds) if out is None else [cells[cell] for cell, _ in missing_runs(out, cells, seeds)]
    hours = sum(cell.cores * (cell.plan.expected_seconds or 0) for cell in todo) / 3600
    sizes = {
        "instance": len({c.instance for c in cells}),
        "configuration": len({c.configuration for c in cells}),
        "seed": len(seeds),
    }
    shape = " x ".join(counted(count, noun) for noun, count in sizes.items())
    endless = sum(cell.plan.expected_seconds is None for cell in todo)
    others = f", and {counted(endless, 'run')} with no time limit" if endless else ""
    cost = f"up to {hours:,.{2 if hours >= 0.1 else 4}f} core-hours{others}"
    return f"{shape} = {counted(len(cells) * len(seeds), 'run')}\nTo do: {counted(len(todo), 'run')}, {cost}"


@click.command()
@click.argument("folder", metavar="RUN_OR_CAMPAIGN", type=options.PATH)
def report(folder: Path) -> None:
    """Write report.html, which works offline, into the folder of a run or a campaign."""
    from skerry.reports import report

    click.echo(report(folder))
