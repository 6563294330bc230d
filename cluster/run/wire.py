"""Arrow encodings: migrants as a table, and any state as a JSON skeleton beside its arrays."""

import hashlib
import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from islands.migration import Migrant
from operators.space import Walk
from problems.problem import Solution

MIGRANTS = pa.schema(
    [
        ("solution", pa.list_(pa.int32())),
        ("cost", pa.list_(pa.float64())),
        ("island", pa.int32()),
        ("algorithm", pa.string()),
        ("place", pa.int32()),  # Format version 1 lacks it.
    ]
)
STATE = pa.schema([("part", pa.large_binary())])  # The skeleton, then the bytes of each array.


class _WithoutPandas:
    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def start_arrow_alone() -> None:
    """Spare a process of our own the second in which Arrow's first call imports pandas, where that is installed."""
    sys.meta_path.insert(0, finder := _WithoutPandas())
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(finder)


class Record(NamedTuple):
    """A stored named tuple or dataclass as it was written, whatever has become of its class since."""

    name: str
    fields: dict[str, Any]


def pack_migrants(migrants: Sequence[Migrant]) -> bytes:
    rows = [(*migrant.solution, migrant.island, migrant.algorithm, migrant.place) for migrant in migrants]
    return _write(pa.record_batch([list(column) for column in zip(*rows, strict=True)], schema=MIGRANTS))


def unpack_migrants(packed: bytes) -> list[Migrant]:
    vectors, *rest = _read(packed).columns
    return [
        # A copy, since Arrow's memory is read-only and numba would compile everything again for it.
        Migrant(Solution(vector.values.to_numpy().copy(), tuple(cost)), *origin)
        for vector, cost, *origin in zip(vectors, *(column.to_pylist() for column in rest), strict=True)
    ]


def pack_state(state: Any, records: Sequence[type] = ()) -> bytes:
    """Encode a tree of plain values, arrays, solutions, walks and the given named tuples and dataclasses.

    Equal bytes are stored once, such as the migrants that are on their way to many islands.
    """
    parts: dict[bytes, int] = {}
    skeleton = json.dumps(_skeleton(state, {Solution, Walk, *records}, parts)).encode()
    return _write(pa.record_batch([[skeleton, *parts]], schema=STATE))


def unpack_state(packed: bytes, records: Sequence[type] = ()) -> Any:
    known = {kind.__name__: kind for kind in (Solution, Walk, *records)}
    return _unpack(packed, lambda record: known[record.name](**record.fields))


def rewrite_state(packed: bytes, change: Callable[[Record], Record]) -> bytes:
    """Pass each record of an encoded state through `change`, the innermost first."""
    return pack_state(_unpack(packed, change))


def _unpack(packed: bytes, build: Callable[[Record], Any]) -> Any:
    parts = _read(packed).column(0).to_pylist()
    return _rebuilt(json.loads(parts[0]), build, parts)


# These two are not closures: one that calls itself is a cycle, which would keep `parts` alive until a collection.
def _skeleton(value: Any, known: set[type], parts: dict[bytes, int]) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, list):
        return [_skeleton(item, known, parts) for item in value]
    if isinstance(value, bytes):
        return {"bytes": parts.setdefault(value, 1 + len(parts))}
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return {"array": [parts.setdefault(value.tobytes(), 1 + len(parts)), value.dtype.str, value.shape]}
    if isinstance(value, Record):
        return {value.name: {name: _skeleton(item, known, parts) for name, item in value.fields.items()}}
    if type(value) in known:
        names = [spec.name for spec in fields(value)] if is_dataclass(value) else value._fields
        return {type(value).__name__: {name: _skeleton(getattr(value, name), known, parts) for name in names}}
    if type(value) is tuple:
        return {"tuple": _skeleton(list(value), known, parts)}
    if type(value) is dict:
        return {"dict": [_skeleton(list(pair), known, parts) for pair in value.items()]}
    raise TypeError(f"A {type(value).__name__} cannot be saved. Keep the state in arrays, lists, dicts and numbers.")


def _rebuilt(node: Any, build: Callable[[Record], Any], parts: list[bytes]) -> Any:
    if isinstance(node, list):
        return [_rebuilt(item, build, parts) for item in node]
    if not isinstance(node, dict):
        return node
    ((tag, body),) = node.items()
    match tag:
        case "bytes":
            return parts[body]
        case "array":
            return np.frombuffer(parts[body[0]], body[1]).reshape(body[2]).copy()
        case "tuple":
            return tuple(_rebuilt(body, build, parts))
        case "dict":
            return dict(_rebuilt(body, build, parts))
    return build(Record(tag, {name: _rebuilt(item, build, parts) for name, item in body.items()}))


def digest(state: Any) -> str:
    """A hash of plain values and arrays, which does not depend on Arrow's version."""
    plain = json.dumps(state, sort_keys=True, default=_array_digest)
    return hashlib.sha256(plain.encode()).hexdigest()[:16]


def _array_digest(array: np.ndarray) -> str:
    is_whole = array.dtype.kind != "f" or bool(np.all(array % 1 == 0))
    return hashlib.sha256(array.astype("<i8" if is_whole else "<f8").tobytes()).hexdigest()


def _write(batch: pa.RecordBatch) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, batch.schema) as stream:
        stream.write_batch(batch)
    return sink.getvalue().to_pybytes()


def _read(packed: bytes) -> pa.RecordBatch:
    return pa.ipc.open_stream(packed).read_next_batch()
