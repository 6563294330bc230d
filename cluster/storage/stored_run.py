"""Reading a run's folder, also while the run goes on."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

from cluster.storage.checkpoints import Checkpoints
from cluster.storage.control import status
from cluster.storage.logs import SCHEMAS, read_parts
from cluster.storage.run_folder import read_manifest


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

    def log(self, name: str, *columns: str) -> list[dict[str, Any]]:
        return read_parts(self.folder / "log" / name, SCHEMAS[name], list(columns)).to_pylist()
