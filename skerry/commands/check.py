"""skerry check"""

import json
from pathlib import Path
from typing import Any

import click

from skerry.commands import options


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("solution", type=click.Path(path_type=Path))
@options.reading
@options.as_json
def check(source: str, solution: Path, as_json: bool, **reading: Any) -> int:
    """Check a SOLUTION of INSTANCE, and list every violation."""
    from problems.readers import read
    from problems.readers.answers import read_answer
    from problems.units import counted, number
    from skerry.api import as_judged

    chosen = reading.pop("objective")
    instance, answer = as_judged(read(source, **reading), read_answer(solution), chosen)
    click.echo(f"{instance.name}: {instance.describe()}", err=True)
    objective, violations = instance.check(answer)
    if as_json:
        click.echo(json.dumps({"valid": not violations, "objective": objective, "violations": violations}))
    elif violations:
        click.echo("\n  ".join([f"Invalid: {counted(len(violations), 'violation')}", *violations]))
    else:
        click.echo(f"Valid: {instance.objective_name} {number(objective)}")
    return 1 if violations else 0
