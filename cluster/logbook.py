"""The parquet logs of a run. Each folder reads as one table at any moment."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from cluster.files import write_parquet

FORMAT_VERSION = 1
PART_BYTES = 2**20  # In memory. A part of this size is closed, and the next one begun.

_SECONDS, _OBJECTIVE = ("seconds", pa.float64()), ("objective", pa.float64())
_ISLAND, _ALGORITHM = ("island", pa.int32()), ("algorithm", pa.string())
SCHEMAS = {
    name: pa.schema(columns, metadata={"skerry.format_version": str(FORMAT_VERSION)})
    for name, columns in {
        "epochs": [
            *(_SECONDS, _ISLAND, _ALGORITHM, ("epoch", pa.int64()), _OBJECTIVE, ("work", pa.int64())),
            *(("busy", pa.float64()), ("node", pa.string()), ("pid", pa.int64())),
        ],
        "improvements": [_SECONDS, _ISLAND, _ALGORITHM, _OBJECTIVE, ("solution", pa.list_(pa.int32()))],
        "migrations": [_SECONDS, ("source", pa.int32()), ("target", pa.int32()), _OBJECTIVE, ("accepted", pa.bool_())],
        "events": [_SECONDS, ("kind", pa.string()), _ISLAND, ("detail", pa.string())],
    }.items()
}


class Log:
    """One folder of parts. The open part is rewritten whole under its one name, so it always has its footer."""

    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.schema = folder, schema
        self.part = len(list(folder.glob("part-*.parquet")))
        self.open = schema.empty_table()
        self.rows: list[tuple[Any, ...]] = []
        if not self.part:
            self._write()

    def append(self, *row: Any) -> None:
        self.rows.append(row)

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


class Logbook:
    def __init__(self, run: Path) -> None:
        self.logs = [Log(run / "log" / name, schema) for name, schema in SCHEMAS.items()]
        self.epochs, self.improvements, self.migrations, self.events = self.logs

    def flush(self) -> None:
        for log in self.logs:
            log.flush()
