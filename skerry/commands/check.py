"""skerry check"""

import json
from pathlib import Path

import click

from skerry.commands import options


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("solution", type=click.Path(path_type=Path))
@options.reading
@options.as_json
def check(source: str, solution: Path, problem: str | None, as_json: bool) -> int:
    """Check a SOLUTION of INSTANCE, and list every violation."""
    from problems.readers import read
    from problems.readers.answers import read_answer
    from problems.units import number

    instance = read(source, problem=problem)
    click.echo(f"{instance.name}: {instance.describe()}", err=True)
    objective, violations = instance.check(read_answer(solution))
    if as_json:
        click.echo(json.dumps({"valid": not violations, "objective": objective, "violations": violations}))
    elif violations:
        click.echo("\n  ".join([f"Invalid: {len(violations)} violation{'s' * (len(violations) > 1)}", *violations]))
    else:
        click.echo(f"Valid: {instance.objective_name} {number(objective)}")
    return 1 if violations else 0
