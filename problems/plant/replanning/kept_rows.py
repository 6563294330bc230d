"""The rows of the plan to keep, matched to today's plant."""

from typing import Any, NamedTuple

from problems.plant.model import Plant
from problems.schedules.rows import indices


class KeptRow(NamedTuple):
    """An operation of the old plan that the plant still has. Its `machine` is -1 if that is gone."""

    start: float
    end: float
    setup_start: float
    job: int
    step: int
    machine: int
    label: Any


def kept_rows(plant: Plant, schedule: dict[str, list[Any]]) -> list[KeptRow]:
    """Return the rows whose operations the plant still has, in the order of their starts."""
    jobs = indices([job.name for job in plant.jobs], schedule["job"]).tolist()
    machines = indices([machine.name for machine in plant.machines], schedule["machine"]).tolist()
    times = schedule["start"], schedule["end"], schedule.get("setup_start", schedule["start"])
    rows = map(KeptRow._make, zip(*times, jobs, schedule["operation"], machines, schedule["machine"], strict=True))
    known = (row for row in rows if row.job >= 0 and 0 <= row.step < len(plant.jobs[row.job].operations))
    return sorted({(row.job, row.step): row for row in known}.values(), key=lambda row: (row.start, row.end))


def name_of(plant: Plant, row: KeptRow) -> str:
    return f"job {plant.jobs[row.job].name} operation {row.step}"
