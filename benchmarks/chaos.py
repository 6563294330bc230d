"""Kill and freeze a run's processes at random, several at once, and see what is lost.

    python benchmarks/chaos.py [FAULTS]

Replays take turns: of a job shop, a plant, a large shop that all islands anneal together, and a plant with crews. Each
must end with the schedule of an undisturbed run.
"""

import json
import random
import re
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import psutil
import pyarrow.parquet as pq
from processes import SKERRY

import skerry
from cluster.storage.checkpoints import read_sealed
from problems.shop.generators import standard_text

CORES = 3
MIXED, TEAM = "memetic*2,slenp", "memetic*3"
EPOCHS = 20
BLOWS = {  # How many islands, and whether the coordinator too.
    "one island": (1, False),
    "two islands": (2, False),
    "all islands": (CORES, False),
    "coordinator": (0, True),
    "all actors": (CORES, True),
}


class Victim:
    """A replay on Ray, which is resumed whenever its launcher is killed."""

    def __init__(self, problem, islands, folder):
        self.problem = problem
        self.run = folder / "run"
        self.output = folder / "output"
        self.launch("solve", problem, f"--epochs={EPOCHS}", f"--islands={islands}", "--seed=1", f"--out={self.run}")

    def launch(self, *arguments):
        with self.output.open("a") as output:
            command = [SKERRY, *arguments, "--backend=ray", f"--cores={CORES}"]
            self.launcher = psutil.Popen(command, stdout=output, stderr=output)

    def rows(self, log):
        folder = self.run / "log" / log
        return pq.read_table(folder).to_pylist() if any(folder.glob("part-*")) else []

    def actors(self, title):
        found = []
        for process in self.family():
            with suppress(psutil.Error, IndexError):
                found += [process] * process.cmdline()[0].startswith(f"ray::{title}")
        return found

    def family(self):
        with suppress(psutil.Error):
            return self.launcher.children(recursive=True)
        return []

    def gets_further(self):
        """Wait until each island has finished another epoch, or the run has ended; return whether it goes on."""
        reached = max((row["epoch"] for row in self.rows("epochs")), default=-1)
        while self.launcher.poll() is None:
            if max((row["epoch"] for row in self.rows("epochs")), default=-1) > reached + 1:
                return True
            time.sleep(0.2)
        assert self.launcher.returncode == 0, self.output.read_text()
        return False

    def strike(self, chance):
        """Return what was done, and to how many processes."""
        if chance.random() < 0.1:
            self.kill_launcher()
            return "killed launcher", 1
        blow = chance.choice(list(BLOWS))
        count, coordinator = BLOWS[blow]
        islands = self.actors("Island")
        struck = chance.sample(islands, min(count, len(islands))) + self.actors("Coordinator") * coordinator
        freezes = chance.random() < 0.2
        for process in struck:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGSTOP if freezes else signal.SIGKILL)
        return f"{'froze' if freezes else 'killed'} {blow}", len(struck)

    def kill_launcher(self):
        family = self.family()
        self.launcher.kill()
        self.launcher.wait()
        assert_all_end(family)
        self.assert_nothing_is_lost()
        self.launch("resume", self.run)

    def assert_nothing_is_lost(self):
        for log in (self.run / "log").iterdir():
            self.rows(log.name)
        for path in (self.run / "checkpoint").glob("*.arrow"):
            read_sealed(path)
        announced = min(objectives_in(self.output.read_text()))
        objective, violations = skerry.check(self.problem, self.run)
        assert not violations and objective <= announced, (objective, announced, violations)


def objectives_in(output):
    """Return those that a run has announced. A plant's may be in hours and minutes."""
    found = re.findall(r"(?:makespan|tardiness) (?=\d)(?:(\d+) h ?)?(\d*)", output)
    return [60 * int(hours or 0) + int(rest or 0) for hours, rest in found]


def assert_all_end(processes):
    give_up = time.monotonic() + 10
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < give_up, f"{process} remains"
                time.sleep(0.02)


def replays(scratch):
    """Return pairs of a problem and its islands."""
    plant, shop, crewed = (str(scratch / name) for name in ("plant.json", "shop.txt", "crewed.json"))
    skerry.random_plant(40, seed=1).write(plant)
    Path(shop).write_text(standard_text(skerry.random_job_shop(70, 70)))
    skerry.random_plant(40, seed=1, crews=True).write(crewed)
    return [("ta41", MIXED), (plant, MIXED), (shop, TEAM), (crewed, MIXED)]


def main(wanted, scratch):
    chance, blows, faults, undisturbed = random.Random(1), Counter(), 0, {}
    for number, (problem, islands) in enumerate(cycle(replays(scratch))):
        if faults >= wanted:
            break
        (folder := scratch / str(number)).mkdir()
        if problem not in undisturbed:
            options = {"epochs": EPOCHS, "islands": islands, "seed": 1, "backend": "threads"}
            undisturbed[problem] = skerry.solve(problem, out=folder / "undisturbed", **options).to_dict()["schedule"]
        victim = Victim(problem, islands, folder)
        try:
            while victim.gets_further():
                time.sleep(chance.uniform(0, 0.5))
                blow, struck = victim.strike(chance)
                blows[blow] += 1
                faults += struck
        finally:
            if victim.launcher.poll() is None:
                victim.launcher.terminate()
        victim.assert_nothing_is_lost()
        assert json.loads((victim.run / "best.json").read_text())["schedule"] == undisturbed[problem]
        print(f"Replay {number + 1} is identical. {faults} faults so far.", flush=True)
    print(*(f"{count} times {blow}" for blow, count in blows.most_common()), sep="\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 200, Path(temporary))
