"""Schedules as sheets for people."""

import csv
import io
from typing import Any

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "'")


def defuse(cell: Any) -> Any:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_MARKS) else cell


def schedule_csv(schedule: dict[str, list[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(schedule)
    columns = [map(defuse, column) if name in ("job", "machine") else column for name, column in schedule.items()]
    writer.writerows(zip(*columns, strict=True))
    return encode_csv(text.getvalue())


def encode_csv(text: str) -> bytes:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
