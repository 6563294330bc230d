"""Data frames, parquet, and lists of records."""

from collections.abc import Mapping
from typing import Any

from problems.errors import InputError
from problems.inputs.limits import MAX_OPERATIONS, within
from problems.readers.tables.cells import Style
from problems.readers.tables.grid import Grid


def parquet_grid(data: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        within(file.metadata.num_rows, MAX_OPERATIONS, "rows")
        return frame_grid(file.read())
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"This parquet file is damaged ({error}).") from None


def is_frame(value: Any) -> bool:
    return hasattr(value, "iloc") or hasattr(value, "__arrow_c_stream__") or isinstance(value, list | Mapping)


def frame_grid(frame: Any) -> Grid:
    """Take a pandas, polars or Arrow table, a list of records, or a mapping of columns."""
    if isinstance(frame, list):
        if not all(isinstance(record, Mapping) for record in frame):
            raise InputError(
                "A table as a list must hold one mapping for each operation. For lists of jobs, use JobShop."
            )
        names = list(dict.fromkeys(name for record in frame for name in record))
        columns = [[record.get(name) for record in frame] for name in names]
    elif isinstance(frame, Mapping):
        names, columns = list(frame), [list(c.values()) if isinstance(c, Mapping) else c for c in frame.values()]
        if (
            not all(hasattr(c, "__len__") and not isinstance(c, str) for c in columns)
            or len(set(map(len, columns))) > 1
        ):
            raise InputError("A table as a mapping must hold columns of one length.")
    elif hasattr(frame, "iloc"):
        within(len(frame), MAX_OPERATIONS, "rows")
        frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
        names, columns = (
            list(frame.columns),
            [c.astype(object).where(c.notna(), None).tolist() for _, c in frame.items()],
        )
    else:
        import pyarrow as pa

        table = pa.table(frame)
        within(len(table), MAX_OPERATIONS, "rows")
        names, columns = table.column_names, [column.to_pylist() for column in table.columns]
    return Grid([names, *zip(*columns, strict=True)], style=Style(typed=True))


def named_grid(name: str, frame: Any) -> Grid:
    try:
        grid = frame_grid(frame)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    grid.sheet = name
    return grid
