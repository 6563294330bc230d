"""Choosing a unit of time in which a plant's times are exact."""

from problems.inputs.units import MINUTES
from problems.plant.description.conversion import Conversion
from problems.plant.description.parts import Job, Machine
from problems.plant.description.past import Past
from problems.plant.description.resources import Resources
from problems.plant.timing.numbered import all_times


def in_exact_unit(
    jobs: list[Job], machines: list[Machine], resources: Resources, unit: str | None
) -> tuple[list[Job], list[Machine], Resources, str | None]:
    """Ten minutes are no round number of hours, so a plant in hours that has such times goes into minutes."""
    fractions = {time for time in all_times(jobs, machines, Past(), resources) if type(time) is not int}
    if unit is None or all(abs(time - round(time, 4)) < 1e-8 for time in fractions):
        return jobs, machines, resources, unit
    for finer in (name for name in ("minutes", "seconds") if MINUTES[name] < MINUTES[unit]):
        factor = round(MINUTES[unit] / MINUTES[finer])
        scale = _scaling(factor)
        # Times that came from dates have been rounded to six decimals of the larger unit.
        if all(abs(time * factor - scale.time(time)) <= factor * 1e-6 for time in fractions):
            return [*map(scale.job, jobs)], [*map(scale.machine, machines)], scale.resources(resources), finer
    return jobs, machines, resources, unit


def _scaling(factor: int) -> Conversion:
    return Conversion(lambda time: round(time * factor, 2))
