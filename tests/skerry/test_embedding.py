"""Skerry inside other people's programs, and on awkward machines."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import skerry as api
from cluster.ray_backend.driver import driver_environment
from operators.cache import cache_folder
from tests.command import ROOT, log, solve

HOST_PROGRAM = """
import logging, os, signal, ray, skerry

ray.init("local", num_cpus=1, include_dashboard=False, object_store_memory=10**8, _node_ip_address="127.0.0.1")
kept = ray.put("theirs")

def state():
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    return dict(os.environ), handlers, list(logging.root.handlers), logging.root.level, logging.getLogger("ray").level

before = state()
assert skerry.solve("ta21", epochs=1, cores=1, backend="ray").status == "feasible"
assert state() == before
assert ray.get(ray.remote(lambda text: len(text)).remote(kept)) == 6
"""


@pytest.mark.slow
def test_a_program_that_uses_ray_itself_is_left_as_it_was(tmp_path):
    guarded = driver_environment(tmp_path, local=True)
    done = subprocess.run([sys.executable, "-c", HOST_PROGRAM], env=guarded, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_two_runs_at_once_from_threads():
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda name: api.solve(name, time=0.3, cores=1), ["ta21", "ta21"]))
    assert {result.run_dir.name for result in results} == {"ta21-001", "ta21-002"}


def test_a_callback_sees_progress_and_can_stop_the_run():
    result = api.solve(
        "ta41", time="5m", progress=lambda progress: progress.objective is not None and progress.gap < 0.2
    )
    assert (result.stop_reason, result.gap < 0.2) == ("stopped", True)


def test_ctrl_c_in_a_notebook_returns_the_best():
    def interrupt(progress):
        if progress.objective:
            raise KeyboardInterrupt

    assert api.solve("ta41", time="5m", progress=interrupt).stop_reason == "interrupted"


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(api, name).__doc__ for name in api.__all__)
    assert (ROOT / "skerry/py.typed").exists()


@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("unshare"), reason="read-only mounts need root")
@pytest.mark.slow
def test_a_read_only_install_and_home_a_long_tmpdir_and_one_core(tmp_path):
    temp, home = tmp_path / ("long" * 30), tmp_path / "home"
    home.mkdir()
    api.solve("ta41", time=0.01)
    shutil.copytree(cache_folder(), temp / "skerry-cache-0" / cache_folder().name)  # Where it falls back to.
    seal = f'for d in "{ROOT}" "{home}"; do mount --bind -o ro "$d" "$d" || exit 9; done; exec "$@"'
    prefix = ["unshare", "--mount", "sh", "-c", seal, "-", "taskset", "-c", str(min(os.sched_getaffinity(0)))]
    env = {"HOME": str(home), "TMPDIR": str(temp), "XDG_CACHE_HOME": "", "SKERRY_CACHE_DIR": ""}
    solve("ta41", "--backend=ray", "--epochs=1", "--out=run", prefix=prefix, env=env)
    assert [row["island"] for row in log("run", "epochs")] == [0]
    assert [path.name for path in Path(temp).iterdir()] == ["skerry-cache-0"]
