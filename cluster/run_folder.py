"""A run's folder: claiming it, and what run.json says about it."""

import platform
import re
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from cluster.files import write_json
from cluster.logbook import FORMAT_VERSION
from cluster.plan import Plan
from problems.errors import InputError

RUNS = Path("runs")


class RunFolder:
    """A folder that this process alone may write to, until `close`."""

    def __init__(self, path: Path) -> None:
        self.given, self.path = path, path.absolute()  # The caller may change its working folder meanwhile.
        self.lock = FileLock(self.path / ".lock", thread_local=False)
        try:
            self.lock.acquire(timeout=0.5)
        except Timeout:
            raise InputError(f"Another process is writing to {path}. Stop it first, with: skerry stop {path}") from None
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

    def begin(self, plan: Plan) -> None:
        self.update(
            format_version=FORMAT_VERSION,
            problem=plan.problem.kind,
            instance=plan.problem.name,
            started=self.manifest.get("started") or datetime.now(UTC).isoformat(timespec="seconds"),
            settings=asdict(plan.settings),
            seed=plan.settings.seed,
            parameters={label: asdict(recipe.params) for label, recipe in plan.recipes.items()},
            versions=versions(),
            state="running",
            stop_reason=None,
        )

    def update(self, **entries: Any) -> None:
        self.manifest |= entries
        write_json(self.path / "run.json", self.manifest)

    def close(self) -> None:
        self.lock.release()


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("skerry", "numpy", "numba", "pyarrow", "ray"):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "unknown"
    return found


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
