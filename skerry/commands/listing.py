"""skerry list"""

import json
from dataclasses import fields
from inspect import getdoc
from typing import Any

import click

from skerry.commands import options


@click.command("list")
@click.argument("algorithms", nargs=-1, metavar="[ALGORITHM]...")
@options.as_json
def listing(algorithms: tuple[str, ...], as_json: bool) -> None:
    """Show the algorithms with their presets and parameters, and the built-in instances."""
    from islands import registry
    from islands.migration import Migration
    from problems.public.catalogue import SETS
    from problems.shop.taillard import NAMES

    kinds = [registry.find(name) for name in algorithms or registry.names()]
    entries = {kind.name: _entry((getdoc(kind) or "").partition("\n")[0], kind.presets) for kind in kinds}
    if not algorithms:
        entries["migration"] = _entry("How elites travel between islands.", {"default": Migration()})
    if as_json:
        return click.echo(json.dumps(entries))
    for name, entry in entries.items():
        click.echo(f"{click.style(name, bold=True)}: {entry['summary']}")
        rows = [["parameter", *entry["presets"], "meaning"]]
        for key, about in entry["parameters"].items():
            values = [str(preset[key]).lower() for preset in entry["presets"].values()]
            rows.append([key, *values, f"{about['meaning']} ({about['range']})"])
        click.echo("".join(f"  {row[0]:<15}{''.join(f'{cell:<11}' for cell in row[1:-1])}{row[-1]}\n" for row in rows))
    if not algorithms:
        click.echo(f"Built-in instances: {NAMES}")
        click.echo(f"Public instances, after skerry fetch: the sets {', '.join(SETS)}")


def _entry(summary: str, presets: Any) -> dict[str, Any]:
    first = next(iter(presets.values()))
    return {
        "summary": summary,
        "presets": {name: vars(preset) for name, preset in presets.items()},
        "parameters": {
            f.name: {"meaning": f.metadata.get("doc", ""), "range": first.range_of(f.name)} for f in fields(first)
        },
    }
