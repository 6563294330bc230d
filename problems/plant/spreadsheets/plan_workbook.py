"""A plan as a workbook to hand out: the schedule, the orders, and a work list for each machine."""

import io
import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from problems.inputs.units import MINUTES
from problems.plant.description.parts import Job
from problems.plant.description.wall_clock import WallClock
from problems.schedules.files import AS_PLANNED

MOST_ROWS = 100_000  # Of a schedule that gets more than its one sheet.
MOST_SHEETS = 60  # Of work lists. With more machines, they share one sheet and get a page each.
SECONDS_PER_ROW = 130e-6  # To write the workbook.
NUMBER_FORMATS = {"text": "@", "number": "General", "hours": "#,##0.0", "date": "ddd yyyy-mm-dd hh:mm"}


class _Column(NamedTuple):
    title: str
    kind: str  # One of the number formats.
    width: int
    cells: Sequence[Any]


class PlanWorkbook:
    """Writes a plan's `schedule.xlsx`."""

    def __init__(self, name: str, jobs: Sequence[Job], clock: WallClock | None, unit: str | None) -> None:
        self.name, self.jobs = name, {job.name: job for job in jobs}
        self.clock, self.unit = clock, unit

    def write(self, schedule: dict[str, list[Any]], orders: list[dict[str, Any]], machines: Sequence[Any]) -> bytes:
        from xlsxwriter import Workbook

        content = io.BytesIO()
        with Workbook(content, {"in_memory": True}) as self.book:
            self._add_formats()
            self._schedule(schedule)
            self._orders(orders, schedule)
            self._work_lists(schedule, machines)
        return content.getvalue()

    def _add_formats(self) -> None:
        self.formats, self.heads = {}, {}
        for kind, code in NUMBER_FORMATS.items():
            shared = {"align": "left" if kind in ("text", "date") else "right", "indent": 1, "bottom": 1}
            self.formats[kind] = self.book.add_format(shared | {"num_format": code, "bottom_color": "#d5dbe1"})
            self.heads[kind] = self.book.add_format(shared | {"bold": True, "bg_color": "#e9edf1"})
        self.title = self.book.add_format({"bold": True, "font_size": 15})

    def _labels(self, title: str, cells: Sequence[Any]) -> _Column:
        return _Column(title, "text", 4 + min(40, max(len(title) + 2, *(len(str(cell)) for cell in cells))), cells)

    def _moments(self, title: str, times: Sequence[float | None]) -> _Column:
        if (clock := self.clock) is None:
            return _Column(f"{title} ({self.unit})" if self.unit else title, "number", len(title) + 14, times)
        return _Column(title, "date", 24, [None if time is None else clock.moment(time) for time in times])

    def _sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4, which fits Letter too.
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L {self.name[:80].replace('&', '&&')}: &A&RPage &P of &N")
        sheet.hide_gridlines(2)
        return sheet

    def _table(self, sheet: Any, top: int, columns: list[_Column]) -> None:
        for at, (title, kind, width, cells) in enumerate(columns):
            sheet.write_string(top, at, title, self.heads[kind])
            sheet.set_column(at, at, width, None, {"hidden": title == AS_PLANNED})
            write, style = sheet.write_datetime if kind == "date" else sheet.write_number, self.formats[kind]
            for row, cell in enumerate(cells, top + 1):
                if cell is None or cell == "":
                    sheet.write_blank(row, at, None, style)
                elif kind == "text":
                    sheet.write_string(row, at, str(cell), style)
                else:
                    write(row, at, cell, style)

    def _list(self, name: str, columns: list[_Column]) -> Any:
        sheet = self._sheet(name)
        self._table(sheet, 0, columns)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
        return sheet

    def _schedule(self, schedule: dict[str, list[Any]]) -> None:
        """This is the sheet that `skerry check` takes back. The hidden column tells which of two times was edited."""
        columns = [self._labels("job", schedule["job"]), _Column("operation", "number", 14, schedule["operation"])]
        columns.append(self._labels("machine", schedule["machine"]))
        columns += [
            _Column(name, "number", 16, schedule[name]) for name in ("start", "end", "setup_start") if name in schedule
        ]
        if self.clock:
            columns += [self._moments(f"{name}_at", schedule[name]) for name in ("start", "end")]
            planned = [f"{start} to {end}" for start, end in zip(schedule["start"], schedule["end"], strict=True)]
            columns.append(_Column(AS_PLANNED, "text", 20, planned))
        self._list("Schedule", columns)

    def _orders(self, orders: list[dict[str, Any]], schedule: dict[str, list[Any]]) -> None:
        orders = sorted(orders, key=lambda order: (-order["late"], order["done"]))
        steps = zip(schedule["job"], schedule["operation"], schedule["start"], strict=True)
        starts = {job: start for job, step, start in steps if step == 0}
        promised = self._moments("Promised", [order["due"] for order in orders])
        if self.clock:
            promised = promised._replace(cells=[_last_minute(moment) for moment in promised.cells])
        scale = MINUTES[self.unit] / 60 if self.unit else 1
        late = [order["late"] * scale or None for order in orders]
        columns = [
            self._labels("Order", [order["job"] for order in orders]),
            self._labels("Status", [_status(order) for order in orders]),
            promised,
            self._moments("Planned finish", [order["done"] for order in orders]),
            _Column("Hours late", "hours", 15, late) if self.unit else _Column("Late by", "number", 15, late),
            self._moments("Planned start", [starts[order["job"]] for order in orders]),
            _Column("Weight", "number", 12, [self.jobs[order["job"]].weight for order in orders]),
        ]
        red = self.book.add_format({"font_color": "#b3261e", "bold": True})
        rule = {"type": "formula", "criteria": '=$B2="late"', "format": red}
        self._list("Orders", columns).conditional_format(1, 0, len(orders), 4, rule)

    def _work_lists(self, schedule: dict[str, list[Any]], machines: Sequence[Any]) -> None:
        queues = defaultdict(list)
        for row in sorted(range(len(schedule["job"])), key=schedule["start"].__getitem__):
            if schedule["end"][row] > schedule["start"][row]:
                queues[schedule["machine"][row]].append(row)
        shared = self._sheet("Work lists") if len(queues) > MOST_SHEETS else None
        taken, top, breaks = {"schedule", "orders", "history"}, 0, []
        for machine in (machine for machine in machines if machine in queues):
            sheet = shared or self._sheet(_sheet_name(str(machine), taken))
            sheet.write_string(top, 0, f"Work list: {machine}", self.title)
            self._table(sheet, top + 1, self._work_list(schedule, queues[machine], all_columns=shared is not None))
            if shared:
                top += len(queues[machine]) + 3
                breaks.append(top)
            else:
                sheet.repeat_rows(0, 1)
                sheet.freeze_panes(2, 0)
        if shared:
            shared.set_h_pagebreaks(breaks[:-1])

    def _work_list(self, schedule: dict[str, list[Any]], rows: list[int], all_columns: bool) -> list[_Column]:
        jobs, steps, starts, ends = (
            [schedule[key][row] for row in rows] for key in ("job", "operation", "start", "end")
        )
        routes = [self.jobs[job].operations for job in jobs]
        families = [route[step].family or "" for route, step in zip(routes, steps, strict=True)]
        setup_starts = schedule.get("setup_start", schedule["start"])
        setups = [setup_starts[row] if setup_starts[row] < schedule["start"][row] else None for row in rows]
        # Rows are listed job by job, so the next row is the job's next step.
        onward = [
            schedule["machine"][row + 1] if step + 1 < len(route) else ""
            for row, step, route in zip(rows, steps, routes, strict=True)
        ]
        columns = [
            self._labels("Order", jobs),
            self._labels("Step", [f"{step + 1} of {len(route)}" for step, route in zip(steps, routes, strict=True)]),
            self._labels("Family", families),
            self._moments("Set up from", setups),
            self._moments("Start", starts),
            self._moments("End", ends),
            self._labels("Goes to", onward),
        ]
        filled = [column for column in columns if all_columns or any(cell not in (None, "") for cell in column.cells)]
        return [*filled, _Column("Done", "text", 10, [""] * len(rows))]


def _status(order: dict[str, Any]) -> str:
    if order["due"] is None:
        return ""
    return "late" if order["late"] else "on time"


def _last_minute(due: datetime | None) -> datetime | None:
    """What is due by the end of Wednesday would read as Thursday."""
    if due is None or due == datetime.min or due.time() != datetime.min.time():
        return due
    return due - timedelta(minutes=1)


def _sheet_name(machine: str, taken: set[str]) -> str:
    """Excel allows 31 characters, of which an emoji is two, not all kinds of them, and no name twice."""
    allowed = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ud800-\udfff]", "_", machine)
    stem = allowed.encode("utf-16-le")[: 2 * 27].decode("utf-16-le", "ignore").strip() or "_"
    name, number = stem, 1
    while name.lower() in taken:
        number += 1
        name = f"{stem} {number}"
    taken.add(name.lower())
    return name
