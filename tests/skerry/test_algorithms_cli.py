import json
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import skerry as api
from islands import portfolio
from tests.command import ROOT, log, refused, skerry, solve
from tests.shops import classic, routes_of


def test_list_shows_presets_and_parameters():
    listed = json.loads(skerry("list", "--json").stdout)
    assert set(listed) == {"memetic", "ssa_bcp", "issa", "pso", "aco", "bees", "slenp", "migration"}
    assert listed["pso"]["presets"]["paper"].items() >= {"iterations": 150, "swarm": 100, "c1": 0.5, "w": 0.5}.items()
    assert "the evaporation rate (a number from 0 up to 1)" in skerry("list", "aco").stdout


def test_wrong_algorithm_settings_name_the_valid_ones():
    assert "Valid: tuned, paper" in refused("solve", "ta01", "--islands=pso:papr")
    assert "swarm, c1, c2, w" in refused("solve", "ta01", "--islands=pso", "--set=pso.size=3")
    assert "c1 must be a number from 0 up to 1" in refused("solve", "ta01", "--set=pso.c1=2")
    assert "no island runs aco" in refused("solve", "ta01", "--islands=pso", "--set=aco.rho=0.2")


def test_a_paper_preset_can_end_the_run():
    result = solve("ta21", "--islands=bees:paper", "--set=bees.restart=false", "--time=1m")
    assert (result["stop_reason"], result["algorithm"]) == ("finished", "bees:paper")


def test_more_islands_than_cores_take_turns():
    result = api.solve("ta21", islands="pso,aco:paper,issa*2", cores=1, time=0.5, backend="threads")
    rows = log(result.run_dir, "epochs")
    assert {(row["island"], row["algorithm"]) for row in rows} == {
        (0, "pso"),
        (1, "aco:paper"),
        (2, "issa"),
        (3, "issa"),
    }


@pytest.mark.slow
def test_the_portfolio_logs_each_switch(monkeypatch):
    monkeypatch.setattr(portfolio, "TRIAL_EVERY", 2)
    result = api.solve("ta21", cores=1, epochs=4, seed=1)
    ran = [row["algorithm"] for row in log(result.run_dir, "epochs")]
    switches = [row["detail"] for row in log(result.run_dir, "events") if row["kind"] == "switch"]
    assert switches == [f"{a} to {b}" for a, b in pairwise(ran) if a != b] != []


@pytest.mark.slow
def test_an_algorithm_is_refused_or_left_out_where_the_problem_is_too_large():
    skerry("generate", "jobshop", "--jobs=500", "--machines=50", "--out=large.txt")
    assert "up to 20,000" in refused("solve", "large.txt", "--islands=pso")
    solve("large.txt", "--time=2", "--out=run")
    assert list(json.loads(Path("run/run.json").read_text())["algorithms"]) == ["memetic"]


@pytest.mark.slow
def test_the_example_algorithm_runs_in_an_actor():
    subprocess.run([sys.executable, ROOT / "examples/own_algorithm.py"], check=True, capture_output=True)
    assert {row["algorithm"] for row in log("runs/ta21-001", "epochs")} == {"iterated", "memetic"}
    assert json.loads(Path("runs/ta21-001/run.json").read_text())["backend"] == "ray"


def test_an_installed_package_offers_its_algorithm_by_entry_point():
    info = Path("plug-1.0.dist-info")
    info.mkdir()
    (info / "METADATA").write_text("Name: plug\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[skerry.algorithms]\niterated = own_algorithm:IteratedSearch\n")
    env = {"PYTHONPATH": f"{Path.cwd()}:{ROOT / 'examples'}"}
    assert solve("ta21", "--islands=iterated", "--epochs=1", env=env)["algorithm"] == "iterated"


def test_generate():
    skerry("generate", "reentrant", "--out=shapes")
    assert len(list(Path("shapes").iterdir())) == 10
    shop = api.read("shapes/jobshop-20x5x3-1.txt")
    assert routes_of(shop) == routes_of(api.random_job_shop(20, 5, 3, seed=1)) != routes_of(classic(20, 5, passes=3))
    assert (np.bincount(shop.job * 5 + shop.machine) == 3).all()
    assert "overwrites nothing" in refused("generate", "jobshop", "--jobs=2", "--machines=2", "--out=shapes")
