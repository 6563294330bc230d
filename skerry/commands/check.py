"""skerry check"""

import json
from pathlib import Path
from typing import Any

import click

from skerry.commands import options


@click.command()
@click.argument("source", metavar="INSTANCE")
@click.argument("solution", type=options.PATH)
@options.reading
@options.replanning
@options.as_json
def check(source: str, solution: Path, keep: Path | None, now: str | None, as_json: bool, **reading: Any) -> int:
    """Check a SOLUTION of INSTANCE, and list every violation."""
    from problems.inputs.units import counted, number
    from problems.readers.answers import read_answer
    from skerry.api import as_judged, starting_position
    from skerry.reading import announce, read_problem

    chosen = reading["objective"]
    instance = starting_position(read_problem(source, reading, solution), None, keep, now)[0]
    instance, answer = as_judged(instance, read_answer(solution, instance), chosen)
    announce(instance)
    objective, violations = instance.check(answer)
    if as_json:
        click.echo(json.dumps({"valid": not violations, "objective": objective, "violations": violations}))
    elif violations:
        click.echo("\n  ".join([f"Invalid: {counted(len(violations), 'violation')}", *violations]))
    else:
        exact, spelt = number(objective), instance.spell_objective(objective)
        click.echo(f"Valid: {instance.objective_name} {exact}" + ("" if spelt == exact else f" ({spelt})"))
    return 1 if violations else 0
