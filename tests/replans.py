"""Short ways to plan a small export, to edit the plan as a planner would, and to plan again."""

import warnings
from datetime import datetime, timedelta
from io import StringIO

import pandas as pd

import skerry
from problems.plant.replanning import as_it_stands
from problems.plant.replanning.warm_start import warm_start

MONDAY = datetime(2027, 5, 3)
SHIFTS = "Days,From,To / Mon-Fri,08:00,18:00"


def replanned(plant, old, now, freeze=None):
    """Return a plant as it stands, and the answer that its search starts from."""
    current = as_it_stands(plant, old, now, freeze)
    return current, current.answer(warm_start(current))


def at(clock, day=0):
    hours, minutes = map(int, clock.split(":"))
    return MONDAY + timedelta(days=day, hours=hours, minutes=minutes)


def tables(operations, shifts=SHIFTS, **sheets):
    texts = {"operations": operations, "shifts": shifts, **sheets}
    return {name: pd.read_csv(StringIO(text.replace(" / ", "\n"))) for name, text in texts.items() if text}


def planned(sheets, day=0, reading=None, **options):
    with warnings.catch_warnings(action="ignore", category=skerry.DoubtWarning):
        plant = skerry.read(sheets, start=at("08:00", day), **reading or {})
        return skerry.solve(plant, **{"time": 0.15, "cores": 1, "seed": 1} | options)


def sheet_of(result, **edits):
    """Its schedule.csv. An edit such as A_10={"end_at": ...} changes a row, and None deletes it."""
    sheet = pd.read_csv(result.run_dir / "schedule.csv", dtype=str, keep_default_na=False)
    for name, cells in edits.items():
        job, _, step = name.partition("_")
        row = sheet.index[(sheet["job"] == job) & ((sheet["step"] == step) if step else True)][0]
        for column, cell in (cells or {}).items():
            sheet.loc[row, column] = str(cell)
        sheet = sheet if cells else sheet.drop(row)
    sheet.to_csv("edited.csv", index=False)
    return "edited.csv"


def work(result, since=MONDAY):
    """The operations that end after a moment, as "A Kiln 08:00-09:00". Later days are written as in 1+09:00."""

    def spelt(text):
        moment = datetime.fromisoformat(text)
        return f"{(moment - MONDAY).days}+{moment:%H:%M}".removeprefix("0+")

    rows = sorted(result.schedule.to_pylist(), key=lambda row: (row["start"], row["machine"]))
    rows = [row for row in rows if datetime.fromisoformat(row["end_at"]) > since]
    return [f"{row['job']} {row['machine']} {spelt(row['start_at'])}-{spelt(row['end_at'])}" for row in rows]


def doubts(result):
    return " | ".join(map(str, result.problem.doubts))
