"""A run's schedule with its plant's calendars and dates, as charts need them."""

from datetime import datetime
from functools import cached_property
from typing import Any

import altair as alt

from cluster.storage.stored_run import StoredRun
from problems.inputs.units import number
from problems.plant.description.parts import Span
from problems.plant.description.wall_clock import spell_length
from problems.plant.model import Plant
from problems.plant.timing.assignments import Assignment, Assignments
from problems.plant.timing.calendars import without
from skerry.charts.style import part_of

EPOCH = datetime(1970, 1, 1)
Row = dict[str, Any]


class Timeline:
    def __init__(self, run: StoredRun) -> None:
        self.schedule = part_of(run, "schedule")
        self.jobs: list[dict[str, Any]] = run.best.get("jobs", [])
        self.unit: str | None = run.best.get("time_unit")
        self.makespan = max(run.best.get("makespan", 0), *(row["end"] for row in self.schedule))
        self.plant = Plant.from_state(run.problem) if run.problem["kind"] == Plant.kind else None
        self.clock = self.plant.clock if self.plant else None
        self.assignments = Assignments(self.plant.machines, self.plant.resources) if self.plant else None

    def position(self, time: float) -> float:
        """On the axis. Dates are milliseconds, and drawn as UTC so that no viewer's time zone shifts them."""
        return (
            time
            if self.clock is None
            else round(1000 * ((self.clock.start - EPOCH).total_seconds() + time * self.clock.seconds))
        )

    def axis(self, field: str) -> Any:
        """Return the encoding of a field of positions, from the plan's start to its end."""
        domain: dict[str, Any] = {"domainMin": self.position(0), "domainMax": self.position(self.makespan or 1)}
        if self.clock is None:
            return alt.X(f"{field}:Q", scale=alt.Scale(nice=False, **domain), axis=alt.Axis(title=self.unit or "time"))
        labels = "utcFormat(datum.value, utchours(datum.value) + utcminutes(datum.value) ? '%H:%M' : '%a %d %b')"
        axis = alt.Axis(title=None, labelExpr=labels, tickCount=10, labelFlush=False)
        return alt.X(f"{field}:T", scale=alt.Scale(type="utc", **domain), axis=axis)

    def spell(self, time: float) -> str:
        return number(time) if self.clock is None else self.clock.spell(time, weekday=True)

    def spell_due(self, time: float) -> str:
        return number(time) if self.clock is None else self.clock.spell_due(time)

    def spell_length(self, length: float) -> str:
        return spell_length(length, self.unit)

    @cached_property
    def assigned(self) -> list[Assignment]:
        """By row of a plant's schedule."""
        assert self.plant
        assert self.assignments
        columns = {name: [row.get(name) for row in self.schedule] for name in ("job", "machine", "mode", "crews")}
        return list(self.assignments.of_schedule(self.plant.jobs, columns))

    @cached_property
    def _first_rows(self) -> dict[Any, int]:
        return {row["job"]: at for at, row in enumerate(self.schedule) if row["operation"] == 0}

    def assignment(self, row: Row) -> Assignment:
        if self.plant is None or not self.plant.resources:
            return Assignment(row["machine"])
        return self.assigned[self._first_rows[row["job"]] + row["operation"]]

    def open_between(self, machine: Any, start: float, end: float) -> float:
        if self.plant is None or start == end:
            return end - start
        numbered = self.plant.numbered
        open_time = numbered.calendars[numbered.index_of(machine)].open_time
        return (open_time(numbered.ticks(end)) - open_time(numbered.ticks(start))) / 10**numbered.decimals

    def pauses(self, row: Row) -> list[Span]:
        """When an operation's machine is closed, or its crews are away, between its start and its end."""
        crews = self.assignment(row).crews
        return self.assignments.closed(row["machine"], crews, row["start"], row["end"]) if self.assignments else []

    def worked(self, row: Row) -> list[Span]:
        """When an operation's run goes on."""
        return without([(row["start"], row["end"])], self.pauses(row))

    def set_up(self, row: Row) -> list[Span]:
        """When an operation's setup goes on."""
        span: Any = row.get("setup_start", row["start"]), row.get("setup_end", row["start"])
        if self.assignments is None or span[0] >= span[1]:
            return []
        return without([span], self.assignments.closed(row["machine"], self.assignment(row).setup_crews, *span))

    def closed(self, machine: Any, most: int) -> list[Span]:
        """When a machine is closed within the plan."""
        if self.plant is None:
            return []
        numbered = self.plant.numbered
        gaps = numbered.calendars[numbered.index_of(machine)].closed_until(numbered.ticks(self.makespan), most)
        return [(start / 10**numbered.decimals, end / 10**numbered.decimals) for start, end in gaps]
