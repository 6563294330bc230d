"""skerry solve"""

from typing import Any

import click

from skerry.commands import options


@click.command()
@click.argument("source", metavar="INSTANCE")
@options.reading
@click.option("--objective", metavar="NAME", help="Routing: distance (default), or fleet for fewest vehicles first.")
@options.stop_rules
@click.option("--islands", metavar="SPEC", help="Such as slenp,pso:paper,aco*4. Default: an adaptive portfolio.")
@click.option("--set", metavar="ALG.PARAM=VALUE", multiple=True, help="Change a parameter. Repeatable.")
@click.option("--seed", type=int, metavar="N", help="Default: drawn, printed and stored.")
@click.option("--topology", metavar="NAME", default="ring", help="ring (default), torus, full or none.")
@options.placement
@click.option("--out", metavar="DIR", help="The run folder. Default: a new one under runs/.")
@options.as_json
@click.pass_obj
def solve(began: float, source: str, out: str | None, as_json: bool, **settings: Any) -> int:
    """Solve INSTANCE: a file, or a built-in name such as ta41."""
    from cluster.pacing import Clock
    from cluster.settings import Settings
    from problems.readers import read
    from skerry.api import open_session
    from skerry.terminal import run_in_terminal

    reading = {name: settings.pop(name) for name in ("problem", "instance", "objective", "rounding")}
    checked = Settings(**settings)
    return run_in_terminal(open_session(read(source, **reading), checked, out, Clock(began)), as_json)
