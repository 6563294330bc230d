import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.command import SKERRY, log, refused, skerry, solve, wait_for
from tests.shops import classic, write_standard


def test_a_run_leaves_its_folder_and_its_solution_checks(tmp_path):
    shop = write_standard(classic(10, 10), tmp_path / "shop.txt")
    result = solve(shop, "--epochs=2", "--seed=7")
    run = Path(result["run_dir"])
    assert (run, result["problem"], result["instance"], result["seed"]) == (Path("runs/shop-001"), "jobshop", "shop", 7)
    assert result["lower_bound"] <= result["objective"] == max(row["end"] for row in result["schedule"])
    assert json.loads((run / "best.json").read_text()) == result
    assert json.loads((run / "run.json").read_text())["state"] == "finished"
    assert [row["kind"] for row in log(run, "events")][:: len(log(run, "events")) - 1] == ["start", "stop"]
    for solution in (run, run / "best.json", run / "schedule.csv"):
        assert skerry("check", shop, solution).stdout == f"Valid: makespan {result['objective']}\n"
    result["schedule"][1] |= {"start": 0}
    Path("wrong.json").write_text(json.dumps(result))
    assert "job 0 operation 1" in skerry("check", shop, "wrong.json", code=1).stdout
    assert "never overwrites" in refused("solve", shop, "--out", run)


def test_meeting_the_bound_ends_the_run():
    result = solve("ta71", "--time=none")
    assert (result["objective"], result["status"], result["stop_reason"]) == (5464, "optimal", "optimal")


def test_a_malformed_file_gets_its_line_number():
    Path("bad.txt").write_text("2 2\n0 1 1 2\n0 1 one 2\n")
    assert "bad.txt, line 3" in refused("solve", "bad.txt")
    assert not Path("runs").exists()


@pytest.mark.parametrize(("number", "reason"), [(signal.SIGINT, "interrupted"), (signal.SIGTERM, "terminated")])
@pytest.mark.slow
def test_a_signal_prints_and_saves_the_best(launch, number, reason):
    run = launch("solve", "ta41", "--time=none", "--backend=threads", "--json", "--out=run")
    wait_for(lambda: "makespan" in run.stderr)
    run.process.send_signal(number)
    result = run.finish(128 + number)
    assert result["stop_reason"] == reason
    assert skerry("check", "ta41", "run").stdout == f"Valid: makespan {result['objective']}\n"


def test_compiling_is_announced_and_can_be_interrupted(launch, tmp_path):
    run = launch("solve", "ta01", "--json", env={"SKERRY_CACHE_DIR": str(tmp_path / "cache")})
    wait_for(lambda: "Compiling" in run.stderr)
    run.process.send_signal(signal.SIGINT)
    assert run.finish(130)["status"] == "unknown"


@pytest.mark.slow
def test_a_terminal_shows_each_island():
    ours, theirs = pty.openpty()
    command = [SKERRY, "solve", "ta21", "--epochs=3", "--cores=2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}):
        os.close(theirs)
        screen = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                screen += chunk
    assert all(word in screen.decode() for word in ("\x1b[", "steps/s", "memetic", "gap"))


def test_help_imports_nothing_heavy():
    probe = "import sys, skerry.cli; print({'numpy', 'numba', 'ray', 'pyarrow', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"


def test_a_script_whose_own_module_shadows_ours_is_told_so():
    Path("problems.py").touch()
    Path("script.py").write_text("import skerry")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert done.stderr.splitlines()[-1].endswith("problems.py shadows Skerry's own package 'problems': rename it.")
