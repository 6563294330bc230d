"""Schedules as sheets for people."""

import csv
import io
from typing import Any

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "'")
WORKBOOK_ROWS = 1_048_575  # Excel's limit, less the header.
LABELS = ("job", "machine")


def defuse(cell: Any) -> Any:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_MARKS) else cell


def undefuse(cell: Any) -> Any:
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and cell[1:].startswith(FORMULA_MARKS) else cell


def encode_csv(text: str) -> bytes:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def schedule_csv(schedule: dict[str, list[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(schedule)
    writer.writerows(zip(*(map(defuse, c) if name in LABELS else c for name, c in schedule.items()), strict=True))
    return encode_csv(text.getvalue())


def schedule_xlsx(schedule: dict[str, list[Any]]) -> bytes:
    """Labels are text cells, formatted as text so that they stay so when they are edited."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheet, bold, text = (
            book.add_worksheet("Schedule"),
            book.add_format({"bold": True}),
            book.add_format({"num_format": "@"}),
        )
        for at, (name, column) in enumerate(schedule.items()):
            sheet.write_string(0, at, name, bold)
            sheet.set_column(at, at, 24 if name in LABELS else 11)
            for row, cell in enumerate(column, 1):
                if name in LABELS:
                    sheet.write_string(row, at, str(cell), text)
                else:
                    sheet.write_number(row, at, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(schedule["job"]), len(schedule) - 1)
    return content.getvalue()
