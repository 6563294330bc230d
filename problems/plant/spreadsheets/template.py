"""A small, filled workbook for a planner to start from. It has no dates, so it solves with no options."""

import io
from typing import Any

SHEETS: dict[str, list[list[Any]]] = {
    "Orders": [
        ["Order", "Product", "Quantity", "Release (h)", "Due (h)", "Weight", "After"],
        ["A-101", "Shaft", 20, 0, 8, 1, None],
        ["A-102", "Flange", 30, 0, 8, 1, None],
        ["A-103", "Pump", 10, 0, 12, 3, "A-101, A-102"],
        ["A-104", "Shaft", 12, 2, 10, 2, None],
        ["A-105", "Flange", 15, 1, 6, 1, None],
    ],
    "Routings": [
        ["Product", "Step", "Machine", "Setup (min)", "Time per piece (min)", "Duration (min)", "Family", "Wait (min)"],
        ["Shaft", 10, "Saw", 10, 1.5, None, "steel", None],
        ["Shaft", 20, "Lathes", 30, 9, None, "steel", None],
        ["Shaft", 30, "Mill", 20, 3, None, "steel", 30],
        ["Flange", 10, "Saw", 10, 1, None, "brass", None],
        ["Flange", 20, "Lathe 1", 30, 4, None, "brass", None],
        ["Flange", 20, "Lathe 2", 30, 5, None, "brass", None],
        ["Flange", 30, "Mill", 20, 2, None, "brass", None],
        ["Pump", 10, "Bench", None, 12, 20, None, None],
    ],
    "Machines": [
        ["Machine", "Group", "Count", "Mounted"],
        ["Saw", None, 1, "steel"],
        ["Lathe 1", "Lathes", 1, None],
        ["Lathe 2", "Lathes", 1, None],
        ["Mill", None, 1, None],
        ["Bench", None, 2, None],
    ],
    "Changeovers": [
        ["From", "To", "Duration (min)", "Machine"],
        ["steel", "brass", 25, "Lathes"],
        ["brass", "steel", 45, "Lathes"],
    ],
    "Shifts": [["Machine", "Days", "From", "To"]],
    "Downtime": [["Machine", "From", "To"]],
}
HINTS = {  # By sheet and header.
    ("Orders", "Due (h)"): 'Hours from the start. Or write dates, drop the "(h)", and pass --start "2027-01-04 06:00".',
    ("Orders", "After"): "Orders that must be done before this one starts.",
    ("Routings", "Step"): "Rows with the same step are alternatives.",
    ("Routings", "Machine"): "A machine, a group, or several with commas between them.",
    ("Routings", "Duration (min)"): "Is added once, whatever the quantity.",
    ("Routings", "Family"): "Within a family there is no setup.",
    ("Shifts", "Machine"): "A machine, a group, or empty for all. With no rows here, all are always open.",
    ("Shifts", "Days"): "Such as Mon-Fri, with From 06:00 and To 14:00. Shifts need --start.",
    ("Downtime", "From"): "A date, or a date and a time. Dates alone are whole days, both included.",
}


def template_workbook() -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        head = book.add_format({"bold": True, "bg_color": "#e9edf1", "bottom": 1})
        for name, (header, *rows) in SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, header, head)
            sheet.freeze_panes(1, 0)
            for at, title in enumerate(header):
                sheet.set_column(at, at, max(14, len(title) + 3))
                if hint := HINTS.get((name, title)):
                    sheet.write_comment(0, at, hint, {"x_scale": 2})
            for row, cells in enumerate(rows, 1):
                sheet.write_row(row, 0, cells)
    return content.getvalue()
