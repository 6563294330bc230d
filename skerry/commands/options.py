"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from problems.inputs.paths import user_path

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class _UserPath(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(user_path(value), param, ctx)


PATH = _UserPath(path_type=Path)


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


dates = click.option("--dates", metavar="ORDER", help="dmy or mdy, where the cells do not tell day from month.")
reading = _together(
    click.option(
        "--problem", metavar="KIND", help="jobshop, openshop, flowshop, plant, vrptw, production-delivery, or your own."
    ),
    click.option("--instance", metavar="NAME", help="Which one, in a file of several."),
    click.option("--sheet", metavar="ROLE=NAME", multiple=True, help="Which sheet has a role, as in orders=Backlog."),
    click.option("--column", metavar="ROLE=NAME", multiple=True, help="Which column has a role, as in due=Needed."),
    click.option("--start", metavar="DATE", help='When the plan begins, as in "2027-01-04 06:00".'),
    dates,
    click.option("--time-unit", metavar="UNIT", help="seconds, minutes, hours or days, where durations name none."),
    click.option("--time-zone", metavar="ZONE", help="Such as Europe/Berlin, for dates with several offsets."),
    click.option("--unit", metavar="ROLE=UNIT", multiple=True, help="The unit of one column, as in setup=hours."),
    click.option("--rows", metavar="KIND", help="steps or alternatives, where no step tells a job's rows apart."),
    click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Keep only such rows, or with != all others."),
    click.option("--ignore", metavar="NAMES", multiple=True, help="Columns or sheets that do not bear on the plan."),
    click.option("--strict/--no-strict", default=None, help="Refuse the input if reading it leaves any doubt."),
    click.option("--encoding", metavar="NAME", help="The code page of a file that is not Unicode, such as cp1251."),
    click.option(
        "--objective",
        metavar="NAME",
        help="Shops: makespan, tardiness, late-jobs, max-tardiness, flow-time, or a sum such as "
        '"tardiness + 30*changes + 0.5*setup-time". Routing: distance or fleet.',
    ),
    click.option(
        "--rounding", metavar="NAME", help="Routing: exact (default), nearest, or dimacs to truncate each leg."
    ),
    click.option("--capacity", type=float, metavar="Q", help="Routing: what a vehicle carries."),
    click.option("--vehicles", type=int, metavar="N", help="Routing: how many each depot has."),
    click.option("--options", metavar="FILE", type=PATH, help="A TOML file with the above, and with queries."),
)
replanning = _together(
    click.option("--keep", metavar="PLAN", type=PATH, help="Plan again, from a run or a schedule."),
    click.option("--now", metavar="TIME", help="With --keep: what has begun by this date or time stays as it is."),
    click.option("--freeze", metavar="TIME", help="With --keep: work planned before this keeps its machine and order."),
)
stop_rules = _together(
    click.option("--time", metavar="T", help="30, 2.5, 5m, 12h or none. With no stop rule: 30 s, or until converged."),
    click.option("--epochs", type=int, metavar="N", help="Replayable mode: N epochs of fixed work, in step."),
    click.option("--target", type=float, metavar="V", help="Stop at this objective."),
    click.option("--stall", metavar="T", help="Stop after this long without improvement."),
)
cores = click.option("--cores", type=int, metavar="N", help="Default: all usable cores.")
address = click.option("--address", metavar="ADDR", help="The HOST:PORT of an existing Ray cluster.")
placement = _together(
    cores,
    click.option("--backend", metavar="NAME", default="auto", help="auto (default), ray or threads."),
    address,
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else, on stdout.")
