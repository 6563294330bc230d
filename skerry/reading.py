"""Reading the problem of a command."""

from pathlib import Path
from typing import Any

import click

from problems.problem import Problem
from problems.readers import READING, read
from problems.readers.options import ReadingOptions
from skerry.api import start_of


def read_problem(source: str, given: dict[str, Any], plan: Path | None = None) -> Problem:
    """Take the options for reading out of `given`. Without a start of its own, it has that of an earlier `plan`."""
    reading = {name: given.pop(name) for name in READING if name in given}
    if ReadingOptions.of(reading, reading["options"]).start is None:
        reading["start"] = start_of(plan)
    return read(source, **reading)


def announce(problem: Problem) -> None:
    """Say what was understood."""
    line = problem.describe()
    click.echo(f"{problem.name}: {line}", err=True)
    for use in problem.understood:
        if (use.served() or str(use)) not in line:
            click.echo(f"  {use}", err=True)
