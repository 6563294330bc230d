"""Reading a run's folder, also while the run goes on."""

import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cluster.storage.checkpoints import Checkpoints
from cluster.storage.control import status
from cluster.storage.logs import SCHEMAS, each_part
from cluster.storage.run_folder import read_manifest

MOST_ROWS = 50_000
LAST_ROWS = 256


class StoredRun:
    def __init__(self, folder: Path) -> None:
        self.folder, self.manifest, self.state = folder, read_manifest(folder), status(folder)["state"]

    @cached_property
    def best(self) -> dict[str, Any]:
        """The content of best.json, or nothing before there is one."""
        path = self.folder / "best.json"
        return json.loads(path.read_bytes()) if path.exists() else {}

    @cached_property
    def problem(self) -> dict[str, Any]:
        """The problem as it is stored. None of a user's code is imported for it."""
        return Checkpoints(self.folder).read_problem()[0]

    def parts(self, log: str, *columns: str) -> Iterator[pa.Table]:
        return each_part(self.folder / "log" / log, SCHEMAS[log], list(columns))

    def sample(self, log: str, islands: int, *columns: str) -> list[dict[str, Any]]:
        """Return the rows of the first islands. Of a long log that is an even sample, and the last rows."""
        rng, share = np.random.default_rng(0), 1.0
        parts = (part.filter(pc.less(part["island"], islands)) for part in self.parts(log, "island", *columns))
        kept = latest = next(parts)
        for part in parts:
            latest = pa.concat_tables([latest, part])
            passed, latest = latest[:-LAST_ROWS], latest[-LAST_ROWS:]
            kept = pa.concat_tables([kept, passed.filter(pa.array(rng.random(len(passed)) < share))])
            while len(kept) > MOST_ROWS:
                kept, share = kept.filter(pa.array(rng.random(len(kept)) < 0.5)), share / 2
        return pa.concat_tables([kept, latest]).to_pylist()
