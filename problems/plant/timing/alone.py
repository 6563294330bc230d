"""When jobs could be done if each had the plant to itself."""

from collections.abc import Iterable

from problems.plant.timing.numbered import NO_FAMILY, Numbered
from problems.plant.timing.rules import earliest_run


def done_alone(plant: Numbered, jobs: Iterable[int]) -> dict[int, int]:
    """Return that tick for some jobs, and for their parts.

    A setup only counts where no order of work could spare it, so this errs on the hopeful side.
    """
    wanted, done = set(jobs), dict[int, int]()
    for job in reversed(plant.job_order):
        wanted.update(plant.parts[job] if job in wanted else ())
    for job in filter(wanted.__contains__, plant.job_order):
        ready = max([0, *(done[part] for part in plant.parts[job])])
        for op in range(plant.first[job], plant.first[job + 1]):
            ready = max(ready, int(plant.earliest[op]))
            modes = plant.modes_of(op)
            ready = min(_end_alone(plant, op, mode, ready) for mode in modes) + int(plant.wait[op])
        done[job] = ready
    return done


def _end_alone(plant: Numbered, op: int, mode: int, ready: int) -> int:
    if not (duration := int(plant.duration[mode])):
        return ready
    unavoidable_setup = int(plant.setup[op]) if plant.family[op] == NO_FAMILY and not plant.constraints else 0
    calendar = plant.calendar_of(mode)
    return earliest_run(calendar, ready, unavoidable_setup, duration, plant.unbroken[op]).end
