"""skerry inspect and skerry template"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import click

from problems.errors import InputError
from problems.inputs.doubts import DoubtWarning
from skerry.commands import options
from skerry.commands.generate import write_new


@click.command()
@click.argument("source", metavar="INSTANCE")
@options.reading
@click.option("--save-options", metavar="FILE", type=options.PATH, help="Keep these options for --options.")
@options.as_json
def inspect(source: str, save_options: Path | None, as_json: bool, **reading: Any) -> None:
    """Show what is understood of INSTANCE, without solving it: sheets, columns, loads, late orders and doubts."""
    from problems.readers import read
    from problems.readers.options import ReadingOptions
    from skerry.inspection import inspect

    if not as_json and sys.stderr.isatty():  # They are listed below, and once is enough.
        warnings.simplefilter("ignore", DoubtWarning)
    inspection = inspect(read(source, **reading))
    click.echo(json.dumps(inspection.to_dict()) if as_json else repr(inspection))
    if save_options:
        write_new(
            {save_options: ReadingOptions.of(reading, reading["options"]).to_toml().encode(errors="replace")},
            announce=False,
        )


@click.command()
@click.argument("file", type=options.PATH)
def template(file: Path) -> None:
    """Write a small, filled workbook to FILE, such as plant.xlsx. It solves as it is."""
    from problems.plant.spreadsheets.template import template_workbook

    if file.suffix.lower() != ".xlsx":
        raise InputError(f"The template is a workbook, so its name must end in .xlsx, unlike {file}.")
    write_new({file: template_workbook()})
    click.echo(f"Try: skerry solve {file} --objective tardiness", err=True)
