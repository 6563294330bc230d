"""A user's cost function: what it sees, how slow it may be, and what a resume may import."""

import functools
import json
import os
import sys
import time
from pathlib import Path

import pytest

import skerry
from cluster.launcher import handover
from cluster.ray_backend.pickled import Pickled, Surroundings
from tests.command import log


def weighted(order):
    return float(order @ range(len(order)))


@pytest.mark.slow
def test_actors_see_the_callers_folder_and_home_also_past_a_long_temp_folder(monkeypatch, tmp_path):
    def cost(order):
        Path(f"seen-{os.getpid()}").touch()
        return float(Path("weights.txt").read_text()) * float(Path("~/factor").expanduser().read_text()) + order[0]

    Path("weights.txt").write_text("2")
    Path("factor").write_text("3")
    (deep := tmp_path / ("long" * 20)).mkdir()
    (link := Path(f"/tmp/t{os.getpid()}")).symlink_to(deep)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", str(link))
    try:
        result = skerry.solve(skerry.Permutation(5, cost, pace=200), epochs=1, cores=1, backend="ray", out="run")
    finally:
        link.unlink()
    assert result.objective == 6
    assert Path(f"seen-{log('run', 'epochs')[0]['pid']}").exists()


@pytest.mark.slow
def test_auto_goes_back_to_threads_when_the_code_fails_on_ray(monkeypatch):
    home = os.getpid()

    def cost(order):
        assert os.getpid() == home
        return weighted(order)

    def is_back(_):
        return [row["detail"] for row in log("run", "events") if row["kind"] == "backend"][1:] == ["ray", "threads"]

    monkeypatch.setattr(handover, "RAY_AFTER", 0)
    with pytest.warns(skerry.SkerryWarning) as caught:
        result = skerry.solve(skerry.Permutation(30, cost, pace=200), time="3m", cores=1, out="run", progress=is_back)
    assert result.stop_reason == "stopped"
    assert "goes back to threads" in str(caught[-1].message)


def test_a_node_with_another_skerry_refuses_work_whenever_it_joins():
    with pytest.raises(skerry.RunError, match="Version mismatch"):
        Pickled.of(1, Surroundings.here(local=False))._replace(identity="0.0.1").peek()


@pytest.mark.parametrize("pace", [None, 1e6])
def test_a_slow_function_is_called_no_more_often_than_the_time_allows(pace):
    calls = []

    @functools.cache
    def slow(order):
        calls.append(time.sleep(0.1))
        return sum(place * item for place, item in enumerate(order))

    problem = skerry.Permutation(30, lambda order: slow(tuple(order)), pace=pace)
    calls.clear()
    assert skerry.solve(problem, time=1, cores=1).status == "feasible"
    assert len(calls) <= 12


def test_a_function_that_has_changed_is_refused_and_the_run_is_left_as_it_was():
    skerry.solve(skerry.Permutation(6, weighted), time=0.1, out="run")
    before = Path("run/run.json").read_bytes()
    with pytest.raises(skerry.InputError, match="gives other values"):
        skerry.resume("run", problem=skerry.Permutation(6, lambda order: 1 + weighted(order)))
    assert Path("run/run.json").read_bytes() == before


@pytest.mark.parametrize(("path", "name"), [("run", "planted.Search"), (".", "run.planted.Search")])
def test_no_module_is_imported_from_a_runs_folder(monkeypatch, path, name):
    skerry.solve("ta01", time=0.1, islands="memetic", out="run")
    Path("run/planted.py").write_text("open('ran', 'w')")
    manifest = json.loads(Path("run/run.json").read_text())
    manifest["algorithms"]["theirs"] = {"class": name, "parameters": {}}
    Path("run/run.json").write_text(json.dumps(manifest))
    monkeypatch.syspath_prepend(Path(path).absolute())
    with pytest.raises(skerry.InputError, match="runs no code from there"):
        skerry.resume("run")
    sys.modules.pop("run", None)
    assert not Path("ran").exists()
