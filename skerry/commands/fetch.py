"""skerry fetch"""

import sys

import click


@click.command()
@click.argument("sets", metavar="SET...", nargs=-1, required=True)
@click.option("--from", "source", metavar="FOLDER_OR_URL", help="Take the files from here. Default: GitHub.")
def fetch(sets: tuple[str, ...], source: str | None) -> None:
    """Download public instances, so that they are known by name: jobshop, openshop, flexible or solomon."""
    from problems.public.fetching import fetch

    def show(done: int, total: int) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{done} of {total}", err=True, nl=done == total)

    for name in sets:
        folder = fetch(name, source, show)
        click.echo(f"{name}: {len(list(folder.iterdir()))} instances, checked, in {folder}")
