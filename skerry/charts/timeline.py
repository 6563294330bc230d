"""A run's schedule with its plant's calendars and dates, as charts need them."""

from datetime import datetime
from typing import Any

from cluster.storage.stored_run import StoredRun
from problems.inputs.units import number
from problems.plant.description.wall_clock import spell_length
from problems.plant.model import Plant
from problems.plant.timing.calendars import closed_spans
from skerry.charts.style import part_of

EPOCH = datetime(1970, 1, 1)


class Timeline:
    def __init__(self, run: StoredRun) -> None:
        self.schedule = part_of(run, "schedule")
        self.jobs: list[dict[str, Any]] = run.best.get("jobs", [])
        self.unit: str | None = run.best.get("time_unit")
        self.makespan = max(run.best.get("makespan", 0), *(row["end"] for row in self.schedule))
        self.plant = Plant.from_state(run.problem) if run.problem["kind"] == Plant.kind else None
        self.clock = self.plant.clock if self.plant else None
        self.machines = {machine.name: machine for machine in self.plant.machines} if self.plant else {}

    def position(self, time: float) -> float:
        """On the axis. Dates are milliseconds, and drawn as UTC so that no viewer's time zone shifts them."""
        return (
            time
            if self.clock is None
            else round(1000 * ((self.clock.start - EPOCH).total_seconds() + time * self.clock.seconds))
        )

    def spell(self, time: float) -> str:
        return number(time) if self.clock is None else self.clock.spell(time, weekday=True)

    def spell_due(self, time: float) -> str:
        return number(time) if self.clock is None else self.clock.spell_due(time)

    def spell_length(self, length: float) -> str:
        return spell_length(length, self.unit)

    def open_between(self, machine: Any, start: float, end: float) -> float:
        if self.plant is None or start == end:
            return end - start
        numbered = self.plant.numbered
        open_time = numbered.calendars[numbered.machine_index[str(machine)]].open_time
        return (open_time(numbered.ticks(end)) - open_time(numbered.ticks(start))) / 10**numbered.decimals

    def pauses(self, row: dict[str, Any]) -> list[tuple[float, float]]:
        """When an operation's machine is closed between its start and its end."""
        machine = self.machines.get(row["machine"])
        return closed_spans(machine, row["start"], row["end"]) if machine and (machine.hours or machine.closed) else []

    def closed(self, machine: Any, most: int) -> list[tuple[float, float]]:
        """When a machine is closed within the plan."""
        if self.plant is None:
            return []
        numbered = self.plant.numbered
        gaps = numbered.calendars[numbered.machine_index[str(machine)]].closed_until(
            numbered.ticks(self.makespan), most
        )
        return [(start / 10**numbered.decimals, end / 10**numbered.decimals) for start, end in gaps]
