"""The lists that go to the shop floor: one for each machine and for each crew, with the work that is not over."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from problems.inputs.units import number
from problems.plant.description.parts import Job, Operation
from problems.plant.spreadsheets.printed_book import Column, PrintedBook, labels
from problems.plant.timing.assignments import Assignment, times_of
from problems.plant.timing.demands import Needed

MOST_SHEETS = 60  # With more lists, they share one sheet and get a page each.
OTHER_WORK = "Other work"  # The list of what needs neither a machine nor a crew.


class Task(NamedTuple):
    """A line of a crew's list: the setup or the run of a row of the schedule."""

    start: float
    end: float
    row: int
    kind: str
    people: float


class WorkLists:
    """Writes the lists of a schedule whose rows are listed job by job. `assigned` is empty in a plain plant."""

    def __init__(
        self,
        book: PrintedBook,
        jobs: Mapping[Any, Job],
        schedule: dict[str, list[Any]],
        assigned: Sequence[Assignment],
    ) -> None:
        self.book, self.jobs, self.schedule, self.assigned = book, jobs, schedule, assigned

    def write(self, names: Sequence[Any], now: float, changed: set[Any]) -> None:
        """`names` are those of the machines and the crews."""
        book, (queues, tasks) = self.book, self._open_work(now)
        listed = [name for name in (*names, None) if name in queues or name in tasks]
        shared = book.sheet("Work lists") if len(listed) > MOST_SHEETS else None
        top, breaks = 0, []
        for name in listed:
            title = OTHER_WORK if name is None else str(name)
            columns = self._of_a_machine(queues[name]) if name in queues else self._of_a_crew(sorted(tasks[name]))
            sheet, lines = shared or book.sheet(title), len(columns[0].cells)
            sheet.write_string(top, 0, f"Work list: {title}{' (changed)' * (name in changed)}", book.title)
            filled = [column for column in columns if shared or column.is_filled]
            book.table(sheet, top + 1, [*filled, Column("Done", "text", 10, [""] * lines)])
            if shared:
                top += lines + 3
                breaks.append(top)
            else:
                sheet.repeat_rows(0, 1)
                sheet.freeze_panes(2, 0)
        if shared:
            shared.set_h_pagebreaks(breaks[:-1])

    def _open_work(self, now: float) -> tuple[dict[Any, list[int]], dict[Any, list[Task]]]:
        """Return each machine's rows in order of time, and each crew's tasks."""
        queues, tasks, times = defaultdict(list), defaultdict(list), list(times_of(self.schedule))
        for row in sorted(range(len(times)), key=self.schedule["start"].__getitem__):
            (setup_start, setup_end, start, end), machine = times[row], self.schedule["machine"][row]
            if end <= max(start, now):
                continue
            own = self.assigned[row] if self.assigned else None
            if machine is not None or not (own and own.crews):
                queues[machine].append(row)
            for crew, people in _added(own.setup_crews) if own and setup_end > max(setup_start, now) else ():
                tasks[crew].append(Task(setup_start, setup_end, row, "set up", people))
            for crew, people in _added(own.crews) if own else ():
                tasks[crew].append(Task(start, end, row, "run", people))
        return queues, tasks

    def _cells(self, name: str, rows: list[int]) -> list[Any]:
        return [self.schedule[name][row] for row in rows]

    def _steps(self, rows: list[int]) -> list[tuple[Sequence[Operation], int]]:
        return [(self.jobs[self.schedule["job"][row]].operations, self.schedule["operation"][row]) for row in rows]

    def _what(self, rows: list[int]) -> list[Column]:
        steps = self._steps(rows)
        names = [f"{at + 1} of {len(route)}" if route[at].step is None else route[at].step for route, at in steps]
        return [
            labels("Order", self._cells("job", rows)),
            labels("Step", names),
            labels("Family", [route[at].family or "" for route, at in steps]),
        ]

    def _needs(self, title: str, kind: str, rows: list[int]) -> Iterator[Column]:
        """Yield a column of one field of the assignments, if there are any."""
        if self.assigned:
            needs = (_added(getattr(self.assigned[row], kind)) for row in rows)
            spelt = ((name if amount == 1 else f"{name} ({number(amount)})" for name, amount in own) for own in needs)
            yield labels(title, [*map(", ".join, spelt)])

    def _of_a_machine(self, rows: list[int]) -> list[Column]:
        schedule, starts = self.schedule, self._cells("start", rows)
        setup_starts = self._cells("setup_start", rows) if "setup_start" in schedule else starts
        setups = [setup if setup < start else None for setup, start in zip(setup_starts, starts, strict=True)]
        steps = zip(rows, self._steps(rows), strict=True)
        return [
            *self._what(rows),
            self.book.moments("Set up from", setups),
            self.book.moments("Start", starts),
            self.book.moments("End", self._cells("end", rows)),
            *self._needs("Crew", "crews", rows),
            *self._needs("Tool", "tools", rows),
            *self._needs("Material", "materials", rows),
            labels("Goes to", [self._place(row + 1) if route[at + 1 :] else "" for row, (route, at) in steps]),
        ]

    def _place(self, row: int) -> Any:
        """Return a row's machine, or else its crews."""
        machine = self.schedule["machine"][row]
        return ", ".join(dict(self.assigned[row].crews)) if machine is None else machine

    def _of_a_crew(self, tasks: list[Task]) -> list[Column]:
        rows = [task.row for task in tasks]
        return [
            *self._what(rows),
            labels("Task", [task.kind for task in tasks]),
            self.book.moments("Start", [task.start for task in tasks]),
            self.book.moments("End", [task.end for task in tasks]),
            labels("Machine", self._cells("machine", rows)),
            *self._needs("Tool", "tools", rows),
            Column("People", "number", 11, [task.people for task in tasks]),
        ]


def _added(needs: Needed) -> Iterable[tuple[str, float]]:
    """One crew may stand for two skills."""
    added: dict[str, float] = {}
    for name, amount in needs:
        added[name] = added.get(name, 0) + amount
    return added.items()
