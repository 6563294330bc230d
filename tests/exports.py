"""Small exports, written as text, and short ways to say what was read from them."""

import warnings
from pathlib import Path
from tempfile import mkdtemp

import skerry
from problems.plant.timing.calendars import without

MONDAY = "2027-03-01 06:00"


def export(text=None, /, *, options=None, **sheets):
    """Read one table, or a folder of them. A slash with spaces around it ends a line."""
    folder = Path(mkdtemp(dir="."))
    for name, rows in (sheets or {"export": text}).items():
        (folder / f"{name}.csv").write_text(rows.replace(" / ", "\n") + "\n", "utf-8")
    return quietly(folder if sheets else folder / "export.csv", **options or {})


def quietly(source, **options):
    """Read a plant, whose doubts are then looked at as data."""
    with warnings.catch_warnings(action="ignore", category=skerry.DoubtWarning):
        problem = skerry.read(source, **options)
    return problem.as_plant() if isinstance(problem, skerry.JobShop) else problem


def work(plant):
    """Each job's steps, each as its machines with their times."""
    return {job.name: [dict(operation.on) for operation in job.operations] for job in plant.jobs}


def doubts(plant):
    return " | ".join(map(str, plant.doubts))


def open_hours(plant, name, days=7):
    """When a machine works in the first days, as "Mon 06:00-14:00"."""
    calendar, clock = plant.numbered.calendars[plant.numbered.machine_index[name]], plant.clock
    end = plant.numbered.ticks(days * 86400 / clock.seconds)
    spans = [
        map(clock.moment, map(plant.in_time_units, span))
        for span in without([(0, end)], calendar.closed_until(end, 99))
    ]
    return [f"{opens:%a %H:%M}-{closes:%H:%M}" for opens, closes in spans]
