"""The example of a user's problem family, through every door."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import skerry as api
from tests.command import ROOT, log, refused, skerry, solve

EXAMPLES = {"PYTHONPATH": str(ROOT / "examples")}


@pytest.mark.slow
def test_the_script_runs_on_actors_and_resumes():
    subprocess.run([sys.executable, ROOT / "examples/own_family.py"], check=True, timeout=200)
    (run,) = Path("runs").iterdir()
    assert json.loads((run / "best.json").read_text())["objective"] <= 1200  # Of at least 1195.
    assert max(row["epoch"] for row in log(run, "epochs")) == 2
    assert "needs your problem family sharing" in refused("resume", run)


@pytest.mark.slow
def test_it_is_read_checked_reported_and_takes_part_in_a_campaign():
    Path("tasks.txt").write_text("2  5 4 3 3 3")
    family = "--problem=own_family.Sharing"
    assert solve("tasks.txt", family, "--epochs=1", "--out=run", env=EXAMPLES)["objective"] == 9
    skerry("check", "tasks.txt", "run", family, env=EXAMPLES)
    skerry("report", "run")
    Path("study.toml").write_text('instances = ["tasks.txt"]\nproblem = "own_family.Sharing"\nseeds = 2\nepochs = 1')
    skerry("campaign", "study.toml", "--out=study", env=EXAMPLES)
    assert api.Campaign("study").results["objective"].to_pylist() == [9, 9]


def test_a_half_written_family_is_told_what_it_lacks():
    with pytest.raises(api.InputError, match="lacks the methods answer, describe"):
        api.register(type("Half", (api.Problem,), {"kind": "half"}))
