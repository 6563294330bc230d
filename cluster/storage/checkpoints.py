"""The checkpoint folder of a run. Every file in it is Arrow and JSON with a checksum, and never pickle."""

import warnings
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from cluster.run.messages import Best, Checkpoint
from cluster.run.plan import Plan
from cluster.run.wire import pack_state, unpack_state
from cluster.storage.files import check_version, write_atomically
from cluster.storage.upgrades import FORMAT_VERSION, upgraded
from problems.errors import InputError, SkerryWarning
from problems.registry import stored

KEPT = 2
RECORDS = Best, Checkpoint


class DamagedError(InputError):
    """A file is torn or altered."""


class Checkpoints:
    def __init__(self, run: Path) -> None:
        self.folder = run / "checkpoint"

    def write_problem(self, plan: Plan) -> None:
        self.folder.mkdir(exist_ok=True)
        if not (self.folder / "problem.arrow").exists():
            write_sealed(self.folder / "problem.arrow", {"problem": stored(plan.problem), "start": plan.start})

    def read_problem(self) -> tuple[dict[str, Any], Best | None]:
        """Return the stored problem, and the solution that the run was started from."""
        content = read_sealed(self.folder / "problem.arrow")
        return content["problem"], content["start"]

    def write_best(self, best: Best) -> None:
        """The best is saved more often than the islands are, and always before it is shown."""
        write_sealed(self.folder / "best.arrow", best)

    def read_best(self) -> Best | None:
        return self._first_whole(list(self.folder.glob("best.arrow")), "The newest checkpoint's best takes its place.")

    def write(self, checkpoint: Checkpoint) -> None:
        older = self._states()
        number = int(older[0].stem.partition("-")[2]) + 1 if older else 0
        write_sealed(self.folder / f"state-{number:09}.arrow", checkpoint)
        for path in older[KEPT - 1 :]:
            with suppress(PermissionError):  # If another program holds it, it goes the next time.
                path.unlink()

    def read(self) -> Checkpoint:
        """Return the newest checkpoint that is whole."""
        states = self._states()
        found = self._first_whole(states, "Falling back to the checkpoint before it.")
        if found is None and states:
            warnings.warn(
                "No checkpoint is whole, so the islands start anew from the best.", SkerryWarning, stacklevel=2
            )
        return found or Checkpoint(0.0, None, {})

    def _states(self) -> list[Path]:
        return sorted(self.folder.glob(f"state-{'[0-9]' * 9}.arrow"), reverse=True)

    def _first_whole(self, paths: list[Path], remedy: str) -> Any:
        for path in paths:
            try:
                return read_sealed(path)
            except DamagedError as error:
                warnings.warn(f"{error} {remedy}", SkerryWarning, stacklevel=3)
                path.replace(path.with_suffix(".damaged"))  # Or it would outlive the whole one before it.
        return None


def write_sealed(path: Path, content: Any) -> None:
    body = pack_state(content, RECORDS)
    write_atomically(path, pack_state({"format_version": FORMAT_VERSION, "crc32": zlib.crc32(body), "body": body}))


def read_sealed(path: Path) -> Any:
    try:
        seal = unpack_state(path.read_bytes())
        whole = zlib.crc32(seal["body"]) == seal["crc32"]
    except FileNotFoundError:
        raise InputError(f"{path} is missing.") from None
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, StopIteration):
        whole = False
    if not whole:
        raise DamagedError(f"{path} is damaged.")
    check_version(path, seal.get("format_version"))
    return unpack_state(upgraded(seal["body"], seal["format_version"]), RECORDS)
