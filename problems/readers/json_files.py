"""Problems in JSON: plants, production-delivery, the shops of job_shop_lib, and tables of records."""

import re
from dataclasses import fields, replace
from typing import Any

from problems.delivery.model import ProductionDelivery
from problems.inputs.origin import Reading, SheetUse
from problems.inputs.records import check_keys
from problems.plant.description.objectives import OBJECTIVES
from problems.plant.description.parts import Job, Mode, Operation
from problems.plant.model import KEYS, Plant
from problems.problem import Problem
from problems.readers.files.frames import frame_grid, named_grid
from problems.readers.matrix_json import has_matrices, read_matrices
from problems.readers.nested_json import flattened
from problems.readers.source import Source
from problems.readers.tables.dates import readings
from problems.readers.tables.unused import doubt_keys
from problems.readers.tables.vocabulary import squash, unit_named
from problems.readers.workbook.assembly import read_sheets

# The keys beside the tables that say what an option would.
SETTINGS = {
    **dict.fromkeys(("timeunit", "timeunits", "durationunit", "unit", "units"), "time_unit"),
    **dict.fromkeys(("start", "startdate", "starttime", "planstart", "horizonstart"), "start"),
    "objective": "objective",
}


def is_json(source: Source) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*[\[\]{"]|\[\s*$)', source.text[:1000]))


def read_json(source: Source) -> Problem:
    record = source.json
    if isinstance(record, list):
        return read_sheets(source, [frame_grid(_flat(source, record))], source.stem)
    if record.keys() & {"depots", "costing", "rates"} or record.get("problem") == "production-delivery":
        return _delivery(source, record)
    if _is_plant(record):
        return _plant(source, record)
    if has_matrices(record):
        return read_matrices(source, source.choose({str(record.get("name", source.stem)): record}))
    if record and all(map(has_matrices, record.values())):
        return read_matrices(source, source.choose(record))
    return _tables(source, record)


def _is_plant(record: dict[str, Any]) -> bool:
    """Other programs nest modes in operations too. Theirs are read as a table, unless all is as a plant has it."""
    jobs = _records(record, "jobs")
    operations = [operation for job in jobs for operation in _records(job, "operations")]
    if record.get("problem") == "plant" or any("on" in operation for operation in operations):
        return True
    if not operations or not all(own.keys() & {"duration", "modes"} and "machine" not in own for own in operations):
        return False
    modes = [mode for operation in operations for mode in _records(operation, "modes")]
    if any(isinstance(own.get("needs"), dict) for own in (*operations, *modes)):
        return True
    has_dates = any(isinstance(job.get(key), str) for job in jobs for key in ("release", "due"))
    is_alike = _are(jobs, Job) and _are(operations, Operation) and _are(modes, Mode)
    return is_alike and record.keys() <= set(KEYS) and not has_dates


def _records(record: dict[str, Any], key: str) -> list[dict[str, Any]]:
    listed = record.get(key)
    return [own for own in listed if isinstance(own, dict)] if isinstance(listed, list) else []


def _are(records: list[dict[str, Any]], part: Any) -> bool:
    """Whether some records have only the keys of a part of a plant."""
    return {key for record in records for key in record} <= {field.name for field in fields(part)}


def _plant(source: Source, record: dict[str, Any]) -> Plant:
    source.expect("plant")
    options = source.options
    clock = {key: getattr(options, key) for key in ("start", "time_unit") if options.gives(key) or not record.get(key)}
    jobs, absent = _without_absent_parts(record.get("jobs"), set(map(str, options.known_orders)))
    plant = Plant.from_dict(record | clock | {"jobs": jobs}, source.stem)
    plant.reading = Reading(absent_parts=absent)
    return plant


def _without_absent_parts(jobs: Any, known: set[str]) -> tuple[Any, tuple[tuple[Any, Any], ...]]:
    """Return the jobs without the parts that only an earlier plan has, and the pairs of a job and such a part."""
    if not known or not isinstance(jobs, list) or not all(isinstance(job, dict) for job in jobs):
        return jobs, ()
    gone = known - {str(job.get("name")) for job in jobs}
    parts = [after if isinstance(after := job.get("after") or [], list) else [after] for job in jobs]
    absent = tuple(
        (job.get("name"), part) for job, own in zip(jobs, parts, strict=True) for part in own if str(part) in gone
    )
    kept = ([part for part in own if str(part) not in gone] for own in parts)
    return [job | {"after": own} for job, own in zip(jobs, kept, strict=True)], absent


def _tables(source: Source, record: dict[str, Any]) -> Problem:
    """Each list of records is a sheet under its key.

    Without any, the record is itself a table: of columns, or of jobs.
    """
    tables = {key: _flat(source, value) for key, value in record.items()}
    sheets = {
        key: rows
        for key, rows in tables.items()
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)
    }
    alike = len(sheets) == len(record) > 1 and len({tuple(rows[0]) for rows in sheets.values()}) == 1
    if alike or not sheets:
        return read_sheets(source, [frame_grid(_flat(source, record))], source.stem)
    asked = source.options.objective
    source, others = _with_settings(source, {key: value for key, value in record.items() if key not in sheets})
    problem = read_sheets(source, [named_grid(key, rows) for key, rows in sheets.items()], source.stem)
    if others:
        problem.understood += (SheetUse(f"the keys {', '.join(others)}", None),)
    unexplained = {key: value for key, value in others.items() if not _is_true_count(key, value, problem)}
    doubt_keys({key: value for key, value in unexplained.items() if not source.options.ignores(key)})
    return problem if source.options.objective == asked else problem.configured(source.options.objective)


def _is_true_count(key: str, value: Any, problem: Problem) -> bool:
    """Whether a key only says how many jobs or machines the tables have."""
    counted = re.fullmatch("(?:n|nb|no|num|number)?(?:of)?(job|machine)(?:s|count)", squash(key))
    return counted is not None and value == len(getattr(problem, f"{counted[1]}s", ()))


def _flat(source: Source, table: Any) -> Any:
    """A query sees the records as they are."""
    return table if source.options.queries else flattened(table) or table


def _with_settings(source: Source, entries: dict[str, Any]) -> tuple[Source, dict[str, Any]]:
    """Return the source with the options that some keys give, unless they are given already, and the other keys."""
    options, others = source.options, {}
    for key, value in entries.items():
        if (name := SETTINGS.get(squash(key))) is None or (said := _setting(name, value)) is None:
            others[key] = value
        elif not options.gives(name):
            options = replace(options, **{name: said})
    return replace(source, options=options), others


def _setting(name: str, value: Any) -> Any:
    """Return a setting's value as the options have it, or None if it is no such value."""
    if name == "start":
        moments = [when.moment for when in readings(value).values()]
        return moments[0] if len(moments) == 1 else None
    return unit_named(str(value)) if name == "time_unit" else value if value in OBJECTIVES else None


def _delivery(source: Source, record: dict[str, Any]) -> Problem:
    source.expect("production-delivery")
    check_keys(record, ("problem", "name", "costing", "rates", "depots", "orders"), "The file")
    if record.get("problem", "production-delivery") != "production-delivery":
        raise source.error(f"a file with depots is a production-delivery problem, not {record['problem']!r}")
    if missing := [key for key in ("costing", "rates", "depots", "orders") if key not in record]:
        raise source.error(f"there is no {missing[0]!r}")
    parts = record["orders"], record["depots"], record["rates"]
    return ProductionDelivery(*parts, costing=record["costing"], name=str(record.get("name", source.stem)))
