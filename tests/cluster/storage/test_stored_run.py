from pathlib import Path

import skerry
from cluster.storage import stored_run
from cluster.storage.logs import Logs
from cluster.storage.stored_run import StoredRun


def test_a_long_log_is_sampled_evenly_and_keeps_its_end(monkeypatch):
    skerry.solve("ta01", time=0.1, out="run")
    epochs = Logs(Path("run")).epochs
    for row in range(60_000):
        epochs.append(1.0 + row, row % 4, "memetic", row // 4, 1e6 - row, 1, 0.5, "node", 1)
        if row % 5000 == 4999:
            epochs.flush()
    monkeypatch.setattr(stored_run, "MOST_ROWS", 1000)
    rows = StoredRun(Path("run")).sample("epochs", 2, "seconds")
    assert 400 < len(rows) <= 1000 + stored_run.LAST_ROWS
    assert {row["island"] for row in rows} == {0, 1}
    assert rows[-1]["seconds"] == 59_998
    assert {int(row["seconds"] // 6000) for row in rows} == set(range(10))
