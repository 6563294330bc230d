"""A shop from a table with one row for each operation."""

import re
import warnings
from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from problems.errors import InputError, SkerryWarning
from problems.readers.tables.cells import Column
from problems.readers.tables.grids import Grid
from problems.readers.tables.roles import UNMODELLED, Roles, minutes_per_unit, squash
from problems.shop.model import Shop

_NUMBERED = re.compile(r"(\D*?)\s*(\d+)")
ALTERNATIVES = "Two rows for one step mean alternative machines, which Skerry does not model"


def read_operations(grid: Grid, roles: Roles, kind: type[Shop], name: str) -> Shop:
    header = roles.header(grid)[1]
    candidates, names = roles.columns(grid, header), grid.texts(header)
    _refuse_overflow(grid, header)
    columns = {role: _settle(role, [grid.column(header, at) for at in ats], grid) for role, ats in candidates.items()}
    used = {column.name for column in columns.values()}
    for title in (title for title in names if title not in used and UNMODELLED.search(squash(title))):
        _warn(f"The column {title!r} would change the problem, but Skerry does not model it. It is ignored.")
    _drop_other_rows(columns)
    described = "step" in columns and "step" not in roles.chosen and _is_description(columns["step"])
    shop = build_shop(columns, grid, kind, name, described)
    served = [f"{role} = {column.name}" for role, column in columns.items() if not (role == "step" and described)]
    if described or "step" not in columns:
        served.append("steps in file order")
    if unused := [title for title in names if title and title not in used]:
        served.append(f"not used: {', '.join(unused)}")
    shop.origin = "; ".join(served)
    return shop


def _warn(message: str) -> None:
    warnings.warn(message, SkerryWarning, stacklevel=2)


def _refuse_overflow(grid: Grid, header: int) -> None:
    """In text, a cell beyond the header means that one before it was split, as by a bare decimal comma."""
    width = max(at + 1 for at, name in enumerate(grid.texts(header)) if name)
    for row in (r for r, cells in enumerate(grid.rows) if len(cells) > width and r > header) if grid.lines else ():
        texts = grid.texts(row)
        if any(texts[len(grid.rows[header]) :]) and not texts[0].startswith("#"):
            cure = "Put quotes round a cell that holds the delimiter"
            raise InputError(f"{grid.address(row, len(grid.rows[header]))} lies beyond the header's columns. {cure}.")


def _settle(role: str, columns: list[Column], grid: Grid) -> Column:
    """Choose among columns whose names all fit a role, if the choice makes no difference."""
    columns = [column for column in columns if not column.empty.all()] or columns[:1]
    if role == "step":
        columns = [column for column in columns if not _is_description(column)] or columns[:1]
    first = columns[0]
    for other in columns[1:]:
        if role in ("job", "machine"):
            same = np.array_equal(first.labels(grid.typed)[1], other.labels(grid.typed)[1])
        else:
            same = first.values == other.values and np.array_equal(first.codes, other.codes)
        if not same:
            cure = f"Say which, as in --column {role}={first.name!r}"
            raise InputError(f"Both {first.name!r} and {other.name!r} could be the {role}. {cure}.")
    return first


def _is_description(column: Column) -> bool:
    """Whether a column of operations holds words such as Cut and Drill, or nothing, and no numbering."""
    filled = [str(value) for value in column.values if value is not None and str(value) != column.name]
    numbered = sum(text[0].isdigit() or text[0] in "-+" for text in filled)
    prefixes = {match[1].lower() if (match := _NUMBERED.fullmatch(text)) else None for text in filled}
    return not filled or not (2 * numbered >= len(filled) or (len(prefixes) == 1 and None not in prefixes))


def _drop_other_rows(columns: dict[str, Column]) -> None:
    """Drop empty rows, comments, repeated headers and totals, and write each job's name into all its rows."""
    job, machine, duration = columns["job"], columns["machine"], columns["duration"]
    nameless, bare = job.empty, machine.empty & duration.empty & (columns["step"].empty if "step" in columns else True)
    headers = machine.test(lambda value: value == machine.name) & duration.test(lambda value: value == duration.name)
    comments = bare & job.test(lambda value: str(value).startswith("#"))
    totals = machine.empty & job.test(lambda value: squash(str(value)) in ("total", "totals", "grandtotal", "sum"))
    if totals.any():
        _warn(f"{job.where(int(totals.argmax()))} begins a row of totals, which is ignored.")
    rows = np.flatnonzero(~(headers | comments | totals | (bare & nameless)))
    if not len(rows):
        raise InputError("The table has a header and no operations.")
    if nameless[rows[0]]:
        raise job.error(rows[0], "is empty, and no job is named above it")
    source = rows[np.maximum.accumulate(np.where(nameless[rows], 0, np.arange(len(rows))))]
    job.codes[rows] = job.codes[source]
    if "release" in columns:
        release = columns["release"]
        release.codes[rows] = np.where(release.empty[rows], release.codes[source], release.codes[rows])
    headings = bare[rows] & np.append(nameless[rows[1:]], False)  # A job's name on a row of its own.
    for column in columns.values():
        column.keep(rows[~headings])


