"""Reading the problem of a command."""

from typing import Any

import click

from problems.problem import Problem
from problems.readers import READING
from problems.readers.options import ReadingOptions


def reading_options(given: dict[str, Any]) -> ReadingOptions:
    """Take the options for reading out of `given`."""
    reading = {name: given.pop(name) for name in READING if name in given}
    return ReadingOptions.of(reading, reading["options"])


def announce(problem: Problem) -> None:
    """Say what was understood."""
    line = problem.describe()
    click.echo(f"{problem.name}: {line}", err=True)
    for use in problem.understood:
        if (use.served() or str(use)) not in line:
            click.echo(f"  {use}", err=True)
