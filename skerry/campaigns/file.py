"""Reading a campaign's TOML file. Everything is checked here, before anything runs."""

import fnmatch
import glob
import tomllib
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from cluster.campaigns.cell import Cell
from cluster.launcher.opening import starting_point
from cluster.run.plan import make_plan
from cluster.run.settings import MAX_SEED, Settings
from problems.best_known import best_known
from problems.errors import InputError, SkerryWarning, suggestion
from problems.inputs.records import check_keys
from problems.problem import Problem
from problems.public.catalogue import catalogue
from problems.readers import READING, read
from problems.readers.answers import read_answer
from problems.readers.files.grids import grids_of
from problems.readers.source import Source
from problems.readers.tables.numbers import numbers
from problems.readers.tables.roles import Roles
from problems.shop import taillard

OPTIONS = (
    "time",
    "epochs",
    "target",
    "stall",
    "islands",
    "search",
    "set",
    "cores",
    "topology",
    "backend",
    "start_from",
    *READING,
)
MAX_SEEDS = 100_000


def read_campaign(path: Path) -> tuple[list[Cell], list[int]]:
    """Return the cells and the seeds. Paths in the file count from its own folder."""
    text = Source.open(path).text
    with _located(str(path)):
        try:
            table = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"This is not valid TOML: {error}.") from None
        check_keys(table, ("instances", "seeds", "best_known", "overrides", "configurations", *OPTIONS), "The file")
        known_file = path.parent / str(table["best_known"]) if "best_known" in table else None
        known = _best_known(known_file) if known_file else {}
        seeds, sources = _seeds(table.get("seeds", 1)), _sources(table.get("instances"), path.parent, known_file)
        configurations, overrides = _sections(table, "configurations") or {"default": {}}, _sections(table, "overrides")
        for pattern in overrides:
            if not any(_matches(name, pattern) for name in sources):
                raise InputError(f"[overrides.{pattern}] matches no instance.{suggestion(pattern, sources)}")
        shared, cells = {key: table[key] for key in OPTIONS if key in table}, []
        for name, source in sources.items():
            own = [options for pattern, options in overrides.items() if _matches(name, pattern)]
            problems: dict[str, Problem] = {}
            for configuration, options in configurations.items():
                with _located(f"{name} under {configuration}"):
                    cell = _cell(name, source, configuration, _merged(shared, options, *own), problems, path.parent)
                cells.append(replace(cell, best_known=known[name] if name in known else best_known(cell.plan.problem)))
    return cells, seeds


@contextmanager
def _located(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatch.fnmatchcase(name, pattern)


def _seeds(given: Any) -> list[int]:
    seeds = list(range(1, given + 1)) if type(given) is int and given <= MAX_SEEDS else given
    if (
        not isinstance(seeds, list)
        or not seeds
        or any(type(seed) is not int or not 0 <= seed <= MAX_SEED for seed in seeds)
    ):
        raise InputError(f"seeds must be a count from 1 to {MAX_SEEDS:,}, or a list of seeds from 0, not {given!r}.")
    return list(dict.fromkeys(seeds))


def _sections(table: dict[str, Any], key: str) -> dict[str, dict[str, Any]]:
    sections = table.get(key, {})
    if not isinstance(sections, dict):
        raise InputError(f"{key} must be sections, such as [{key}.name].")
    for name, options in sections.items():
        check_keys(options, OPTIONS, f"[{key}.{name}]")
    return sections


def _sources(patterns: Any, folder: Path, known_file: Path | None) -> dict[str, str]:
    """Return each instance's path or built-in name, by its name: its file's stem, or its path where stems collide."""
    patterns = [patterns] if isinstance(patterns, str) else patterns
    if not isinstance(patterns, list) or not patterns or not all(isinstance(pattern, str) for pattern in patterns):
        raise InputError('instances must be a list of names, paths and patterns, such as ["ta0[1-5]", "shops/*.csv"].')
    found: dict[str, str] = {}
    for pattern in patterns:
        matches = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        is_named = (folder / pattern).is_file() or ((folder / pattern).is_dir() and pattern not in taillard.BUILT_IN)
        paths = [pattern] if is_named else sorted(matches)
        files = {
            Path(path).as_posix(): str(folder / path)
            for path in paths
            if is_named or _is_instance(folder / path, known_file)
        }
        if not (matched := files or {name: name for name in _names(pattern)}):
            raise InputError(
                f"{pattern!r} matches no file and no built-in name.{suggestion(pattern, taillard.BUILT_IN)}"
            )
        found |= matched
    stems = Counter(Path(name).stem for name in found)
    return {Path(name).stem if stems[Path(name).stem] == 1 else name: source for name, source in found.items()}


def _names(pattern: str) -> list[str]:
    """The built-in instances that match, or else the public ones. Of those, sets that were never fetched come last."""
    public = [instance for instance in catalogue().values() if fnmatch.fnmatchcase(instance.name, pattern)]
    fetched = [instance for instance in public if instance.file.parent.is_dir()]
    return fnmatch.filter(taillard.BUILT_IN, pattern) or sorted(instance.name for instance in fetched or public)


def _is_instance(path: Path, known_file: Path | None) -> bool:
    """Campaign files and the best-known values often lie among the instances, where a pattern finds them too."""
    return path.is_file() and path.suffix.lower() != ".toml" and path != known_file


def _merged(*layers: dict[str, Any]) -> dict[str, Any]:
    """Later layers win. Changed parameters add up."""
    changes = {key: value for layer in layers for key, value in Settings(set=layer.get("set")).set.items()}
    return {key: value for layer in layers for key, value in layer.items()} | {"set": changes}


def _cell(
    name: str, source: str, configuration: str, options: dict[str, Any], problems: dict[str, Problem], folder: Path
) -> Cell:
    reading = {key: options.pop(key) for key in READING if key in options}
    if "options" in reading:
        reading["options"] = folder / str(reading["options"])
    if repr(reading) not in problems:
        problems[repr(reading)] = read(source, **reading)
    problem, start = problems[repr(reading)], options.pop("start_from", None)
    settings = Settings(**options, seed=0)
    if settings.backend != "auto":
        warnings.warn(
            "In a campaign, each run is threads in a Ray worker, whatever its backend.", SkerryWarning, stacklevel=2
        )
    plan = make_plan(
        problem, replace(settings, backend="threads", cores=settings.cores or len(settings.islands or [0]))
    )
    begin = None if start is None else starting_point(problem, read_answer(folder / str(start), problem))
    return Cell(name, configuration, replace(plan, start=begin))


def _best_known(path: Path) -> dict[str, float]:
    patterns = {"instance": "instance|name", "best_known": "best(known)?|optimum|value|bks"}
    source, roles = Source.open(path), Roles(patterns, list(patterns), {})
    with source.blamed():
        grid = grids_of(source, roles.score)[0]
        header = roles.header(grid)[1]
        names, values = (grid.column(header, ats[0]) for ats in roles.columns(grid, header).values())
        figures = numbers(values).tolist()
    known = {str(names.values[code]): value for code, value in zip(names.codes, figures, strict=True) if value == value}
    return {Path(name).stem: value for name, value in known.items()} | known
