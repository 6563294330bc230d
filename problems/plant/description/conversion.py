"""A plant's parts with every time converted, as to another unit or to fewer decimals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from problems.plant.description.parts import Hours, Job, Machine, Operation, Span


class Conversion(NamedTuple):
    """Applies `time` to all the times of a job or a machine."""

    time: Callable[[float], float]

    def job(self, job: Job) -> Job:
        due = None if job.due is None else self.time(job.due)
        return replace(job, operations=[*map(self._operation, job.operations)], release=self.time(job.release), due=due)

    def machine(self, machine: Machine) -> Machine:
        hours = Hours(self.time(machine.hours.every), self._spans(machine.hours.open)) if machine.hours else None
        changeovers = {
            old: {new: self.time(time) for new, time in row.items()} for old, row in machine.changeovers.items()
        }
        closed, overtime = self._spans(machine.closed), self._spans(machine.overtime)
        return replace(machine, hours=hours, closed=closed, overtime=overtime, changeovers=changeovers)

    def _operation(self, operation: Operation) -> Operation:
        on = {machine: self.time(time) for machine, time in operation.on.items()}
        return replace(operation, on=on, setup=self.time(operation.setup), wait=self.time(operation.wait))

    def _spans(self, spans: Sequence[Span]) -> list[Span]:
        return [(self.time(start), self.time(end)) for start, end in spans]
