"""Ordinary mishaps at a terminal and on a laptop."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import skerry as api
from cluster.campaigns import execution
from cluster.campaigns.store import read_results
from cluster.campaigns.trial import loss
from cluster.launcher import handover
from cluster.ray_backend import driver
from tests.command import SKERRY, log, refused, skerry, wait_for

CAMPAIGN = """
instances = ["ta01"]
seeds = 2

[configurations.short]
time = 0.1
cores = 1
"""


@pytest.fixture
def without_ray(monkeypatch):
    for module in (driver, execution):
        monkeypatch.setattr(module, "has_ray", lambda: False)
    Path("study.toml").write_text(CAMPAIGN)


def test_a_resume_whose_time_ran_out_gets_the_default_beside_its_other_rules():
    api.solve("ta21", time=0.2, target=1, out="run")
    api.resume("run", progress=lambda _: True)
    settings = json.loads(Path("run/run.json").read_text())["settings"]
    assert (settings["time"], settings["target"]) == (30, 1)


@pytest.mark.parametrize(("answer", "reason"), [(np.True_, "stopped"), (np.array([True]), "stopped"), (17, "time")])
def test_a_callback_may_answer_in_numpy(answer, reason):
    assert api.solve("ta21", time=1, progress=lambda _: answer).stop_reason == reason


def test_a_tilde_is_the_home_folder_and_a_result_keeps_its_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    api.solve("ta01", time=0.1, out="~/run")
    assert api.status("~/run")["state"] == "finished"
    assert not Path("~").exists()
    result = api.solve("ta01", time=0.1, out="run")
    monkeypatch.chdir("home")
    assert api.resume(result.run_dir, time=0.1).objective <= result.objective
    assert result.to_dict()["run_dir"] == "run"


def test_one_operation_is_a_shop():
    assert api.solve(api.OpenShop([[("a", 2)]])).objective == api.solve(api.JobShop([[("a", 2)]])).objective == 2


def test_no_compiler_is_refused_with_the_reason(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert "NUMBA_DISABLE_JIT" in refused("solve", "ta01")


def test_without_ray_a_run_stays_in_threads_and_says_so(without_ray, monkeypatch):
    monkeypatch.setattr(handover, "RAY_AFTER", 0)
    with pytest.warns(api.SkerryWarning, match="stays in threads. Ray is not installed"):
        api.solve("ta21", time="1m", progress=lambda progress: progress.seconds > 0.6)
    with pytest.raises(api.RunError, match="Ray is not installed"):
        api.solve("ta21", backend="ray")


@pytest.mark.filterwarnings("ignore:Ray is not installed")
def test_a_campaign_makes_lost_runs_again_and_stops_at_a_numpy_true(without_ray, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert not api.campaign("study.toml", "~/study", progress=lambda _: np.True_).runs
    with monkeypatch.context() as pressure:
        pressure.setattr("cluster.campaigns.thread_job.run_trial", lambda *_: loss(3, MemoryError()))
        assert len(api.campaign("study.toml", "~/study").failures) == 2
    assert not api.campaign("study.toml", "~/study").failures
    assert read_results(Path("study"))["status"].to_pylist() == ["feasible"] * 2


@pytest.mark.slow
def test_a_hang_up_saves_the_run_and_under_nohup_it_goes_on(launch):
    options = ("solve", "ta41", "--time=none", "--backend=threads", "--cores=1", "--json")
    plain, kept = launch(*options, "--out=plain"), launch(*options, "--out=kept", prefix=["nohup"])
    for name, command in (("plain", plain), ("kept", kept)):
        wait_for(lambda name=name: log(name, "epochs"))
        command.process.send_signal(signal.SIGHUP)
    assert plain.finish(129)["stop_reason"] == api.status("plain")["stop_reason"] == "terminated"
    skerry("stop", "kept")
    assert kept.finish()["stop_reason"] == "stopped"


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "redraws"), [("", True), (" & wait", False)])
def test_a_job_in_the_background_does_not_draw_over_the_prompt(ending, redraws):
    screen, terminal = pty.openpty()
    take_terminal = "import os, sys; os.login_tty(0); os.execvp('bash', ['bash', '-m', '-c', sys.argv[1]])"
    command = [sys.executable, "-c", take_terminal, f"{SKERRY} solve ta41 --time=3 --cores=1{ending}"]
    shell = subprocess.Popen(command, stdin=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert shell.wait() == 0
    assert b"checked" in shown
    assert (b"\x1b[2K" in shown) == redraws


SWALLOWERS = {
    "an optional import": "try:\n    signal.raise_signal(signal.SIGINT)\nexcept BaseException:\n    pass",
    "a finalizer": "class Dying:\n    def __del__(self):\n        signal.raise_signal(signal.SIGINT)",
}


@pytest.mark.parametrize("place", SWALLOWERS)
def test_ctrl_c_ends_the_command_where_python_would_swallow_it(place):
    Path("library.py").write_text(f"import signal\n{SWALLOWERS[place]}\n")
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from skerry import __main__, cli\n"
        "cli.main = lambda: __import__('library').Dying()\n"
        "__main__.main()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")


def test_a_callback_never_sees_an_objective_without_its_gap():
    def note(progress):
        if progress.objective is not None:
            gaps.append(progress.gap)
        return bool(gaps)

    first, gaps = api.solve("ta41", time=0.1), []
    api.solve("ta41", epochs=100, start_from=first.run_dir, progress=note)
    assert gaps
    assert None not in gaps
