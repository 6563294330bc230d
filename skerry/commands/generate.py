"""skerry generate"""

import json
from pathlib import Path

import click

from problems.errors import InputError
from skerry.commands import options

seed = click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
to_file = click.option("--out", type=options.PATH, help="A new file. Default: stdout.")
to_folder = click.option("--out", type=options.PATH, required=True, help="The folder to write them to.")


@click.group()
def generate() -> None:
    """Write random instances."""


@generate.command()
@click.option("--jobs", type=click.IntRange(1), required=True)
@click.option("--machines", type=click.IntRange(1), required=True)
@click.option("--passes", type=click.IntRange(1), default=1, show_default=True, help="Visits of a job to each machine.")
@seed
@to_file
def jobshop(jobs: int, machines: int, passes: int, seed: int, out: Path | None) -> None:
    """A job shop with durations from 1 to 99."""
    from problems.shop.generators import random_job_shop, standard_text

    _emit(standard_text(random_job_shop(jobs, machines, passes, seed)), out)


@generate.command()
@click.option("--jobs", type=click.IntRange(1), default=50, show_default=True, help="Orders.")
@click.option("--machines", type=click.IntRange(1), help="Default: grows with the orders.")
@click.option("--style", type=click.Choice(["machining", "lines", "assembly"]), default="machining", show_default=True)
@click.option("--crews", is_flag=True, help="Also make it short of people, tools and materials.")
@seed
@to_file
def plant(jobs: int, machines: int | None, style: str, crews: bool, seed: int, out: Path | None) -> None:
    """A plant with alternative machines, setups, shifts and due dates, as JSON."""
    from problems.plant.generators import random_plant

    _emit(random_plant(jobs, machines, style, seed, crews=crews).to_json(), out)


@generate.command()
@seed
@to_folder
def reentrant(seed: int, out: Path) -> None:
    """The ten reentrant shapes of the SSA_BCP paper."""
    from problems.shop.generators import REENTRANT_SHAPES, random_job_shop, standard_text

    shops = [random_job_shop(*shape, seed) for shape in REENTRANT_SHAPES]
    _write({out / f"{shop.name}.txt": standard_text(shop) for shop in shops})


@generate.command("production-delivery")
@click.option("--costing", type=click.Choice(["staged", "coupled"]), default="staged", show_default=True)
@seed
@to_folder
def production_delivery(costing: str, seed: int, out: Path) -> None:
    """The 60 sizes of the ISSA paper, C001 to C060, each known to be feasible."""
    from problems.delivery.generators import delivery_record

    _write(
        {out / f"C{k:03}-{costing}.json": json.dumps(delivery_record(k, costing, seed)) + "\n" for k in range(1, 61)}
    )


def _emit(text: str, out: Path | None) -> None:
    if out is None:
        click.echo(text, nl=False)
    else:
        _write({out: text})


def _write(files: dict[Path, str]) -> None:
    write_new({path: text.encode() for path, text in files.items()})


def write_new(files: dict[Path, bytes], announce: bool = True) -> None:
    for path, content in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(f"{path} exists, and Skerry overwrites nothing. Choose another name.")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        if announce:
            click.echo(path)
