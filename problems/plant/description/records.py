"""A plant's parts as JSON values, and back. The keys are the names of the parts' fields."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any, TypeVar

from problems.errors import InputError, suggestion
from problems.inputs.values import is_collection
from problems.plant.description.parts import Hours, Job, Mode, Operation

Part = TypeVar("Part")
PLAIN = {bool, int, float, str, dict}

# What people also plan with, and Skerry does not.
UNMODELLED = {
    "batch machines": ("batch", "batches", "batch_size", "capacity"),
    "splitting a lot": ("split", "splits", "lot_size", "transfer_batch", "overlap"),
}
NEEDS = (
    "operator",
    "operators",
    "worker",
    "workers",
    "crew",
    "skills",
    "tool",
    "tools",
    "fixture",
    "material",
    "consumes",
)


def refuse_unknown_keys(record: Any, known: tuple[str, ...], what: str) -> None:
    if not isinstance(record, Mapping):
        raise InputError(f"{what} must be a mapping with the keys {', '.join(known)}.")
    for key in record:
        if key not in known:
            features = [feature for feature, words in UNMODELLED.items() if key in words]
            hint = f" Skerry does not model {features[0]}." if features else suggestion(str(key), known)
            if key in NEEDS and not hint:
                hint = " The plant lists its 'crews', 'tools' and 'materials', and an operation names them in 'needs'."
            raise InputError(f"{what} has the unknown key {key!r}.{hint} Valid: {', '.join(known)}.")


def job_from(record: Any, index: int) -> Job:
    given = _arguments(Job, record, _title("Job", record, index))
    if not is_collection(given["operations"]) or isinstance(given["operations"], Mapping):
        raise InputError(f"Job {given['name']}: the operations must be a list.")
    operations = []
    for step, operation in enumerate(given["operations"]):
        where = f"Job {given['name']}, operation {step}"
        arguments = _arguments(Operation, operation, where)
        try:
            if "modes" in arguments:
                arguments["modes"] = [
                    Mode(**_arguments(Mode, mode, "A mode")) for mode in listed(arguments, "modes", "It")
                ]
            operations.append(Operation(**arguments))
        except InputError as error:
            raise _said_of(where, error) from None
    given["operations"] = operations
    return Job(**given)


def listed(record: Mapping[str, Any], key: str, owner: str) -> Any:
    """Return the list that a record has under a key."""
    if not is_collection(found := record.get(key)) or isinstance(found, Mapping):
        raise InputError(f"{owner} must have a list of {key!r}.")
    return found


def part_from(kind: type[Part], record: Any, index: int) -> Part:
    """Build a machine, a crew, a tool or a material."""
    title = _title(kind.__name__, record, index)
    given = _arguments(kind, record, title)
    if "hours" in given:
        with _located(title):
            given["hours"] = Hours(**_arguments(Hours, given["hours"], "'hours'"))
    return kind(**given)


def record_of(part: Any, without: tuple[str, ...] = ()) -> Any:
    """Return a part as plain values, without some keys and those that have their default."""
    if isinstance(part, tuple):
        return [record_of(item, without) for item in part]
    if not is_dataclass(part):
        return part
    kind: Any = type(part)
    return {
        name: own if type(own) in PLAIN else record_of(own, without)
        for name, default in _defaults(kind).items()
        if (own := getattr(part, name)) != default and name not in without
    }


@cache
def _defaults(kind: Any) -> dict[str, Any]:
    return {spec.name: spec.default if spec.default_factory is MISSING else {} for spec in fields(kind)}


def _arguments(kind: Any, record: Any, what: str) -> dict[str, Any]:
    """A key whose value is null counts as left out."""
    defaults = _defaults(kind)
    if not isinstance(record, dict) or not record.keys() <= defaults.keys():
        refuse_unknown_keys(record, tuple(defaults), what)
    given = {key: value for key, value in record.items() if value is not None}
    for name, default in defaults.items():
        if default is MISSING and name not in given:
            raise InputError(f"{what} has no {name!r}.")
    return given


def _title(noun: str, record: Any, index: int) -> str:
    is_named = isinstance(record, Mapping) and "name" in record
    return f"{noun} {record['name']}" if is_named else f"{noun} number {index + 1}"


@contextmanager
def _located(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise _said_of(where, error) from None


def _said_of(where: str, error: InputError) -> InputError:
    """Name the part that an error is about, in place of its "It" if it begins so."""
    message = str(error)
    return InputError(where + message.removeprefix("It") if message.startswith("It ") else f"{where}: {message}")
