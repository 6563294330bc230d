import json
import os
import shutil
from pathlib import Path

import pytest

import skerry as api
from cluster.run.messages import Report
from cluster.run.plan import make_plan
from cluster.run.settings import Settings
from cluster.run.wire import pack_state, unpack_state
from cluster.storage import logs, run_log
from problems.registry import restored, stored
from tests.command import log, refused, skerry, solve, wait_for
from tests.routings import random_delivery, random_routing
from tests.shops import classic


def alternating(order):
    return float(order[::2] @ order[1::2] % 1009)


PROBLEMS = {
    "job shop": api.JobShop.from_arrays("shop", [12] * 12, classic(12, 12).machine, classic(12, 12).duration / 4),
    "open shop": api.read("tai20_20_2"),
    "plant": api.random_plant(12, style="assembly"),
    "routing": random_routing(250, vehicles=40, depots=2, objective="fleet"),
    "staged": random_delivery(12, vehicles=9, machines=5),
    "coupled": random_delivery(8, vehicles=8, costing="coupled"),
    "permutation": api.Permutation(30, alternating, pace=3 * 10**5),
}


def stopping_soon(progress):
    return bool(progress.islands)


def history(run):
    return sorted((r["island"], r["epoch"], r["algorithm"], r["objective"], r["work"]) for r in log(run, "epochs"))


@pytest.mark.parametrize("family", PROBLEMS)
@pytest.mark.slow
def test_a_replay_is_the_same_on_any_cores_and_across_stop_and_resume(family, short_epochs):
    options = {"epochs": 10, "seed": 5, "islands": "memetic,pso,aco", "backend": "threads"}
    straight = api.solve(PROBLEMS[family], cores=2, **options)
    stopped = api.solve(PROBLEMS[family], cores=1, progress=stopping_soon, **options)
    assert stopped.stop_reason == "stopped"
    resumed = api.resume(shutil.move(stopped.run_dir, "moved"), cores=3, backend="threads")
    assert (resumed.answer, resumed.stop_reason) == (straight.answer, straight.stop_reason)
    assert history("moved") == history(straight.run_dir)


@pytest.mark.slow
def test_the_portfolio_replays(short_epochs):
    options = {"epochs": 12, "seed": 5, "cores": 2, "backend": "threads"}
    straight = api.solve("ta21", **options)
    resumed = api.resume(api.solve("ta21", progress=stopping_soon, **options).run_dir, cores=2, backend="threads")
    assert history(resumed.run_dir) == history(straight.run_dir)
    assert len({row[2] for row in history(straight.run_dir)}) == 7


@pytest.mark.parametrize("family", PROBLEMS)
def test_a_stored_problem_comes_back_and_a_result_can_seed_a_run(family):
    problem = PROBLEMS[family]
    assert pack_state(stored(restored(unpack_state(pack_state(stored(problem)))))) == pack_state(stored(problem))
    first = api.solve(problem, time=0.4, cores=1, seed=1)
    second = api.solve(problem, time=0.001, cores=1, seed=2, start_from=first.run_dir)
    assert log(second.run_dir, "improvements")[0]["objective"] == pytest.approx(first.objective)
    assert log(second.run_dir, "migrations")[0]["accepted"]
    assert not api.check(problem, second).violations


def test_an_invalid_start_is_refused():
    api.solve("ta01", time=0.1, out="other")
    assert "to start from is not valid: job 0 operation 0" in refused(
        "solve", "ta02", "--start-from=other/schedule.csv"
    )


def test_time_is_further_time():
    first = api.solve("ta21", time=0.5)
    second = api.resume(first.run_dir, time=0.5)
    assert second.seconds >= first.seconds + 0.49
    assert (second.objective <= first.objective, second.seed) == (True, first.seed)
    seconds = [row["seconds"] for row in log(first.run_dir, "epochs")]
    assert seconds == sorted(seconds)


