"""Memory and the cost of storing, over a long run with default settings. Needs Linux.

python benchmarks/soak.py [MINUTES]
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq
from processes import launch, memory

WARM_UP = 120

with tempfile.TemporaryDirectory() as folder:
    run, seconds, samples = Path(folder), 60 * float(sys.argv[1] if len(sys.argv) > 1 else 20), []
    launcher, began = launch("ta41", f"--time={seconds}", "--seed=1", f"--out={run}"), time.monotonic()
    while time.monotonic() < began + seconds - 15:
        time.sleep(10)
        samples += [memory(launcher)] * (time.monotonic() > began + WARM_UP)
    assert launcher.wait() == 0
    epochs = [
        row for row in pq.read_table(run / "log/epochs").to_pylist() if row["island"] == 0 and row["seconds"] > 10
    ]
    busy = sum(row["busy"] for row in epochs[1:]) / (epochs[-1]["seconds"] - epochs[0]["seconds"])
    files = [path for path in run.rglob("*") if path.is_file()]
    print(f"makespan: {json.loads((run / 'best.json').read_text())['objective']}")
    print(f"memory in MB: first {samples[0]:.0f}, last {samples[-1]:.0f}, {min(samples):.0f} to {max(samples):.0f}")
    print(f"writing: {json.loads((run / 'run.json').read_text())['seconds_writing'] / seconds:.2%} of the time")
    print(f"between epochs, snapshots included: {1 - busy:.2%} of an island's time")
    print(f"folder: {len(files)} files, {sum(path.stat().st_size for path in files) / 1e6:.1f} MB")
