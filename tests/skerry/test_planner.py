"""From a planner's sheet to a schedule, and back."""

import json
import shutil
from dataclasses import replace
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


def test_overtime_is_planned_and_checked():
    lathe = api.Machine("Lathe", hours=api.Hours(100, [(0, 10)]), overtime=[(8, 20), (40, 50)], closed=[(42, 44)])
    jobs = [api.Job("A", [api.Operation({"Lathe": 25})])]
    result = api.solve(api.Plant(jobs, [lathe]), time=0.2, out="run")
    assert result.objective == 47
    assert "must take 25" in api.check(api.Plant(jobs, [replace(lathe, overtime=[])]), result).violations[0]


def test_thirds_and_emoji_pass_the_check_and_reach_the_workbook():
    oven = "Oven " + "🔥" * 30
    jobs = [api.Job(job, [api.Operation({oven: 1 / 3}, setup=1 / 7, wait=2 / 3)] * 9) for job in "ABC"]
    result = api.solve(api.Plant(jobs, start="2027-03-01"), time=0.2, out="run")
    assert not api.check(result.problem, "run/schedule.xlsx").violations
    assert openpyxl.load_workbook("run/schedule.xlsx").sheetnames[-1].startswith("Oven 🔥")


def test_a_schedule_that_a_spreadsheet_has_saved_without_seconds_and_day_first():
    Path("shop.csv").write_text("Job,Machine,Minutes\nA,Saw,10.5\nA,Mill,20.25\n")
    solve("shop.csv", "--start=2027-03-01 06:00", "--time=0.2", "--out=run")
    sheet = pd.read_excel("run/schedule.xlsx", engine="openpyxl")
    sheet.to_csv("saved.csv", index=False, date_format="%d/%m/%Y %H:%M")
    done = skerry("check", "shop.csv", "saved.csv", "--start=2027-03-01 06:00", "--dates=dmy")
    assert done.stdout.startswith("Valid: makespan 30.75")
