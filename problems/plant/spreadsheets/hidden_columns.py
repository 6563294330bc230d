"""The two columns by which a schedule sheet can be kept like its run, wherever it is saved and however it is edited.

``as_planned`` tells what the planner has changed. ``carried_over`` is mostly empty, and else holds JSON with what the
next export may no longer say.
"""

import json
import re
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple, Protocol

from problems.inputs.origin import Reading
from problems.inputs.units import MINUTES, number
from problems.plant.description.parts import Job, Machine
from problems.plant.description.past import Mounted, Past
from problems.plant.description.resources import Resources
from problems.plant.description.wall_clock import Shift, tidy
from problems.plant.timing.assignments import Assignments, times_of
from problems.schedules.files import AS_PLANNED, CARRIED_OVER

MOST_EDITED = 50_000  # Rows of a sheet that gets these columns.
LONGEST_CELL = 32_000
WITHOUT = "(no machine)"
_NUMBER = r"(-?\d+(?:\.\d+)?(?:e[-+]?\d\d?)?)"
_AS_PLANNED = re.compile(rf"{_NUMBER} to {_NUMBER}(?: ({'|'.join(MINUTES)}))?(?: from (\S+))?(?: on (.*))?", re.DOTALL)


class Plant(Protocol):
    """What these columns need of a plant."""

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    resources: Resources
    past: Past
    reading: Reading
    objective: str
    start: datetime | None
    time_unit: str | None


class AsPlanned(NamedTuple):
    """A row as it was written. Sheets of earlier releases give only its start and its end."""

    start: float
    end: float
    unit: str | None = None
    origin: str | None = None
    machine: str | None = None

    @classmethod
    def of(cls, cell: Any) -> "AsPlanned | None":
        parts = _AS_PLANNED.fullmatch(str(cell).removeprefix("'"))
        return parts and cls(float(parts[1]), float(parts[2]), parts[3], parts[4], parts[5])


class Carried(NamedTuple):
    """What one row carries over.

    Attributes
    ----------
    wait, pauses, held
        The wait after it, when it was to stand still from the start of its setup on, and until when it sat out the
        wait of work that had left.
    took
        Its duration by the export, if it had already begun.
    since
        When its setup had begun, if that was before the plan was made and its times do not show it.
    mode, crews, staff
        Its mode and its crew for each skill as they were planned, and all the crews whose work it is.
    due, after, absent
        On a job's last row: its due date, its parts, and those that it names although they have left.
    plan
        On a few rows: the plan's ``objective``, the ``unit`` of its export, its ``now``, and what was ``mounted``.
    """

    wait: float = 0
    pauses: Any = ()
    held: float | None = None
    took: float | None = None
    due: float | None = None
    after: Any = ()
    absent: Any = ()
    plan: Any = None
    since: float | None = None
    mode: int | None = None
    crews: Any = None
    staff: Any = ()

    @classmethod
    def of(cls, cell: Any) -> "Carried":
        """Read a cell. If it is garbled, raise one of `GARBLED`."""
        if cell is None:
            return NOTHING
        said = json.loads(cell)
        return cls(**{name: _READERS[name](value) for name, value in said.items()})

    def shifted(self, shift: Shift) -> "Carried":
        if self is NOTHING or shift == Shift():
            return self
        held, due, since = (None if own is None else shift.moment(own) for own in (self.held, self.due, self.since))
        plan = self.plan | {"now": shift.moment(self.plan["now"])} if self.plan and "now" in self.plan else self.plan
        return self._replace(
            wait=shift.length(self.wait),
            pauses=[(shift.moment(start), shift.moment(end)) for start, end in self.pauses],
            took=None if self.took is None else shift.length(self.took),
            held=held,
            due=due,
            since=since,
            plan=plan,
        )

    def to_cell(self) -> str | None:
        said = {
            name: own for name, own, usual in zip(self._fields, self, NOTHING, strict=True) if own not in (usual, [])
        }
        text = json.dumps(said, ensure_ascii=False)
        return text if said and len(text) < LONGEST_CELL else None


NOTHING = Carried()
GARBLED = (ValueError, TypeError, LookupError, AttributeError, OverflowError)


def _plan(said: Any) -> dict[str, Any]:
    past = {"now": tidy(said["now"]), "mounted": [*map(Mounted._make, said["mounted"])]} if "now" in said else {}
    return {"objective": str(said["objective"]), "unit": said.get("unit"), **past}


_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("wait", "held", "took", "due", "since"), tidy),
    **dict.fromkeys(("after", "absent"), tuple),
    "mode": int,
    "crews": lambda crews: {skill: str(crew) for skill, crew in crews.items()},
    "staff": lambda crews: tuple(map(str, crews)),
    "pauses": lambda spans: [(tidy(start), tidy(end)) for start, end in spans],
    "plan": _plan,
}


def hidden_columns(plant: Plant, schedule: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Return both columns for a schedule that lists the plant's operations in their order."""
    clock = f" {plant.time_unit}" * bool(plant.time_unit) + (f" from {plant.start.isoformat()}" if plant.start else "")
    rows = zip(
        schedule["start"],
        schedule["end"],
        (WITHOUT if own is None else own for own in schedule["machine"]),
        strict=True,
    )
    return {
        AS_PLANNED: [f"{number(start)} to {number(end)}{clock} on {machine}" for start, end, machine in rows],
        CARRIED_OVER: [None if own == NOTHING else own.to_cell() for own in carried_over(plant, schedule)],
    }


def carried_over(plant: Plant, schedule: dict[str, list[Any]]) -> list[Carried]:
    assignments, past = Assignments(plant.machines, plant.resources), plant.past
    prepared = {own[:3]: own.since for own in past.prepared if plant.resources}
    begun, held = {own[:2] for own in past.begun}, {(job, step): until for job, step, until in past.held}
    absent: dict[str, list[Any]] = {}
    for job, part in plant.reading.absent_parts:
        absent.setdefault(str(job), []).append(part)
    modes, crews = (schedule.get(name) or [None] * len(schedule["job"]) for name in ("mode", "crews"))
    cells = zip(schedule["machine"], modes, crews, times_of(schedule), strict=True)
    rows = []
    for index, own in enumerate(plant.jobs):
        for step, (operation, (machine, mode, staffing, times)) in enumerate(zip(own.operations, cells, strict=False)):
            assigned = assignments.of(operation, machine, mode, staffing)
            took = (assigned.duration or 0) if (index, step) in begun else None
            row = Carried(operation.wait, tuple(assignments.pauses(assigned, *times)), held.get((index, step)), took)
            if prepared or not operation.is_plain:
                since, staff = prepared.get((index, step, machine)), assigned.staff(times[0] < times[1])
                row = row._replace(since=since, mode=mode, crews=staffing, staff=staff)
            rows.append(row)
        rows[-1] = rows[-1]._replace(due=own.due, after=own.after, absent=tuple(absent.get(str(own.name), ())))
    plan: dict[str, Any] = {"objective": plant.objective} | ({"unit": plant.reading.unit} if plant.reading.unit else {})
    if past != Past():
        plan |= {"now": past.now, "mounted": past.mounted}
    for at in {0, len(rows) // 2, len(rows) - 1}:  # The planner may delete one.
        rows[at] = rows[at]._replace(plan=plan)
    return rows
