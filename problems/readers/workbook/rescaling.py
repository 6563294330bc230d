"""Choosing a unit of time in which a plant's times are exact."""

from collections.abc import Sequence
from dataclasses import replace

from problems.inputs.units import MINUTES
from problems.plant.description.parts import Hours, Job, Machine, Operation, Span
from problems.plant.description.past import Past
from problems.plant.timing.numbered import all_times


def in_exact_unit(
    jobs: list[Job], machines: list[Machine], unit: str | None
) -> tuple[list[Job], list[Machine], str | None]:
    """Ten minutes are no round number of hours, so a plant in hours that has such times goes into minutes."""
    fractions = {time for time in all_times(jobs, machines, Past()) if type(time) is not int}
    if unit is None or all(abs(time - round(time, 4)) < 1e-8 for time in fractions):
        return jobs, machines, unit
    for finer in (name for name in ("minutes", "seconds") if MINUTES[name] < MINUTES[unit]):
        scale = _Scale(round(MINUTES[unit] / MINUTES[finer]))
        # Times that came from dates have been rounded to six decimals of the larger unit.
        if all(abs(time * scale.factor - scale.time(time)) <= scale.factor * 1e-6 for time in fractions):
            return [*map(scale.job, jobs)], [*map(scale.machine, machines)], finer
    return jobs, machines, unit


class _Scale:
    def __init__(self, factor: int) -> None:
        self.factor = factor

    def time(self, time: float) -> float:
        return round(time * self.factor, 2)

    def spans(self, spans: Sequence[Span]) -> list[Span]:
        return [(self.time(start), self.time(end)) for start, end in spans]

    def operation(self, operation: Operation) -> Operation:
        on = {machine: self.time(time) for machine, time in operation.on.items()}
        return replace(operation, on=on, setup=self.time(operation.setup), wait=self.time(operation.wait))

    def job(self, job: Job) -> Job:
        due = None if job.due is None else self.time(job.due)
        return replace(job, operations=[*map(self.operation, job.operations)], release=self.time(job.release), due=due)

    def machine(self, machine: Machine) -> Machine:
        hours = Hours(self.time(machine.hours.every), self.spans(machine.hours.open)) if machine.hours else None
        changeovers = {
            old: {new: self.time(time) for new, time in row.items()} for old, row in machine.changeovers.items()
        }
        return replace(machine, hours=hours, closed=self.spans(machine.closed), changeovers=changeovers)
