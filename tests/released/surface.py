"""Describes what a program can rely on: names, arguments, commands, flags, parameters and JSON keys."""

import dataclasses
import inspect
import json
import subprocess
import sys
from pathlib import Path

import click

import skerry
from skerry.cli import skerry as command_line
from tests.released.problems import EXPORT, START

# The problems whose results differ in their keys.
RESULTS = (
    "jobshop",
    "portfolio",
    "openshop",
    "routing",
    "staged",
    "coupled",
    "permutation",
    "flowshop",
    "plant",
    "dated",
)


def arguments(function):
    """Each parameter with its kind and its default."""
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = {name for base in kind.__mro__ if base.__module__ == "builtins" for name in dir(base)}
    return sorted(name for name in {*dir(kind), *fields} - inherited if not name.startswith("_"))


def python_api():
    """Return the public names, and the arguments of those that can be called."""
    things = {name: getattr(skerry, name) for name in skerry.__all__}
    things |= {f"charts.{name}": getattr(skerry.charts, name) for name in skerry.charts.__all__}
    for name, kind in list(things.items()):
        if inspect.isclass(kind):
            things |= {f"{name}.{member}": getattr(kind, member, None) for member in members(kind)}
    signatures = {}
    for name, thing in things.items():
        is_constructor = inspect.isclass(thing) and not issubclass(thing, BaseException)
        if is_constructor or inspect.isfunction(thing) or inspect.ismethod(thing):
            signatures[name] = arguments(thing)
    return sorted(things), signatures


def flags(command=command_line, path="skerry"):
    found = [path, *(f"{path} {flag}" for option in command.params for flag in option.opts if flag.startswith("-"))]
    for name, child in command.commands.items() if isinstance(command, click.Group) else ():
        found += flags(child, f"{path} {name}")
    return found


def printed(*words):
    command = [sys.executable, "-c", "from skerry.cli import main; main()", *map(str, words), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def parameters():
    """Each ``--set`` parameter, and each preset."""
    found = []
    for name, entry in printed("list").items():
        found += [f"{name}.{parameter}" for parameter in entry["parameters"]]
        found += [f"{name}:{preset}" for preset in entry["presets"]]
    return found


def keys(value, path):
    """The path of every key in a JSON value."""
    if isinstance(value, list):
        return sorted({key for item in value for key in keys(item, f"{path}[]")})
    if isinstance(value, dict):
        return [key for name, item in value.items() for key in (f"{path}.{name}", *keys(item, f"{path}.{name}"))]
    return []


def json_keys(problems):
    """Make a short run of each problem in the working folder, and return the keys of all that it writes and prints."""
    import pyarrow.parquet as pq

    found = []
    for name in RESULTS:
        found += keys(skerry.solve(problems[name](), time=0.2, cores=1, out=name).to_dict(), name)
    found += keys(problems["plant"]().to_dict(), "plant.json")
    found += keys(printed("inspect", EXPORT, "--start", START), "inspect")
    found += keys(json.loads(Path("jobshop/run.json").read_text()), "run.json")
    found += keys(printed("status", "jobshop"), "status")
    found += keys(printed("check", "ta01", skerry.solve("ta01", time=0.1).run_dir), "check")
    found += keys(printed("list", "memetic"), "list")
    for log in Path("jobshop/log").iterdir():
        found += [f"log.{log.name}.{column}" for column in pq.read_table(log).column_names]
    return sorted(found)
