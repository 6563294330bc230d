"""Real Ray, through the guarded start."""

import json
import re
import shutil
import signal
import tempfile
from pathlib import Path

import pytest

from tests.command import is_alive, log, skerry, solve, wait_for

pytestmark = pytest.mark.slow


def test_migrants_travel_between_actors_past_a_users_own_modules():
    for name in ("problems", "cluster", "random"):
        Path(f"{name}.py").write_text("raise SystemExit('the wrong module was imported')")
    done = skerry("solve", "ta21", "--backend=ray", "--cores=2", "--epochs=4", "--seed=1", "--json", "--out=run")
    assert len({row["pid"] for row in log("run", "epochs")}) == 2
    assert any(row["accepted"] for row in log("run", "migrations"))
    assert json.loads(done.stdout)["objective"] == log("run", "improvements")[-1]["objective"] < 1700
    assert not re.search(r"INFO|WARNING|ray\.|pid=", done.stderr)


def test_auto_hands_over_to_ray_and_leaves_nothing_behind(launch):
    run = launch("solve", "ta41", "--time=5m", "--cores=2", "--json", "--out=run")
    wait_for(lambda: len({row["pid"] for row in log("run", "epochs")} - {run.process.pid}) == 2)
    family, temp = run.family(), Path(run.process.children()[0].cwd())
    assert temp.parent in (Path(tempfile.gettempdir()), Path("/tmp"))
    assert sum(file.stat().st_size for file in temp.glob("session_2*/logs/gcs_server.out*")) < 200_000
    run.process.send_signal(signal.SIGINT)
    assert run.finish(130) == json.loads(Path("run/best.json").read_text())
    assert not any(map(is_alive, family))
    assert not temp.exists()
    for island in (0, 1):  # The same islands went on, and lost nothing on the way.
        rows = [row for row in log("run", "epochs") if row["island"] == island]
        assert [row["epoch"] for row in rows] == list(range(len(rows)))
        assert [row["objective"] for row in rows] == sorted((row["objective"] for row in rows), reverse=True)


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_a_local_run_binds_and_connects_to_loopback_alone():
    trace = ["strace", "-f", "--seccomp-bpf", "-qq", "-e", "trace=bind,connect,sendto,sendmsg", "-s0", "-o", "trace"]
    result = solve("ta21", "--backend=ray", "--time=0.1", "--islands=memetic*3", "--out=run", prefix=trace)
    addresses = re.findall(r'inet_addr\("(.*?)"\)|AF_INET6, "(.*?)"', Path("trace").read_text())
    assert len(addresses) > 10
    assert {four or six for four, six in addresses} <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    # However short the time, every island does an epoch.
    assert result["stop_reason"] == "time"
    assert {row["island"] for row in log("run", "epochs")} == {0, 1, 2}
