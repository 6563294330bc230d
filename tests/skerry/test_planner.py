"""From a planner's sheet to a schedule, and back."""

from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow.parquet as pq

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
