"""The parquet logs of a run. Each folder reads as one table at any moment."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from cluster.storage.files import read_parquet, versioned, write_parquet

PART_BYTES = 2**20  # In memory. A part of this size is closed, and the next one begun.

_SECONDS, _OBJECTIVE = ("seconds", pa.float64()), ("objective", pa.float64())
_ISLAND, _ALGORITHM = ("island", pa.int32()), ("algorithm", pa.string())
SCHEMAS = {
    name: versioned(columns)
    for name, columns in {
        "epochs": [
            *(_SECONDS, _ISLAND, _ALGORITHM, ("epoch", pa.int64()), _OBJECTIVE, ("work", pa.int64())),
            *(("busy", pa.float64()), ("node", pa.string()), ("pid", pa.int64())),
        ],
        "improvements": [_SECONDS, _ISLAND, _ALGORITHM, _OBJECTIVE, ("solution", pa.list_(pa.int32()))],
        "migrations": [_SECONDS, ("source", pa.int32()), ("target", pa.int32()), _OBJECTIVE, ("accepted", pa.bool_())],
        "diversity": [_SECONDS, _ISLAND, ("diversity", pa.float32())],
        "searches": [
            _SECONDS,
            _ISLAND,
            ("search", pa.string()),
            ("work", pa.int64()),
            ("gain", pa.float64()),
            _OBJECTIVE,
        ],
        "events": [_SECONDS, ("kind", pa.string()), _ISLAND, ("detail", pa.string())],
    }.items()
}


def read_parts(folder: Path, schema: pa.Schema, columns: list[str] | None = None) -> pa.Table:
    return pa.concat_tables(each_part(folder, schema, columns))


def each_part(folder: Path, schema: pa.Schema, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """Read a log of any length in little memory. The first table is empty, so that there always is one."""
    yield (empty := schema.empty_table().select(columns or schema.names))
    for path in _parts(folder):
        yield read_parquet(path, schema, columns).cast(empty.schema)


def _parts(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"part-{'[0-9]' * 6}.parquet"))


class Log:
    """One folder of parts. The open part is rewritten whole under its one name, so it always has its footer."""

    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.schema = folder, schema
        self.part = max((int(path.stem.partition("-")[2]) + 1 for path in _parts(folder)), default=0)
        self.open = schema.empty_table()
        self.rows: list[tuple[Any, ...]] = []
        if not self.part:
            self._write()

    def append(self, *row: Any) -> None:
        self.rows.append(row)

    def parts(self, columns: list[str]) -> Iterator[pa.Table]:
        return each_part(self.folder, self.schema, columns)

    def drop_rows(self, kept: Callable[[pa.Table], pa.Table]) -> None:
        """Rewrite each closed part that has rows which are not kept."""
        for path in _parts(self.folder):
            rows = read_parquet(path, self.schema)
            if len(rest := kept(rows)) < len(rows):
                write_parquet(path, rest.cast(self.schema))

    def bytes_on_disk(self) -> int:
        return sum(path.stat().st_size for path in _parts(self.folder))

    def flush(self) -> None:
        if not self.rows:
            return
        fresh = pa.table([list(column) for column in zip(*self.rows, strict=True)], schema=self.schema)
        self.open, self.rows = pa.concat_tables([self.open, fresh]).combine_chunks(), []
        self._write()
        if self.open.nbytes >= PART_BYTES:
            self.part, self.open = self.part + 1, self.schema.empty_table()

    def _write(self) -> None:
        write_parquet(self.folder / f"part-{self.part:06}.parquet", self.open)


class Logs:
    def __init__(self, run: Path) -> None:
        self.all = [Log(run / "log" / name, schema) for name, schema in SCHEMAS.items()]
        self.epochs, self.improvements, self.migrations, self.diversity, self.searches, self.events = self.all

    def flush(self) -> None:
        for log in self.all:
            log.flush()
