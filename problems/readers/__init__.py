"""Reading problems from files, folders and tables, and by built-in name."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from problems import registry
from problems.errors import InputError, suggestion
from problems.garbage import collector_paused
from problems.inputs.doubts import gathered
from problems.problem import Problem
from problems.public.catalogue import catalogue
from problems.readers.files.frames import is_frame
from problems.readers.files.grids import is_binary
from problems.readers.json_files import is_json, read_json
from problems.readers.options import KEPT, ReadingOptions
from problems.readers.projects import is_patterson, is_psplib, read_patterson, read_psplib
from problems.readers.routing.benchmark_files import is_solomon, is_vrplib, read_solomon, read_vrplib
from problems.readers.routing.cordeau import is_cordeau, read_cordeau
from problems.readers.shop.files import read_shop_file
from problems.readers.shop.flexible import is_flexible, read_flexible
from problems.readers.source import Source
from problems.readers.table_files import is_table, read_folder, read_frames, read_table
from problems.routing.model import Routing
from problems.shop import taillard
from problems.shop.flow_shop import FlowShop
from problems.shop.model import JobShop

READING = (*KEPT, "options")  # The options of `read`.

# The first that recognizes a file reads it.
READERS: list[tuple[Callable[[Source], bool], Callable[[Source], Problem]]] = [
    (is_binary, read_table),
    (is_json, read_json),
    (is_psplib, read_psplib),
    (is_patterson, read_patterson),
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
    (is_cordeau, read_cordeau),
    (is_flexible, read_flexible),
    (is_table, read_table),
    (lambda source: True, read_shop_file),
]


def read(
    source: str | os.PathLike[str] | Any,
    *,
    problem: str | None = None,
    instance: str | int | None = None,
    sheet: Mapping[str, str] | Sequence[str] | None = None,
    column: Mapping[str, str] | Sequence[str] | None = None,
    encoding: str | None = None,
    start: datetime | str | None = None,
    dates: str | None = None,
    time_unit: str | None = None,
    objective: str | Mapping[str, float] | None = None,
    rounding: str | None = None,
    options: str | os.PathLike[str] | None = None,
    capacity: float | None = None,
    vehicles: int | None = None,
    strict: bool | None = None,
    rows: str | None = None,
    unit: Mapping[str, str] | Sequence[str] | None = None,
    where: Mapping[str, Any] | Sequence[str] | None = None,
    ignore: Sequence[str] | None = None,
    queries: Mapping[str, str] | None = None,
    time_zone: str | None = None,
) -> Problem:
    """Read a problem from a file, a folder or tables, or make a built-in one.

    Where the input can be read in two ways, there is a `DoubtWarning`, and a `Doubt` among the problem's ``doubts``.

    Parameters
    ----------
    source
        A path, or a name from ``ta01`` to ``ta80``, ``tfs001`` to ``tfs120`` or ``tai4_4_1`` to ``tai20_20_10``, or
        that of an instance from `fetch`. A file of that name comes first.
        Or ``"-"`` for the standard input. Or a pandas, polars or Arrow table, a list of records, or a mapping from the
        names of sheets to such tables.
    problem
        ``jobshop``, ``openshop``, ``flowshop``, ``plant``, ``vrptw`` or ``production-delivery``, where the file does
        not tell. Or a family of your own, by its kind or the dotted path of its class.
    instance
        Which one, in a file of several.
    sheet, column
        Which sheet or column has a role, as in ``{"orders": "Backlog"}`` and ``{"due": "Needed"}``.
    encoding
        The code page of a text file that is not Unicode.
    start
        The date and time at which the plan begins. It is needed once there are dates or shifts.
    dates
        ``dmy`` or ``mdy``, where the cells do not tell day from month.
    time_unit
        ``seconds``, ``minutes``, ``hours`` or ``days``, where the durations name none.
    time_zone
        The plant's, such as ``Europe/Berlin``. Dates with an offset are converted to its wall clock.
    objective, rounding
        As for `solve`.
    capacity, vehicles
        For routing: what a vehicle carries, and how many each depot has.
    strict
        Refuse the input if it leaves any doubt.
    rows
        ``steps`` or ``alternatives``: what a job's rows are where no step tells them apart.
    unit
        The unit of a column, by its role, as in ``{"setup": "hours"}``.
    where
        Keep only the rows with a value, or with one of several, as in ``{"Status": ["R", "F"]}``.
    ignore
        The columns and sheets that have no bearing on the plan.
    queries
        SQL that makes a sheet from the export's own tables, by the sheet's role.
    options
        A TOML file with any of these. Those that are passed win.

    Raises
    ------
    InputError
        If the file is missing, malformed or ambiguous. The message names the line or the cell.
    """
    given: dict[str, Any] = {
        "problem": problem,
        "instance": instance,
        "sheet": sheet,
        "column": column,
        "encoding": encoding,
    }
    given |= {"start": start, "dates": dates, "time_unit": time_unit, "objective": objective, "rounding": rounding}
    given |= {"capacity": capacity, "vehicles": vehicles, "time_zone": time_zone}
    given |= {"strict": strict, "rows": rows, "unit": unit, "where": where, "ignore": ignore, "queries": queries}
    return read_with(source, ReadingOptions.of(given, None if options is None else Path(options)))


def read_with(source: Any, chosen: ReadingOptions) -> Problem:
    with gathered(chosen.strict) as doubts, collector_paused():
        found = _as_asked(_find(source, chosen), chosen)
    found.doubts, found.date_order = tuple(doubts), chosen.dates
    found.is_strict, found.has_chosen_objective = chosen.strict, chosen.objective is not None
    return found


def _as_asked(found: Problem, chosen: ReadingOptions) -> Problem:
    """Turn a problem into the kind that the options ask for."""
    if isinstance(found, JobShop) and (chosen.kind == "plant" or chosen.start) and chosen.kind != "flowshop":
        found = found.as_plant(chosen.start, chosen.time_unit)
    if isinstance(found, JobShop) and chosen.kind == "flowshop":
        found = FlowShop.of(found)
    if chosen.kind == "flowshop" and not isinstance(found, FlowShop):
        cure = " It has no dates: leave out --start, or pass --problem jobshop." if chosen.start else ""
        raise InputError(f"{found.name} holds more than a flow shop can: {found.describe()}.{cure}")
    if chosen.fleet:
        if not isinstance(found, Routing):
            raise InputError(f"--capacity and --vehicles are for routing, and {found.name} is not.")
        found = found.with_fleet(chosen.fleet)
    return found.configured(chosen.objective, chosen.rounding)


def _find(source: Any, options: ReadingOptions) -> Problem:
    if is_frame(source):
        return read_frames(source, options)
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"Cannot read a problem from {source!r:.60}. Give a path, a built-in name or a table.")
    path = Path(source) if os.path.lexists(source) else Path(os.path.expanduser(source))  # noqa: PTH111
    if str(source).lower() in taillard.BUILT_IN and not path.is_file():
        found = taillard.generate(str(source).lower())
        if options.kind not in (None, found.kind) and (options.kind, found.kind) != ("plant", "jobshop"):
            raise InputError(f"The built-in {found.name} is of the kind {found.kind}, not {options.kind}.")
        return found
    if options.kind and options.kind not in registry.BUILT_IN:
        return _read_own(registry.find(options.kind), path)
    if not os.path.lexists(path) and (public := catalogue().get(str(source).lower())):
        path, options = public.fetched_file(), replace(options, kind=options.kind or public.kind)
    if path.is_dir():
        return read_folder(path, options)
    if str(source) != "-" and not os.path.lexists(path):
        hint = suggestion(str(source), [*map(str, path.parent.glob("*")), *taillard.BUILT_IN, *catalogue()])
        raise InputError(f"{source} is neither a file nor a built-in name.{hint}")
    file = Source.open(path, options)
    with file.blamed():
        return next(reader for recognizes, reader in READERS if recognizes(file))(file)


def _read_own(family: type[Problem], path: Path) -> Problem:
    try:
        problem = family.from_file(path)
    except (OSError, ValueError, LookupError) as error:
        raise InputError(f"Cannot read {path} as {family.kind}: {getattr(error, 'strerror', None) or error}") from error
    if problem.name == Problem.name:
        problem.name = path.stem
    return problem
