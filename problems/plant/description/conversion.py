"""A plant's parts with every time converted, as to another unit or to fewer decimals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from problems.plant.description.parts import Hours, Job, Machine, Operation, StaffedSpan
from problems.plant.description.resources import Crew, Resources, Tool

Rostered = TypeVar("Rostered", Machine, Crew, Tool)


class Conversion(NamedTuple):
    """Applies `time` to all the times of a part."""

    time: Callable[[float], float]

    def job(self, job: Job) -> Job:
        due = None if job.due is None else self.time(job.due)
        return replace(job, operations=[*map(self._operation, job.operations)], release=self.time(job.release), due=due)

    def machine(self, machine: Machine) -> Machine:
        changeovers = {
            old: {new: self.time(time) for new, time in row.items()} for old, row in machine.changeovers.items()
        }
        return replace(self._calendar(machine), changeovers=changeovers)

    def resources(self, resources: Resources) -> Resources:
        materials = (
            replace(own, arrivals=[(self.time(time), amount) for time, amount in own.arrivals])
            for own in resources.materials
        )
        crews, tools = (
            (self._calendar(own) for own in resources.crews),
            (self._calendar(own) for own in resources.tools),
        )
        return Resources.of(list(crews), list(tools), list(materials))

    def _calendar(self, part: Rostered) -> Rostered:
        hours = Hours(self.time(part.hours.every), self._spans(part.hours.open)) if part.hours else None
        return replace(part, hours=hours, closed=self._spans(part.closed), overtime=self._spans(part.overtime))

    def _operation(self, operation: Operation) -> Operation:
        return replace(
            operation,
            on={machine: self.time(time) for machine, time in operation.on.items()},
            duration=None if operation.duration is None else self.time(operation.duration),
            modes=tuple(replace(mode, duration=self.time(mode.duration)) for mode in operation.modes),
            setup=self.time(operation.setup),
            wait=self.time(operation.wait),
        )

    def _spans(self, spans: Sequence[StaffedSpan]) -> list[Any]:
        return [(self.time(start), self.time(end), *count) for start, end, *count in spans]
