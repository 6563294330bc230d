"""skerry resume, skerry status and skerry stop"""

import json
from pathlib import Path
from typing import Any

import click

from skerry.commands import options

run_folder = click.argument("run", type=options.PATH)


@click.command()
@run_folder
@options.stop_rules
@options.placement
@options.as_json
@click.pass_obj
def resume(began: float, run: Path, as_json: bool, **given: Any) -> int:
    """Go on with a RUN from its last checkpoint.

    --time is further time, and --epochs counts from the run's start. With no stop rule, the run has what is left of its
    own. Where it runs is chosen afresh.
    """
    from cluster.launcher.opening import reopen_run
    from cluster.run.pacing import Clock
    from cluster.run.wire import start_arrow_alone
    from operators.registry import start_numba_alone
    from skerry.terminal import run_in_terminal

    start_arrow_alone()
    start_numba_alone()
    return run_in_terminal(reopen_run(run, given, None, Clock(began)), as_json)


@click.command()
@run_folder
@options.as_json
def status(run: Path, as_json: bool) -> None:
    """Say whether a RUN is running, finished or dead, and how it stands."""
    from cluster.storage import control

    _show(run, control.status(run), as_json)


@click.command()
@run_folder
@options.as_json
def stop(run: Path, as_json: bool) -> None:
    """Ask a RUN to save and end, and wait until it has."""
    from cluster.storage import control

    _show(run, control.stop(run), as_json)


def _show(run: Path, facts: dict[str, Any], as_json: bool) -> None:
    from problems.inputs.units import number

    if as_json:
        return click.echo(json.dumps(facts))
    reason = f" ({facts['stop_reason']})" if facts["state"] == "finished" else ""
    click.echo(f"{facts['instance']}: {facts['state']}{reason}, at {facts['seconds'] or 0:.0f} s")
    click.echo(f"  best {number(facts['objective'])}, lower bound {number(facts['lower_bound'])}")
    for row in facts["islands"]:
        state = f"{row['algorithm']}, epoch {row['epoch']}, best {number(row['objective'])}"
        click.echo(f"  island {row['island']}: {state}, on {row['node']}, pid {row['pid']}")
    if facts["state"] in ("dead", "failed"):
        click.echo(f"Go on with: skerry resume {run}")
