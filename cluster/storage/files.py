"""Skerry's own files: each has a format version, and is whole or absent whatever happens."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from cluster.storage.upgrades import FORMAT_VERSION
from problems.errors import InputError

HELD_SECONDS = 3.0  # How long to wait for a file that another program holds, as a virus scanner does on Windows.


def check_version(path: Path, version: Any) -> None:
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path} has no format version, so Skerry did not write it.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this Skerry reads up to {FORMAT_VERSION}. Upgrade Skerry."
        )


def read_json(path: Path) -> dict[str, Any]:
    """Read one of our own files, which has a format version."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    check_version(path, content.get("format_version") if isinstance(content, dict) else None)
    return content


def read_parquet(path: Path, schema: pa.Schema, columns: list[str] | None = None) -> pa.Table:
    try:
        with pq.ParquetFile(path) as file:
            check_version(path, int((file.schema_arrow.metadata or {}).get(b"skerry.format_version", 0)) or None)
            return file.read(columns or schema.names, use_threads=False)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"Cannot read {path}: {error}") from None


def versioned(columns: list[tuple[str, pa.DataType]]) -> pa.Schema:
    return pa.schema(columns, metadata={"skerry.format_version": str(FORMAT_VERSION)})


def write_atomically(path: Path, content: bytes, patience: float = HELD_SECONDS) -> None:
    """Write under a hidden name, which readers of a parquet folder pass over, then sync and rename."""
    draft = path.with_name(f".{path.name}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path, patience)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from error
    with suppress(OSError):  # Not every system can sync a folder.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(draft: Path, path: Path, patience: float) -> None:
    give_up = time.monotonic() + patience
    while True:
        try:
            draft.replace(path)
            return
        except PermissionError:
            if time.monotonic() >= give_up:
                raise
            time.sleep(0.05)


def write_json(path: Path, value: Any) -> None:
    write_atomically(path, json.dumps(value, indent=2, ensure_ascii=False).encode() + b"\n")


def write_parquet(path: Path, table: pa.Table) -> None:
    write_atomically(path, parquet_bytes(table))


def parquet_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue().to_pybytes()
