"""skerry compare"""

import json
from pathlib import Path

import click

from skerry.commands import options


@click.command()
@click.argument("first", metavar="A", type=options.PATH)
@click.argument("second", metavar="B", type=options.PATH)
@options.dates
@options.as_json
def compare(first: Path, second: Path, dates: str | None, as_json: bool) -> None:
    """Say how plan B differs from plan A. Each is a run folder or a schedule sheet."""
    from skerry.plans import compare

    comparison = compare(first, second, dates=dates)
    click.echo(json.dumps(comparison.to_dict()) if as_json else repr(comparison))
