"""skerry solve"""

from pathlib import Path
from typing import Any

import click

from skerry.commands import options


@click.command()
@click.argument("source", metavar="INSTANCE")
@options.reading
@options.stop_rules
@click.option("--islands", metavar="SPEC", help="Such as slenp,pso:paper,aco*4. Default: an adaptive portfolio.")
@click.option(
    "--search", metavar="NAMES", help="Plants: such as blocks,annealing. Default: those that are found to pay."
)
@click.option("--set", metavar="ALG.PARAM=VALUE", multiple=True, help="Change a parameter. Repeatable.")
@click.option("--seed", type=int, metavar="N", help="Default: drawn, printed and stored.")
@click.option("--topology", metavar="NAME", default="pool", help="pool (default), ring, torus, full or none.")
@options.placement
@click.option("--start-from", metavar="SOLUTION", type=options.PATH, help="A solution to begin with.")
@options.replanning
@click.option("--out", metavar="DIR", type=options.PATH, help="The run folder. Default: a new one under runs/.")
@options.as_json
@click.pass_obj
def solve(began: float, source: str, out: Path | None, as_json: bool, **given: Any) -> int:
    """Solve INSTANCE: a file, a folder of tables, - for stdin, or a built-in name such as ta41."""
    from cluster.launcher.opening import open_run
    from cluster.run.pacing import Clock
    from cluster.run.settings import Settings
    from cluster.run.wire import start_arrow_alone
    from operators.registry import start_numba_alone
    from problems.readers import read_with
    from skerry.api import starting_position
    from skerry.plans import EarlierPlan
    from skerry.reading import reading_options
    from skerry.terminal import run_in_terminal

    start_arrow_alone()
    start_numba_alone()
    start_from, keep, now, freeze = (given.pop(name) for name in ("start_from", "keep", "now", "freeze"))
    reading, settings = reading_options(given), Settings(**given)
    kept = keep and EarlierPlan(keep, reading.dates)
    problem = read_with(source, kept.options_for(reading) if kept else reading)
    problem, start = starting_position(problem, start_from, kept, now, freeze, problem.has_chosen_objective)
    return run_in_terminal(open_run(problem, settings, start, out, Clock(began)), as_json)
