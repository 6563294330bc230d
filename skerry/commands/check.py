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
def check(source: str, solution: Path, as_json: bool, **given: Any) -> int:
    """Check a SOLUTION of INSTANCE, and list every violation."""
    from problems.inputs.units import counted, number
    from problems.readers import read_with
    from skerry.api import as_checked
    from skerry.plans import EarlierPlan
    from skerry.reading import announce, reading_options

    chosen, reading = given["objective"], reading_options(given)
    plan, kept = EarlierPlan(solution, reading.dates), given["keep"] and EarlierPlan(given["keep"], reading.dates)
    instance = read_with(source, plan.options_for(reading))
    instance, answer = as_checked(instance, plan, chosen, kept, given["now"], given["freeze"])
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
