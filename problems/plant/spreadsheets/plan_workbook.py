"""A plan as a workbook to hand out: the schedule, the orders, what has changed, and the work lists."""

import io
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from problems.plant.description.delays import HOLDUPS, PARTS, holdups_in, spell_holdups
from problems.plant.description.parts import Job
from problems.plant.description.wall_clock import WallClock, spell_length
from problems.plant.spreadsheets.printed_book import Column, PrintedBook, labels
from problems.plant.spreadsheets.work_lists import WorkLists
from problems.plant.timing.assignments import Assignments
from problems.schedules.files import HIDDEN, SETUP, spell_crews

MOST_ROWS = 100_000  # Of a schedule that gets more than its one sheet.
SECONDS_PER_ROW = 160e-6  # To write the workbook.
LISTS = {"work_lists": "machine", "crew_lists": "crew"}
REPRINTS = {"work": "other work, or another order", "times": "the same work at other times"}

Schedule = dict[str, list[Any]]


class PlanWorkbook:
    """Writes a plan's `schedule.xlsx`."""

    def __init__(self, name: str, jobs: Sequence[Job], clock: WallClock | None, unit: str | None) -> None:
        self.name, self.jobs = name, {job.name: job for job in jobs}
        self.clock, self.unit = clock, unit

    def write(
        self,
        schedule: Schedule,
        details: dict[str, Any],
        machines: Sequence[Any],
        assignments: Assignments | None = None,
    ) -> bytes:
        """`details` are the further keys of the plan's result. A plant with crews or modes has `assignments`."""
        from xlsxwriter import Workbook

        content = io.BytesIO()
        with Workbook(content, {"in_memory": True}) as workbook:
            self.book = PrintedBook(workbook, self.name, self.clock, self.unit)
            self._schedule(schedule)
            self._orders(details["jobs"], schedule)
            changed = details.get("changed", {})
            reprints = {own[kind]: own["differ"] for key, kind in LISTS.items() for own in changed.get(key, ())}
            if changed:
                self._changes(changed, reprints)
            assigned = list(assignments.of_schedule([*self.jobs.values()], schedule)) if assignments else []
            names = [*machines, *(crew.name for crew in (assignments.resources.crews if assignments else ()))]
            WorkLists(self.book, self.jobs, schedule, assigned).write(names, details.get("now", 0), set(reprints))
            if queues := details.get("queues"):
                self._ranking("Queues", queues, ["machine"], "Weighted lateness that queues there (h)")
            if shortages := details.get("shortages"):
                self._ranking("Shortages", shortages, ["name", "kind"], "Weighted lateness that waits for it (h)")
        return content.getvalue()

    def _schedule(self, schedule: Schedule) -> None:
        """This is the sheet that `check` and `--keep` take back."""
        times = [name for name in ("start", "end", *SETUP) if name in schedule]
        marks = ["x" * mark for mark in schedule.get("pinned") or [False] * len(schedule["job"])]
        columns = [
            labels("job", schedule["job"]),
            Column("operation", "number", 14, schedule["operation"]),
            labels("machine", schedule["machine"]),
            *(Column(name, "number", 10, schedule[name]) for name in ("mode",) if name in schedule),
            *(labels(name, [*map(spell_crews, schedule[name])]) for name in ("crews",) if name in schedule),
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
        reasons = labels("Why late", [why.get("reason", "") for why in whys])._replace(kind="prose")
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
        book, spell = self.book, partial(spell_length, unit=self.unit)
        columns = [
            book.lengths(f"{part.title.capitalize()} (h)", [why.get(key) for why in whys])
            for key, part in PARTS.items()
        ]
        for kind, part in HOLDUPS.items():
            totals = [sum(own["time"] for own in holdups_in(why, kind)) for why in whys]
            title = "Queued at" if kind == "machine" else f"Which {part.title}"
            columns.append(book.lengths(f"{part.title.capitalize()} (h)", totals))
            columns.append(labels(title, [spell_holdups(why, kind, spell) for why in whys], widest=90))
        return columns

    def _ranking(self, name: str, entries: list[dict[str, Any]], keys: Sequence[str], title: str) -> None:
        columns = [
            *(labels(key.capitalize(), [entry[key] for entry in entries]) for key in keys),
            self.book.lengths(title, [entry["lateness"] for entry in entries]),
            Column("Late orders", "number", 16, [entry["orders"] for entry in entries]),
        ]
        self.book.listing(name, columns)

    def _changes(self, changed: dict[str, Any], lists: dict[Any, str]) -> None:
        book, sheet = self.book, self.book.sheet("Changes")
        sheet.write_string(0, 0, "Work lists to print again" if lists else "No work list has changed", book.title)
        machines = labels("Machine or crew" if changed.get("crew_lists") else "Machine", list(lists))
        if lists:
            book.table(sheet, 1, [machines, labels("Has", [REPRINTS[differ] for differ in lists.values()])])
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


def _status(order: dict[str, Any]) -> str:
    if order["due"] is None:
        return ""
    return "late" if order["late"] else "on time"


def _last_minute(due: datetime | None) -> datetime | None:
    """What is due by the end of Wednesday would read as Thursday."""
    if due is None or due == datetime.min or due.time() != datetime.min.time():
        return due
    return due - timedelta(minutes=1)