def build_shop(columns: dict[str, Column], grid: Grid, kind: type[Shop], name: str, described: bool = False) -> Shop:
    """`described` says that the step column holds words, which do not order the rows."""
    for role in ("machine", "duration"):
        columns[role].refuse(columns[role].empty, "is empty")
    (jobs, job), (machines, machine) = (columns[role].labels(grid.typed) for role in ("job", "machine"))
    _warn_of_look_alikes(jobs, "jobs")
    _warn_of_look_alikes(machines, "machines")
    duration, unit = _times(columns["duration"], grid, None)
    order = _order(columns.get("step"), job, machine, grid, described)
    lengths = np.bincount(job)
    release = _releases(columns["release"], order, lengths, grid, unit) if "release" in columns else None
    shop = kind.from_arrays(name, lengths, machine[order], duration[order], release, jobs, machines)
    shop.time_unit = {1 / 60: "seconds", 1.0: "minutes", 60.0: "hours", 1440.0: "days"}.get(unit or 0)
    return shop


def _warn_of_look_alikes(labels: list[Any], what: str) -> None:
    keys = ["".join(label.casefold().split()) for label in labels if isinstance(label, str)]
    for key, count in Counter(keys).most_common(1):
        if count > 1:
            alike = " and ".join(repr(label) for label, own in zip(labels, keys, strict=True) if own == key)
            _warn(f"{alike} are read as different {what}.")


def _times(column: Column, grid: Grid, wanted: float | None) -> tuple[np.ndarray, float | None]:
    """Return times and their unit in minutes, if it is known. With a `wanted` unit, convert them to it."""
    column.refuse(
        column.test(_is_date),
        "holds the date {}. Write a time from the start of the plan, in the unit of the durations",
    )
    values, clock = column.numbers(grid.decimal_mark)
    column.refuse(values < 0, "holds {}, which is negative")
    unit = minutes_per_unit(column.name)
    if clock.any():
        if unit is None:
            column.refuse(
                ~clock & (values > 0),
                "holds {} among times written as h:mm, so its unit is unclear. Write it as h:mm too",
            )
        values, unit = np.where(clock, values, values * (unit or 1)), 1.0
    return (values * unit / wanted, wanted) if unit and wanted else (values, unit)


def _is_date(value: Any) -> bool:
    return isinstance(value, date) or (
        isinstance(value, str) and bool(re.match(r"\d{4}-\d\d?-\d|\d\d?[./]\d\d?[./]\d\d", value))
    )


def _order(step: Column | None, job: np.ndarray, machine: np.ndarray, grid: Grid, described: bool) -> np.ndarray:
    """Return the rows job by job, and step by step."""
    if step is None:
        return np.argsort(job, kind="stable")
    if described:
        keys, order = step.codes, np.argsort(job, kind="stable")
        twice = (np.diff(machine[order]) != 0) & ~step.empty[order[1:]]
    else:
        step.refuse(step.empty, "is empty")
        if not any(str(value)[0].isdigit() or str(value)[0] in "-+" for value in step.values):  # Such as OP10.
            step.values = [match[2] if (match := _NUMBERED.fullmatch(str(value))) else value for value in step.values]
        keys = step.numbers(grid.decimal_mark)[0]
        order, twice = np.lexsort((keys, job)), np.ones(len(job) - 1, np.bool_)
    twice &= (np.diff(job[order]) == 0) & (np.diff(keys[order]) == 0)
    if twice.any():
        cure = ". If they are steps of their own, number them, or pass --column step=" if described else ""
        raise step.error(
            order[twice.argmax() + 1],
            f"repeats the step in {step.where(int(order[twice.argmax()]))}. {ALTERNATIVES}{cure}",
        )
    return order


def _releases(column: Column, order: np.ndarray, lengths: np.ndarray, grid: Grid, unit: float | None) -> np.ndarray:
    """A job's release may stand in any one of its rows, or in all."""
    values = _times(column, grid, unit)[0]
    if unit is None and column.numbers(grid.decimal_mark)[1].any():
        raise InputError(
            f"{column.name!r} is written as h:mm, and the durations' unit is not known. "
            "Add it to their header, as in Duration (min)."
        )
    values, first = values[order], np.cumsum(lengths) - lengths
    latest = np.nan_to_num(np.fmax.reduceat(values, first))
    stated = np.where(np.isnan(values[first]), np.nan_to_num(np.fmin.reduceat(values, first)), values[first])
    wrong = np.zeros(len(order), np.bool_)
    wrong[order] = values > np.repeat(stated, lengths)
    column.refuse(
        wrong, "holds {}, which is later than its job's release. Releases of single operations are not modelled"
    )
    return latest
