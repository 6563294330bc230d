"""A plan as a workbook to hand out: the schedule, the orders, what has changed, and a work list for each machine."""

import io
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from problems.plant.description.parts import Job
from problems.plant.description.wall_clock import WallClock, spell_length
from problems.plant.spreadsheets.printed_book import Column, PrintedBook, labels
from problems.schedules.files import HIDDEN

MOST_ROWS = 100_000  # Of a schedule that gets more than its one sheet.
MOST_SHEETS = 60  # Of work lists. With more machines, they share one sheet and get a page each.
SECONDS_PER_ROW = 160e-6  # To write the workbook.
PARTS = {"work": "Work", "setups": "Setups", "waits": "Waits", "closed": "Closed", "parts": "For parts"}
REPRINTS = {"work": "other work, or another order", "times": "the same work at other times"}

Schedule = dict[str, list[Any]]


class PlanWorkbook:
    """Writes a plan's `schedule.xlsx`."""

    def __init__(self, name: str, jobs: Sequence[Job], clock: WallClock | None, unit: str | None) -> None:
        self.name, self.jobs = name, {job.name: job for job in jobs}
        self.clock, self.unit = clock, unit

    def write(self, schedule: Schedule, details: dict[str, Any], machines: Sequence[Any]) -> bytes:
        """`details` are the further keys of the plan's result."""
        from xlsxwriter import Workbook

        content = io.BytesIO()
        with Workbook(content, {"in_memory": True}) as workbook:
            self.book = PrintedBook(workbook, self.name, self.clock, self.unit)
            self._schedule(schedule)
            self._orders(details["jobs"], schedule)
            if "changed" in details:
                self._changes(details["changed"])
            self._work_lists(schedule, machines, details)
            if details.get("queues"):
                self._queues(details["queues"])
        return content.getvalue()

    def _schedule(self, schedule: Schedule) -> None:
        """This is the sheet that `check` and `--keep` take back."""
        times = [name for name in ("start", "end", "setup_start") if name in schedule]
        marks = ["x" * mark for mark in schedule.get("pinned") or [False] * len(schedule["job"])]
        columns = [
            labels("job", schedule["job"]),
            Column("operation", "number", 14, schedule["operation"]),
            labels("machine", schedule["machine"]),
            *(Column(name, "number", 14, schedule[name]) for name in times),
            *(self.book.moments(f"{name}_at", schedule[name]) for name in ("start", "end") if self.clock),
            *(labels(name, schedule[name]) for name in ("step", "family") if name in schedule),
            labels("Pinned", marks),
            *(labels(name, schedule[name]) for name in HIDDEN if name in schedule),
        ]
        self.book.listing("Schedule", columns)

    def _orders(self, orders: list[dict[str, Any]], schedule: Schedule) -> None:
        book, orders = self.book, sorted(orders, key=lambda order: (-order["late"], order["done"]))
        steps = zip(schedule["job"], schedule["operation"], schedule["start"], strict=True)
        starts = {job: start for job, step, start in steps if step == 0}
        promised = book.moments("Promised", [order["due"] for order in orders])
        if self.clock:
            promised = promised._replace(cells=[_last_minute(moment) for moment in promised.cells])
        whys = [order.get("why", {}) for order in orders]
        reasons = labels("Why late", [why.get("reason", "") for why in whys], widest=90)
        printed = [
            labels("Order", [order["job"] for order in orders]),
            labels("Status", [_status(order) for order in orders]),
            promised,
            book.moments("Planned finish", [order["done"] for order in orders]),
            book.lengths("Hours late", [order["late"] for order in orders], "Late by"),
            book.moments("Planned start", [starts[order["job"]] for order in orders]),
            Column("Weight", "number", 12, [self.jobs[order["job"]].weight for order in orders]),
            *[reasons] * reasons.is_filled,
        ]
        sheet = book.listing("Orders", [*printed, *(column for column in self._parts(whys) if column.is_filled)])
        sheet.print_area(0, 0, len(orders), len(printed) - 1)
        red = book.book.add_format({"font_color": "#b3261e", "bold": True})
        sheet.conditional_format(1, 0, len(orders), 4, {"type": "formula", "criteria": '=$B2="late"', "format": red})

    def _parts(self, whys: list[dict[str, Any]]) -> list[Column]:
        queues = [why.get("queues", ()) for why in whys]
        places = [", ".join(f"{q['machine']} {spell_length(q['time'], self.unit)}" for q in own) for own in queues]
        return [
            *(self.book.lengths(f"{title} (h)", [why.get(part) for why in whys]) for part, title in PARTS.items()),
            self.book.lengths("Queued (h)", [sum(queue["time"] for queue in own) for own in queues]),
            labels("Queued at", places, widest=90),
        ]

    def _queues(self, queues: list[dict[str, Any]]) -> None:
        columns = [
            labels("Machine", [queue["machine"] for queue in queues]),
            self.book.lengths("Weighted lateness that queues there (h)", [queue["lateness"] for queue in queues]),
            Column("Late orders", "number", 16, [queue["orders"] for queue in queues]),
        ]
        self.book.listing("Queues", columns)

    def _changes(self, changed: dict[str, Any]) -> None:
        book, sheet, lists = self.book, self.book.sheet("Changes"), changed["work_lists"]
        sheet.write_string(0, 0, "Work lists to print again" if lists else "No work list has changed", book.title)
        machines = labels("Machine", [own["machine"] for own in lists])
        if lists:
            book.table(sheet, 1, [machines, labels("Has", [REPRINTS[own["differ"]] for own in lists])])
        kinds = {"became_late": "now late", "became_on_time": "now on time", "added": "new", "removed": "gone"}
        news = {order: text for kind, text in kinds.items() for order in changed[kind]}
        moves = {move["job"]: move for move in changed["moved"]}
        orders, top = list(dict.fromkeys([*news, *moves])), len(lists) + 3
        sheet.write_string(top, 0, "Orders" if orders else "No order has changed", book.title)
        before, after, by = ([moves.get(order, {}).get(key) for order in orders] for key in ("before", "after", "by"))
        names = labels("Order", orders)
        columns = [
            names._replace(width=max(names.width, machines.width)),
            labels("Is", [news.get(order, "moved") for order in orders])._replace(width=32),
            book.moments("Old finish", before),
            book.moments("New finish", after),
            book.lengths("Later by (h)", by),
        ]
        if orders:
            book.table(sheet, top + 1, columns)

    def _work_lists(self, schedule: Schedule, machines: Sequence[Any], details: dict[str, Any]) -> None:
        """They have the work that is not over."""
        book, queues = self.book, defaultdict(list)
        for row in sorted(range(len(schedule["job"])), key=schedule["start"].__getitem__):
            if schedule["end"][row] > max(schedule["start"][row], details.get("now", 0)):
                queues[schedule["machine"][row]].append(row)
        changed = {own["machine"] for own in details.get("changed", {}).get("work_lists", ())}
        shared = book.sheet("Work lists") if len(queues) > MOST_SHEETS else None
        top, breaks = 0, []
        for machine in (machine for machine in machines if machine in queues):
            sheet = shared or book.sheet(str(machine))
            sheet.write_string(top, 0, f"Work list: {machine}{' (changed)' * (machine in changed)}", book.title)
            book.table(sheet, top + 1, self._work_list(schedule, queues[machine], all_columns=shared is not None))
            if shared:
                top += len(queues[machine]) + 3
                breaks.append(top)
            else:
                sheet.repeat_rows(0, 1)
                sheet.freeze_panes(2, 0)
        if shared:
            shared.set_h_pagebreaks(breaks[:-1])

    def _work_list(self, schedule: Schedule, rows: list[int], all_columns: bool) -> list[Column]:
        jobs, starts, ends = ([schedule[key][row] for row in rows] for key in ("job", "start", "end"))
        steps = [(self.jobs[schedule["job"][row]].operations, schedule["operation"][row]) for row in rows]
        names = [f"{at + 1} of {len(route)}" if route[at].step is None else route[at].step for route, at in steps]
        setup_starts = schedule.get("setup_start", schedule["start"])
        setups = [setup_starts[row] if setup_starts[row] < schedule["start"][row] else None for row in rows]
        # Rows are listed job by job, so the next row is the job's next step.
        onward = [
            schedule["machine"][row + 1] if route[at + 1 :] else ""
            for row, (route, at) in zip(rows, steps, strict=True)
        ]
        columns = [
            labels("Order", jobs),
            labels("Step", names),
            labels("Family", [route[at].family or "" for route, at in steps]),
            self.book.moments("Set up from", setups),
            self.book.moments("Start", starts),
            self.book.moments("End", ends),
            labels("Goes to", onward),
        ]
        filled = [column for column in columns if all_columns or column.is_filled]
        return [*filled, Column("Done", "text", 10, [""] * len(rows))]


def _status(order: dict[str, Any]) -> str:
    if order["due"] is None:
        return ""
    return "late" if order["late"] else "on time"


def _last_minute(due: datetime | None) -> datetime | None:
    """What is due by the end of Wednesday would read as Thursday."""
    if due is None or due == datetime.min or due.time() != datetime.min.time():
        return due
    return due - timedelta(minutes=1)
