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
        [
            *("Product", "Step", "Machine", "Setup (min)", "Time per piece (min)", "Duration (min)"),
            *("Family", "Wait (min)", "Crew", "Crew size", "Setup crew", "Tool"),
        ],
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
    "Shifts": [["Machine", "Days", "From", "To", "Count"]],
    "Downtime": [["Machine", "From", "To", "Count"]],
    "Crews": [["Crew", "Count", "Skills"]],
    "Tools": [["Tool", "Count"]],
    "Components": [["Product", "Step", "Material", "Quantity per piece"]],
    "Materials": [["Material", "Stock"]],
    "Arrivals": [["Material", "Quantity", "Date"]],
}
HINTS = {  # By sheet and header.
    ("Orders", "Due (h)"): 'Hours from the start. Or write dates, drop the "(h)", and pass --start "2027-01-04 06:00".',
    ("Orders", "After"): "Orders that must be done before this one starts.",
    ("Routings", "Step"): "Rows with the same step are alternatives.",
    ("Routings", "Machine"): "A machine, a group, or several with commas between them.",
    ("Routings", "Duration (min)"): "Is added once, whatever the quantity.",
    ("Routings", "Family"): "Within a family there is no setup.",
    ("Routings", "Crew"): "A crew or a skill, if people can be short. With a crew, Machine may be empty.",
    ("Routings", "Crew size"): "How many it takes, if not 1. 0.5 is one operator who tends two machines.",
    ("Routings", "Setup crew"): "Who does the setup, such as a setter. Empty is nobody.",
    ("Routings", "Tool"): "A mould or a fixture, held from the setup to the end.",
    ("Shifts", "Machine"): "A machine, a group, a crew, or empty for all. With no rows here, all are always open.",
    ("Shifts", "Days"): "Such as Mon-Fri, with From 06:00 and To 14:00. Shifts need --start.",
    ("Downtime", "From"): "A date, or a date and a time. Dates alone are whole days, both included.",
    ("Shifts", "Count"): "For a crew: how many work this shift. Empty is all of them.",
    ("Downtime", "Count"): "For a crew or a tool: how many are away. Empty is all of them.",
    ("Crews", "Crew"): "People who can stand in for each other, or one person. Leave this empty if nobody is short.",
    ("Crews", "Skills"): "Such as: weld, paint. A step that names a skill goes to one crew that has it.",
    ("Tools", "Tool"): "Leave this empty if there is one of each tool that the routings name.",
    ("Components", "Product"): "Leave this sheet and the next two empty if no material can run out.",
    ("Components", "Step"): "The step that takes it when it starts. Empty is the first.",
    ("Materials", "Stock"): "What there is at the start. A component with no stock and no arrival is plentiful.",
    ("Arrivals", "Date"): "From when it can be used. Dates need --start.",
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
