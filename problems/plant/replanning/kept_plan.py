"""The plan to keep, as rows."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf
from typing import Any

from problems.errors import InputError
from problems.inputs.values import Label
from problems.plant.description.past import GONE, Outcome
from problems.plant.description.wall_clock import tidy
from problems.plant.explaining.comparison import Entry, Outline
from problems.plant.spreadsheets.hidden_columns import NOTHING, AsPlanned, Carried
from problems.problem import Answer
from problems.schedules.files import AS_PLANNED, CARRIED_OVER, SETUP

NOISE = 2e-6  # Of times that have been converted.


@dataclass(eq=False, repr=False, slots=True)
class KeptRow:
    """An operation of the old plan, with the planner's edits.

    Attributes
    ----------
    order, place, label
        Its job's name, its index in that job, and its step's number if it has one.
    mode, crews
        The index of its mode and its crew for each skill, if it has those.
    planned
        As it was before the edits.
    job, step, machine
        Its indices in today's plant, or GONE. That is also the machine of work that has none.
    """

    order: Label
    place: int
    label: Label | None
    machine_name: Label | None
    start: float
    end: float
    setup_start: float
    setup_end: float
    family: str | None
    is_pinned: bool
    planned: AsPlanned
    carried: Carried
    mode: int | None
    crews: dict[str, str] | None
    job: int = GONE
    step: int = GONE
    machine: int = GONE

    @property
    def start_is_entered(self) -> bool:
        return abs(self.start - self.planned.start) > NOISE

    @property
    def end_is_entered(self) -> bool:
        return abs(self.end - self.planned.end) > NOISE

    @property
    def machine_is_entered(self) -> bool:
        return self.planned.machine is not None

    @property
    def mode_is_entered(self) -> bool:
        return self.carried.mode is not None and self.mode not in (None, self.carried.mode)

    @property
    def entered_crews(self) -> dict[str, str]:
        """By skill, those that the planner has changed."""
        planned = self.carried.crews
        return {skill: crew for skill, crew in (self.crews or {}).items() if planned and planned.get(skill) != crew}

    @property
    def way_is_entered(self) -> bool:
        """Whether the planner has changed its machine, its mode or a crew."""
        return self.machine_is_entered or self.mode_is_entered or bool(self.crews and self.entered_crews)

    @property
    def has_lost_its_machine(self) -> bool:
        return self.machine == GONE and self.machine_name is not None

    def __repr__(self) -> str:
        return f"job {self.order} " + (f"operation {self.place}" if self.label is None else f"step {self.label}")


class KeptPlan:
    """A plan's rows, job by job.

    Attributes
    ----------
    facts
        What it carries over of itself as a whole. Plans of earlier releases have nothing of the kind.
    """

    def __init__(self, answer: Answer) -> None:
        if not (schedule := answer.schedule) or not schedule["job"]:
            raise InputError("The plan has no schedule.")
        self.details = answer.details
        routes: dict[str, dict[int, KeptRow]] = defaultdict(dict)
        for row in _rows(schedule):
            if row.place in routes[str(row.order)]:
                raise InputError(f"The plan has two rows for {row}. Delete one.")
            routes[str(row.order)][row.place] = row
        self.routes = {order: [rows[place] for place in sorted(rows)] for order, rows in routes.items()}
        self.rows = [row for route in self.routes.values() for row in route]
        self.facts: dict[str, Any] = next((row.carried.plan for row in self.rows if row.carried.plan), {})

    def outcomes(self, as_planned: bool, dues: dict[str, float | None]) -> tuple[Outcome, ...]:
        """Return how each order fares. `dues` are for a plan that does not tell its own."""
        if jobs := self.details.get("jobs"):
            return tuple(Outcome(job["job"], job["done"], job["late"]) for job in jobs)
        found = []
        for order, route in self.routes.items():
            last = route[-1]
            done = max(row.planned.end if as_planned else row.end for row in route) + last.carried.wait
            due = last.carried.due if self.facts else dues.get(order)
            found.append(Outcome(last.order, tidy(done), 0 if due is None else max(0, tidy(done - due))))
        return tuple(found)

    def beside(self, old: "KeptPlan") -> tuple[Outline, Outline]:
        """Return an older plan and this one, each without the work that had begun when this was made."""
        routes = [(old.routes.get(order, []), route) for order, route in self.routes.items()]
        keys: dict[KeptRow, KeptRow] = {}
        for then, route in routes:
            if all(row.label is not None for row in (*then, *route)) and len({row.label for row in then}) == len(then):
                by_label = {str(row.label): row for row in route}
                keys |= {row: by_label[str(row.label)] for row in then if str(row.label) in by_label}
            else:  # Finished steps leave at the front.
                keys |= dict(zip(reversed(then), reversed(route), strict=False))
        now = self.facts.get("now", -inf)
        is_open = {row: row.carried.took is None for row in self.rows}
        before = [
            _entry(keys.get(row, row), row) for row in old.rows if is_open.get(keys.get(row, row), row.start >= now)
        ]
        after = [_entry(row, row) for row in self.rows if is_open[row]]
        return Outline(before, old.outcomes(False, {})), Outline(after, self.outcomes(False, {}))


def _entry(key: KeptRow, row: KeptRow) -> Entry:
    replaced = {row.carried.crews.get(skill): crew for skill, crew in row.entered_crews.items()}
    staff = [replaced.get(crew, crew) for crew in row.carried.staff]
    return Entry(key, row.machine_name, row.start, row.end, staff, row.setup_start)


def _rows(schedule: dict[str, list[Any]]) -> list[KeptRow]:
    def column(name: str, usual: Any = None) -> list[Any]:
        return schedule.get(name) or [usual] * len(schedule["job"])

    times = schedule["start"], schedule["end"]
    planned = [own or AsPlanned(start, end) for own, start, end in zip(column(AS_PLANNED), *times, strict=True)]
    families = [None if family is None else str(family) for family in column("family")]
    labels = schedule["job"], schedule["operation"], column("step"), schedule["machine"]
    further = *(schedule.get(name, times[0]) for name in SETUP), families, column("pinned", False), planned
    return list(map(KeptRow, *labels, *times, *further, column(CARRIED_OVER, NOTHING), column("mode"), column("crews")))
