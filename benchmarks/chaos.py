"""Kill islands, the coordinator and the launcher at random moments, and see what is lost.

python benchmarks/chaos.py [KILLS]
"""

import json
import random
import re
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import psutil
import pyarrow.parquet as pq
from processes import SKERRY

import skerry
from cluster.storage.checkpoints import Checkpoints, read_sealed


def launch(output, *arguments):
    return psutil.Popen([SKERRY, *arguments, "--time=none", "--backend=ray"], stdout=output, stderr=output)


def rows(run, name):
    return pq.read_table(run / "log" / name).to_pylist()


def recoveries(run):
    return [row["seconds"] for row in rows(run, "events") if row["kind"] == "recovery"]


def actors(launcher, title):
    found = []
    for process in launcher.children(recursive=True):
        try:
            found += [process] * process.cmdline()[0].startswith(f"ray::{title}")
        except (psutil.Error, IndexError):
            continue
    return found


def wait_until_searching(run, launcher):
    """Until the log shows epochs from the actors that are alive now."""
    while True:
        pids = {process.pid for process in actors(launcher, "Island")}
        if len(pids) == 2 and actors(launcher, "Coordinator") and pids <= {r["pid"] for r in rows(run, "epochs")}:
            return
        assert launcher.poll() is None, "the run has ended"
        time.sleep(0.2)


def assert_nothing_is_lost(run, announcements):
    for name in ("epochs", "improvements", "migrations", "events"):
        rows(run, name)
    for path in (run / "checkpoint").glob("*.arrow"):
        read_sealed(path)
    announced = min(map(int, re.findall(r"makespan (\d+)", announcements.read_text())))
    objective, violations = skerry.check("ta41", run)
    assert not violations and objective <= announced, (objective, announced, violations)


def assert_all_end(processes):
    give_up = time.monotonic() + 5
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < give_up, f"{process} remains"
                time.sleep(0.02)


def longest_gap(run, since):
    """The longest that an island has gone without finishing an epoch, since the launcher last started."""
    ends = defaultdict(list)
    launched = max(row["seconds"] for row in rows(run, "events") if row["kind"] == "backend")
    for row in rows(run, "epochs"):
        ends[row["island"]] += [row["seconds"]] * (row["seconds"] > launched)
    return max(b - a for times in ends.values() for a, b in pairwise(times) if b >= since - 1)


def main(kills, run, announcements):
    chance, lost = random.Random(1), defaultdict(list)
    with announcements.open("w") as output:
        launcher = launch(output, "solve", "ta41", "--cores=2", f"--out={run}")
        try:
            wait_until_searching(run, launcher)
            for _ in range(kills):
                time.sleep(chance.uniform(0, 1))
                victim = chance.choice(["Island", "Island", "Coordinator", "Coordinator", "launcher"])
                since = json.loads((run / "run.json").read_text())["seconds"]
                if victim == "launcher":
                    family, age = launcher.children(recursive=True), time.time() - (run / "run.json").stat().st_mtime
                    launcher.kill()
                    launcher.wait()
                    assert_all_end(family)
                    assert_nothing_is_lost(run, announcements)
                    lost[victim].append(since + age - Checkpoints(run).read().seconds)
                    launcher = launch(output, "resume", run, "--cores=2")
                else:
                    before = recoveries(run)
                    chance.choice(actors(launcher, victim)).kill()
                    while (after := recoveries(run)) == before or rows(run, "epochs")[-1]["seconds"] < after[-1]:
                        time.sleep(0.2)
                wait_until_searching(run, launcher)
                if victim != "launcher":
                    lost[victim].append(longest_gap(run, since))
            skerry.stop(run)
        finally:
            launcher.terminate()
            launcher.wait()
    assert_nothing_is_lost(run, announcements)
    for victim, seconds in lost.items():
        print(f"{victim}: {len(seconds)} kills, at most {max(seconds):.1f} s of search lost")
    print("No announced best was lost, and every file was readable.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 50, Path(folder, "run"), Path(folder, "announcements"))
