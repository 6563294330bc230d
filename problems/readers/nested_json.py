"""JSON in which jobs hold their operations, and operations perhaps their alternatives, as the rows of a table."""

import re
from typing import Any

from problems.errors import InputError
from problems.readers.tables.vocabulary import PLAIN, header_pattern, squash

Record = dict[str, Any]
_OWN_NAMES = ("id", "name", "no", "number", "index")
_HEADS = {
    role: re.compile(f"{PLAIN.get(role, '')}|{header_pattern(role)}") for role in ("job", "product", "step", "machine")
}


def flattened(table: Any) -> list[Record] | None:
    """Return a record for each operation and machine, or None if this is not jobs with operations inside."""
    jobs = _jobs(table)
    if not jobs or not all(isinstance(job, dict) and _inner_key(job) for job in jobs):
        return None
    records = []
    for number, job in enumerate(jobs):
        key = _inner_key(job)
        outer = _renamed({name: value for name, value in job.items() if name != key}, ("job", "product"), "job", number)
        for step, operation in enumerate(job[key]):
            choices = _alternatives(_as_record(operation))
            is_numbered = any(
                _HEADS["step"].fullmatch(squash(name)) and isinstance(value, int) for name, value in choices[0].items()
            )
            records += [outer | choice | ({} if is_numbered else {"step": step}) for choice in choices]
    return records


def _jobs(table: Any) -> list[Any] | None:
    """Jobs may be a list, or a mapping from their names. Each is a record, or just a list of operations."""
    if isinstance(table, dict):
        table = [({"operations": job} if isinstance(job, list) else job, name) for name, job in table.items()]
        return [{"job": name} | job if isinstance(job, dict) else job for job, name in table]
    return [{"operations": job} if isinstance(job, list) else job for job in table] if isinstance(table, list) else None


def _inner_key(record: Record) -> str | None:
    """The key of the one list of records, or of pairs, inside a record."""
    inner = [
        key
        for key, value in record.items()
        if isinstance(value, list) and value and all(isinstance(item, dict | list) for item in value)
    ]
    named = [key for key in inner if re.search("op|task|step|rout|altern|option|mode|machine", key, re.IGNORECASE)]
    return next(iter(named or inner), None)


def _renamed(record: Record, roles: tuple[str, ...], role: str, number: Any) -> Record:
    """A record's own id or name is the column of its role, unless it has that column too."""
    if any(_HEADS[known].fullmatch(squash(name)) for known in roles for name in record):
        return record
    own = next((name for wanted in _OWN_NAMES for name in record if squash(name) == wanted), None)
    return {role: number if own is None else record[own]} | {
        name: value for name, value in record.items() if name != own
    }


def _as_record(operation: Any) -> Record:
    if isinstance(operation, dict):
        return {
            f"{name} of the operation" if squash(name) in _OWN_NAMES else name: value
            for name, value in operation.items()
        }
    if len(operation) == 2 and not any(isinstance(item, dict | list) for item in operation):
        return {"machine": operation[0], "duration": operation[1]}
    if operation and all(isinstance(item, dict | list) for item in operation):
        return {"alternatives": operation}
    raise InputError(f"An operation must be a record, or a pair of machine and duration, not {operation!r:.60}.")


def _alternatives(operation: Record) -> list[Record]:
    """They may be a list of records or of pairs, or a mapping from machines to durations."""
    for key, value in operation.items():
        rest = {name: item for name, item in operation.items() if name != key}
        if (
            isinstance(value, dict)
            and value
            and re.search("machine|resource|time|duration|altern|option|^on$", key, re.IGNORECASE)
        ):
            return [rest | {"machine": machine, "duration": time} for machine, time in value.items()]
        if key == _inner_key(operation):
            choices = [choice if isinstance(choice, dict) else _as_record(choice) for choice in value]
            return [rest | _renamed(choice, ("machine",), "machine", None) for choice in choices]
    return [operation]
