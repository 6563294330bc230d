"""Schedules as files: CSV, JSON and workbooks."""

import csv
import io
import json
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "'")
WORKBOOK_ROWS = 1_048_575  # Excel's limit, less the header.
LABELS = ("job", "machine")
HIDDEN = AS_PLANNED, CARRIED_OVER = "as_planned", "carried_over"  # Columns of a sheet that are not for people.
DATES = ("start_at", "end_at")
SETUP = ("setup_start", "setup_end")
TEXTS = (*LABELS, *DATES, "step", "family", "mode", "crews", *HIDDEN)


def defuse(cell: Any) -> Any:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_MARKS) else cell


def undefuse(cell: Any) -> Any:
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and cell[1:].startswith(FORMULA_MARKS) else cell


def spell_crews(crews: dict[str, str] | None) -> str | None:
    """Write a row's crew for each skill into one cell, as in ``weld: Ann; paint: Bob``."""
    if not crews:
        return None
    text = "; ".join(f"{skill}: {crew}" for skill, crew in crews.items())
    return text if crews_in(text) == crews else json.dumps(crews, ensure_ascii=False)


def crews_in(cell: Any) -> dict[str, str] | None:
    """Read such a cell."""
    if cell is None:
        return None
    with suppress(ValueError, AttributeError):
        return {str(skill): str(crew) for skill, crew in json.loads(str(cell)).items()}
    pairs = (pair.partition(":") for pair in str(cell).split(";"))
    return {skill.strip(): crew.strip() for skill, _, crew in pairs if skill.strip()} or None


def encode_csv(text: str) -> bytes:
    """Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def schedule_csv(schedule: dict[str, list[Any]]) -> bytes:
    schedule = schedule | ({"crews": [*map(spell_crews, schedule["crews"])]} if "crews" in schedule else {})
    rows = _rows(schedule, ",".join(["%s"] * len(schedule)) + "\r\n", _csv_cell)
    return encode_csv(",".join(schedule) + "\r\n" + rows)


def schedule_json(schedule: dict[str, list[Any]]) -> str:
    """Return an array with one object for each operation."""
    template = "{" + ", ".join(f'"{name}": %s' for name in schedule) + "}, "
    return f"[{_rows(schedule, template, json.dumps)[:-2]}]"


def _rows(schedule: dict[str, list[Any]], template: str, spell: Callable[[Any], str]) -> str:
    """Fill a template in for each row. Arrow does so several times faster than `csv` or `json`, and without the GIL."""
    import pyarrow as pa
    from pyarrow import compute

    remembered, text = lru_cache(maxsize=None, typed=True)(spell), pa.large_string()
    first, *gaps = (pa.scalar(gap, text) for gap in template.split("%s"))
    pieces = [first]
    for (name, column), gap in zip(schedule.items(), gaps, strict=True):
        if name in TEXTS:
            column = list(map(spell if name == "crews" else remembered, column))
        elif isinstance(column[0], float):  # Arrow would spell 7.0 as 7, and large numbers with an exponent.
            column = list(map(repr, column))
        pieces += [pa.array(column).cast(text), gap]
    rows = compute.binary_join_element_wise(*pieces, pa.scalar("", text))
    return str(rows.buffers()[2], "utf-8")


def _csv_cell(label: Any) -> str:
    if label is None:
        return ""
    csv.writer(text := io.StringIO()).writerow([defuse(label)])
    return text.getvalue().removesuffix("\r\n")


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
