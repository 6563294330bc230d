"""How far each material's stock and arrivals go, if all work starts as late as its due dates allow."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from problems.inputs.values import Label
from problems.plant.description.resources import Material
from problems.plant.description.wall_clock import tidy
from problems.plant.model import Plant
from problems.plant.timing.numbered import NEVER_DUE, Numbered
from problems.plant.timing.rosters import NOISE


class Coverage(NamedTuple):
    """A material. Where an operation has several modes, the least amount counts.

    Attributes
    ----------
    runs_out, job, missing
        The first time at which an operation has to start and finds too little, its job, and how much it lacks. None if
        there is none. Work without a due date can wait, and so does not count.
    """

    material: str
    needed: float
    stock: float
    arriving: float
    runs_out: float | None = None
    job: Label | None = None
    missing: float | None = None


def coverage(plant: Plant) -> list[Coverage]:
    """Return each material's, with the first to run out first."""
    if not plant.materials:
        return []
    takes, names = defaultdict(list), {material.name for material in plant.materials}
    operations = ((job.name, operation) for job in plant.jobs for operation in job.operations)
    for (job, operation), start in zip(operations, _latest_starts(plant.numbered), strict=True):
        ways = operation.ways()
        for name in names.intersection(ways[0].needs):
            moment = inf if start is None else tidy(start / plant.numbered.ticks(1))
            takes[name].append((moment, min(way.needs.get(name, 0) for way in ways), job))
    found = [_coverage_of(own, sorted(takes[own.name], key=lambda take: take[0])) for own in plant.materials]
    return sorted(found, key=lambda own: inf if own.runs_out is None else own.runs_out)


def _coverage_of(material: Material, takes: list[tuple[float, float, Label]]) -> Coverage:
    needed, arriving = (tidy(sum(own[1] for own in amounts)) for amounts in (takes, material.arrivals))
    left, coming = material.stock, list(reversed(material.arrivals))
    for moment, amount, job in (take for take in takes if take[0] < inf):
        while coming and coming[-1][0] <= moment:
            left += coming.pop()[1]
        if (left := left - amount) < -NOISE * needed:
            return Coverage(material.name, needed, material.stock, arriving, moment, job, tidy(-left))
    return Coverage(material.name, needed, material.stock, arriving)


def _latest_starts(plant: Numbered) -> list[int | None]:
    """Go back from the due dates through waits, open time and parts, with the plant free and without setups.

    No operation starts before its release. One that no due date bears on has None.
    """
    starts: list[int | None] = [None] * len(plant.job)
    due, durations, waits, earliest = (own.tolist() for own in (plant.due, plant.duration, plant.wait, plant.earliest))

    def latest(mode: int, end: int) -> int:
        calendar = plant.calendar_of(mode)
        begin = calendar.open_time(end) - durations[mode]
        return end if not durations[mode] else calendar.opening(begin) if begin >= 0 else 0

    for job in (job for job in reversed(plant.job_order) if due[job] < NEVER_DUE):
        moment = due[job]
        for op in reversed(range(plant.first[job], plant.first[job + 1])):
            moment = max(latest(mode, moment - waits[op]) for mode in plant.modes_of(op))
            starts[op] = max(moment, earliest[op])
        for part in plant.parts[job]:
            due[part] = min(due[part], moment)
    return starts
