"""A run's folder: claiming it, and what run.json says about it."""

import re
import time
from dataclasses import asdict
from datetime import UTC, datetime
from itertools import count
from math import inf
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from cluster.run.plan import Plan
from cluster.run.versions import versions
from cluster.storage.files import read_json, write_json
from cluster.storage.upgrades import FORMAT_VERSION
from islands.registry import source_of
from problems.errors import InputError

RUNS = Path("runs")
STOP_FILE = ".stop"


class RunFolder:
    """A folder that this process alone may write to, until `close`."""

    def __init__(self, path: Path) -> None:
        self.given, self.path = path, path.absolute()  # The caller may change its working folder meanwhile.
        self.lock = claim(path)
        self.manifest: dict[str, Any] = {}

    @classmethod
    def create(cls, out: Path | None, name: str) -> "RunFolder":
        """Claim `out`, which must be new or empty, or else the next free folder under runs/."""
        try:
            if out is None:
                return cls(_next_free(name))
            out.mkdir(parents=True, exist_ok=True)
            folder = cls(out) if _is_empty(out) else None
        except OSError as error:
            raise InputError(
                f"Cannot write to {out or RUNS}: {error.strerror}. Choose another folder with --out."
            ) from None
        if folder is None or not _is_empty(out):  # Another process may have been quicker.
            raise InputError(f"{out} is not empty, and a run never overwrites anything. Choose another folder.")
        return folder

    def is_asked_to_stop(self) -> bool:
        return (self.path / STOP_FILE).exists()

    def begin(self, plan: Plan) -> None:
        (self.path / STOP_FILE).unlink(missing_ok=True)
        self.update(
            format_version=FORMAT_VERSION,
            problem=plan.problem.kind,
            instance=plan.problem.name,
            started=self.manifest.get("started") or datetime.now(UTC).isoformat(timespec="seconds"),
            settings=asdict(plan.settings),
            seed=plan.settings.seed,
            time_limit=None if plan.time_limit == inf else plan.time_limit,
            algorithms={
                label: {"class": source_of(r.kind), "parameters": asdict(r.params)} for label, r in plan.recipes.items()
            },
            migration=asdict(plan.migration),
            versions=versions(),
            state="running",
            stop_reason=None,
        )

    def update(self, **entries: Any) -> None:
        self.manifest |= entries
        write_json(self.path / "run.json", self.manifest)

    def close(self) -> None:
        self.lock.release()


def claim(folder: Path) -> BaseFileLock:
    """Take the lock that lets one process write to a folder."""
    lock = FileLock(folder.absolute() / ".lock", thread_local=False)
    try:
        lock.acquire(timeout=0.5)
    except Timeout:
        raise InputError(f"Another process is writing to {folder}. Wait for it, or stop it first.") from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    return lock


def read_manifest(run: Path) -> dict[str, Any]:
    if not (run / "run.json").is_file():
        raise InputError(f"{run} is not a run folder: it has no run.json.")
    return read_json(run / "run.json")


def is_locked(folder: Path) -> bool:
    """Whether a process is writing to a folder. The system releases the lock however that process ends."""
    try:
        with FileLock(folder / ".lock", timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # We may not write there, so go by the beat of run.json.
        return time.time() - (folder / "run.json").stat().st_mtime < 10 and read_manifest(folder)["state"] == "running"


def safe_name(label: str) -> str:
    """Make a user's label fit for a file name."""
    return re.sub(r"[^\w-]+", "_", label, flags=re.ASCII).strip("_-")[:60] or "run"


def _is_empty(folder: Path) -> bool:
    return all(entry.name == ".lock" for entry in folder.iterdir())


def _next_free(name: str) -> Path:
    RUNS.mkdir(exist_ok=True)
    for number in count(1):
        path = RUNS / f"{safe_name(name)}-{number:03}"
        try:
            path.mkdir()
        except FileExistsError:
            continue
        return path
    raise AssertionError
