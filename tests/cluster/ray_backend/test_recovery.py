"""Real Ray and real signals."""

import json
import os
import re
import signal
from pathlib import Path

import psutil
import pytest

import skerry as api
from islands.algorithms.memetic import Memetic
from tests.command import is_alive, log, skerry, wait_for

pytestmark = pytest.mark.slow

ON_RAY = ("--backend=ray", "--cores=2", "--json", "--out=run")


def events(kind):
    return [row for row in log("run", "events") if row["kind"] == kind]


def island_pid(island):
    return wait_for(lambda: [row["pid"] for row in log("run", "epochs") if row["island"] == island])[-1]


def coordinator_pid():
    return int(re.search(r"pid (\d+)", wait_for(lambda: events("coordinator"))[-1]["detail"])[1])


def assert_each_epoch_is_logged_once():
    for island in {row["island"] for row in log("run", "epochs")}:
        epochs = [row["epoch"] for row in log("run", "epochs") if row["island"] == island]
        assert epochs == list(range(len(epochs)))


def searched_since(island, seconds):
    return [row for row in log("run", "epochs") if row["island"] == island and row["seconds"] > seconds]


def test_a_killed_island_a_killed_coordinator_a_hung_island_and_a_lost_head(launch):
    run = launch("solve", "ta41", "--time=none", *ON_RAY)
    wait_for(lambda: island_pid(0) != island_pid(1))
    os.kill(killed := island_pid(0), signal.SIGKILL)
    wait_for(lambda: events("recovery"))
    wait_for(lambda: len({island_pid(0), island_pid(1)} - {killed}) == 2)

    os.kill(coordinator_pid(), signal.SIGKILL)
    wait_for(lambda: len(events("coordinator")) == 2)
    assert [row["island"] for row in events("recovery")][-1] is None

    os.kill(hung := island_pid(1), signal.SIGSTOP)
    lost = wait_for(lambda: events("loss")[2:])[0]
    assert "no answer" in lost["detail"]
    assert (
        len(
            [row for row in searched_since(1 - lost["island"], lost["seconds"] - 6) if row["seconds"] < lost["seconds"]]
        )
        > 5
    )
    wait_for(lambda: searched_since(lost["island"], lost["seconds"]))
    wait_for(lambda: len({island_pid(0), island_pid(1)} - {hung}) == 2)

    family = run.family()
    next(process for process in family if process.name() == "gcs_server").kill()
    result = run.finish(1)
    assert "The Ray head is lost" in run.stderr
    assert "skerry resume run" in run.stderr
    assert "Traceback" not in run.stderr
    assert not any(map(is_alive, family))
    assert api.resume("run", time=0.2).objective <= result["objective"]
    assert_each_epoch_is_logged_once()


def test_a_replay_is_the_same_on_ray_through_kills_of_actors_and_launcher(launch):
    options = ("ta21", "--epochs=8", "--seed=3", "--islands=memetic,slenp")
    run = launch("solve", *options, *ON_RAY)
    os.kill(island_pid(0), signal.SIGKILL)
    os.kill(coordinator_pid(), signal.SIGKILL)
    wait_for(lambda: len(events("recovery")) == 2)
    family, temp = run.family(), Path(run.process.children()[0].cwd())
    run.process.kill()
    wait_for(lambda: not any(map(is_alive, family)) and not temp.exists(), seconds=10)
    assert api.status("run")["state"] == "dead"
    assert not api.check("ta21", "run").violations

    resumed = json.loads(skerry("resume", "run", "--backend=threads", "--json").stdout)
    straight = json.loads(skerry("solve", *options, "--backend=threads", "--json").stdout)
    assert resumed["schedule"] == straight["schedule"]
    assert_each_epoch_is_logged_once()
    work = [
        sorted((r["island"], r["epoch"], r["work"]) for r in log(x["run_dir"], "epochs")) for x in (resumed, straight)
    ]
    assert work[0] == work[1]


def test_an_island_that_keeps_dying_is_retired_while_the_other_goes_on(recwarn):
    class Doomed(Memetic):
        name = "doomed"

        def step(self, progress):
            os.kill(os.getpid(), signal.SIGKILL)

    def retired(progress):
        # The doomed island may take every host that starts, so the other need not have reported by its retirement.
        gone = any("was retired: ActorDiedError" in str(warning.message) for warning in recwarn)
        return gone and progress.objective is not None

    earlier = set(psutil.Process().children())
    result = api.solve("ta21", islands=[Doomed, "memetic"], time="3m", backend="ray", out="run", progress=retired)
    assert (result.stop_reason, result.algorithm) == ("stopped", "memetic")
    assert [row["island"] for row in events("retirement")] == [0]
    assert not [child for child in set(psutil.Process().children(recursive=True)) - earlier if is_alive(child)]
