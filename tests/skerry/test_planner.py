"""From a planner's sheet to a schedule, and back."""

import json
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest

import skerry as api
from tests.command import ROOT, skerry, solve

SHEET = "Order;Machine;Hours\n007;=cmd;1,5\n007;Säge;2\n12;Säge;0,25\n"


def test_labels_and_units_are_kept_and_either_sheet_checks_after_editing():
    Path("shop.csv").write_text(SHEET)
    result = solve("-", "--out=run", input=SHEET)
    assert (result["objective"], result["time_unit"]) == (3.5, "hours")
    assert result["schedule"][0] == {"job": "007", "operation": 0, "machine": "=cmd", "start": 0, "end": 1.5}
    assert pq.read_table("run/schedule.parquet").to_pylist() == result["schedule"]

    text = Path("run/schedule.csv").read_text("utf-8-sig")
    assert "007,0,'=cmd,0.0,1.5" in text
    Path("saved.csv").write_text(text.replace(",", ";").replace(".", ",").replace("007", "7"), "cp1252")
    assert skerry("check", "shop.csv", "saved.csv").stdout == "Valid: makespan 3.5\n"

    book = openpyxl.load_workbook("run/schedule.xlsx")
    assert [(cell.value, cell.data_type) for cell in book.active[2][:3]] == [("007", "s"), (0, "n"), ("=cmd", "s")]
    book.active["D4"], book.active["E4"], book.active["F1"], book.active["C3"] = 2, 2.25, "Notes", "Sage"
    book.save("edited.xlsx")
    assert skerry("check", "shop.csv", "edited.xlsx", code=1).stdout.splitlines() == [
        "Invalid: 2 violations",
        "  job 007 operation 1 is on machine Sage, but needs machine Säge",
        "  job 007 operation 1 (1.5 to 3.5) overlaps job 12 operation 0 (2 to 2.25) on machine Säge",
    ]


def test_the_example_workshop_as_a_file_and_as_a_data_frame():
    done = skerry("solve", ROOT / "examples/workshop.csv", "--out=run")
    assert "8 jobs, 11 machines, 44 operations, release dates, times in minutes (job = Part;" in done.stderr
    assert not api.check(pd.read_csv(ROOT / "examples/workshop.csv"), "run").violations


@pytest.mark.slow
def test_a_week_from_the_export_to_a_new_plan():
    works = shutil.copytree(ROOT / "examples/pump_works", "works")
    seen = skerry(
        "inspect", works, "--start=2027-01-11 06:00", "--objective=tardiness", "--save-options=erp.toml"
    ).stdout
    assert all(words in seen for words in ("Time per piece (min)", "not used   Customer", "Lathe 1, Lathe 2"))
    summary = skerry("solve", works, "--options=erp.toml", "--time=1", "--out=plan").stdout
    assert "Mon 2027-01-11 06:00 to " in summary

    book = openpyxl.load_workbook("plan/schedule.xlsx")
    assert book.sheetnames[:4] == ["Schedule", "Orders", "Saw", "Lathe 1"]
    sheet, old = book["Schedule"], json.loads(Path("plan/best.json").read_text())["schedule"]
    assert [cell.value for cell in sheet[2][6:8]] == [
        datetime.fromisoformat(old[0][key]) for key in ("start_at", "end_at")
    ]
    assert skerry("check", works, "plan").stdout.startswith("Valid: tardiness")
    for cell, change in (
        ("G2", timedelta(minutes=5)),
        ("D2", 5),
    ):  # An edit counts, be it of the date or of the number.
        sheet[cell].value += change
        book.save("edited.xlsx")
        sheet[cell].value -= change
        assert "must take" in skerry("check", works, "edited.xlsx", "--options=erp.toml", code=1).stdout

    with Path(works, "downtime.csv").open("a") as file:
        file.write("Lathe 1,2027-01-12 10:00,2027-01-13 10:00\n")
    new = solve(works, "--keep=plan", "--now=2027-01-12 10:00", "--objective=tardiness", "--time=1", "--out=again")
    for before, after in zip(old, new["schedule"], strict=True):
        kept = (before["machine"], before["start"]) == (after["machine"], after["start"])
        assert kept if before["start_at"] < "2027-01-12T10:00" else after["start_at"] >= "2027-01-12T10:00"


def test_the_template_solves_as_it_is_and_inspect_finds_what_must_be_late():
    skerry("template", "plant.xlsx")
    assert "Warning" not in skerry("solve", "plant.xlsx", "--time=0.3").stderr
    late = api.Plant([api.Job("j", [api.Operation({"m": 5}, setup=2)], due=6)])
    assert (api.inspect(late).hopeless, api.inspect(late).loads) == ([("j", 6, 7)], [(["m"], 1, 5, 6)])