def test_a_torn_checkpoint_falls_back_and_repeats_no_log_row():
    run = api.solve("ta21", time=1, cores=1).run_dir
    assert len(list((run / "checkpoint").glob("state-*"))) == 2
    before, newest = api.status(run)["objective"], max((run / "checkpoint").glob("state-*"))
    newest.write_bytes(newest.read_bytes()[:-2000])
    with pytest.warns(api.SkerryWarning, match="is damaged. Falling back"):
        assert api.resume(run, time=0.2, cores=1).objective <= before
    epochs = [row["epoch"] for row in log(run, "epochs")]
    assert epochs == list(range(len(epochs)))


def test_a_newer_format_and_a_stranger_are_refused():
    manifest = api.solve("ta01", time=0.1).run_dir / "run.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    assert "format version 99" in refused("resume", manifest.parent)
    assert "not a run folder" in refused("status", ".")


def test_code_without_a_name_has_to_be_passed_again():
    problem = api.Permutation(9, lambda order: float(order[0]))
    run = api.solve(problem, time=0.1).run_dir
    with pytest.raises(api.InputError, match="pass the problem again"):
        api.resume(run)
    with pytest.raises(api.InputError, match="not the one"):
        api.resume(run, problem=api.Permutation(8, sum))
    assert api.resume(run, problem=problem, target=0).objective == 0


@pytest.mark.slow
def test_status_stop_and_one_writer(launch):
    def state():
        return json.loads(skerry("status", "run", "--json").stdout)

    run = launch("solve", "ta41", "--time=none", "--backend=threads", "--cores=1", "--json", "--out=run")
    wait_for(lambda: log("run", "epochs"))
    running = state()
    assert (running["state"], len(running["islands"])) == ("running", 1)
    assert 1850 <= running["lower_bound"] <= 2005  # From the one-machine bound up to the best known.
    assert "Another process is writing" in refused("resume", "run")
    assert "finished (stopped)" in skerry("stop", "run").stdout
    assert run.finish()["objective"] == state()["objective"]
    again = launch("resume", "run", "--backend=threads", "--cores=1")
    wait_for(lambda: api.status("run")["state"] == "running" and "makespan" in again.stderr)
    again.close()
    assert state()["state"] == "dead"


@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("unshare"), reason="mounting a small disk needs root")
@pytest.mark.slow
def test_a_full_disk_is_said_and_the_best_is_still_printed(launch):
    Path("disk").mkdir()
    mount = [
        "unshare",
        "--mount",
        "sh",
        "-c",
        'mount -t tmpfs -o size=2m none disk && "$@"; code=$?; cp -r disk/run .; exit $code',
        "-",
    ]
    run = launch(
        "solve", "ta41", "--time=2m", "--backend=threads", "--cores=1", "--json", "--out=disk/run", prefix=mount
    )
    wait_for(lambda: "makespan" in run.stderr)
    with pytest.raises(OSError, match="No space"):
        Path(f"/proc/{run.process.pid}/root{Path.cwd()}/disk/ballast").write_bytes(bytes(2**22))
    assert run.finish(1)["objective"] <= api.check("ta41", "run").objective
    assert "No space left on device" in run.stderr
    assert "Traceback" not in run.stderr
    assert solve("ta41", "--time=0.1", "--start-from=run") and all(
        log("run", name) is not None for name in logs.SCHEMAS
    )


def test_a_week_of_epochs_is_sampled_without_losing_work(monkeypatch):
    monkeypatch.setattr(logs, "PART_BYTES", 2**18)
    keeper, seconds = run_log.RunLog(make_plan(api.read("ta01"), Settings()), Path("run")), 7 * 86400
    report = Report(0, 0, "memetic", (0, 1300), None, 0.0, None, None, [], 1, 0.5, False, "node", 1)
    for epoch in range(1, 2 * seconds + 1):
        keeper.epoch(epoch / 2, report)
        if epoch % 5000 == 0:
            keeper.logs.flush()
    keeper.logs.flush()
    rows = log("run", "epochs")
    assert len(rows) < 15_000
    assert sum(row["work"] for row in rows) == 2 * rows[-1]["seconds"] > 1.99 * seconds
    assert 2 < len(list(Path("run/log/epochs").iterdir())) < 6
