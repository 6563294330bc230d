"""How time and memory grow with a shop's size: python benchmarks/growth.py"""

import tempfile
import time
from contextlib import chdir
from pathlib import Path

from processes import launch, memory

import skerry
from islands.registry import BUILT_IN
from problems.shop.generators import standard_text

FIRST = "--target=1e15"  # Any schedule meets it.


def measure(jobs, machines, *options):
    """Time the whole command, from reading the file to writing the checked schedule."""
    path = Path(f"{jobs}x{machines}.txt")
    if not path.exists():
        path.write_text(standard_text(skerry.random_job_shop(jobs, machines)))
    began, peak, launcher = time.monotonic(), 0, launch(path, "--seed=1", *options)
    while launcher.poll() is None:
        peak = max(peak, memory(launcher))
        time.sleep(0.2)
    assert launcher.returncode == 0
    return f"{jobs} x {machines} {' '.join(options)}: {time.monotonic() - began:.1f} s, {peak:.0f} MB"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        measure(5, 5, FIRST)  # Compiles.
        for side in (100, 316, 1000):
            print(measure(side, side, FIRST))
        for name in BUILT_IN:
            for side in (100, 141):
                print(measure(side, side, FIRST, f"--islands={name}"))
        for seconds in (5, 15, 60):
            print(measure(1000, 1000, f"--time={seconds}"))
