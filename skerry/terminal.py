"""Running a session for someone at a terminal: signals, progress, the printed result and the exit code."""

import signal
import sys
from contextlib import nullcontext, redirect_stdout, suppress

import click

from cluster.launcher.session import Session
from cluster.run.result import Result, gap
from problems.best_known import best_known
from problems.errors import RunError
from skerry.api import follow
from skerry.display import display
from skerry.reading import announce
from skerry.stop_signals import on_stop_signals


def run_in_terminal(session: Session, as_json: bool) -> int:
    problem, caught = session.plan.problem, []

    def on_signal(number: int) -> None:
        caught.append(number)
        session.halt("interrupted" if number == signal.SIGINT else "terminated")

    on_stop_signals(on_signal)
    announce(problem)
    click.echo(f"Seed {session.plan.settings.seed}, run folder {session.folder.given}", err=True)
    try:
        with redirect_stdout(sys.stderr), display(problem) as show:  # A user's algorithm may print.
            result = follow(session, show)
    except RunError as error:
        if error.result is not None:
            _print(error.result, as_json)
        if not caught:
            raise
        return 128 + caught[0]  # A scheduler signals Ray's processes too, and that is no failure of the run.
    with suppress(OSError) if caught else nullcontext():  # The terminal may be gone.
        _print(result, as_json)
    if result.reason and not caught:
        raise RunError(f"{problem.name}: {result.reason}.")
    return 128 + caught[0] if caught else 0


def _print(result: Result, as_json: bool) -> None:
    click.echo(result.to_json() if as_json else repr(result))
    if not as_json and result.objective is not None and (known := best_known(result.problem)):
        click.echo(f"  {'best known':<12} {known} (gap {gap(result.objective, known):.2%})")
