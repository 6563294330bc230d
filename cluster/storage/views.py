"""Files for people to look at. They can be made again, and are often open in another program, so none ends a run."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from cluster.storage.files import write_atomically
from problems.errors import SkerryWarning

HELD_SECONDS = 0.2  # Enough for a virus scanner. Someone who reads a schedule takes longer than anyone should wait.
MOST_SPARES = 9


def _warn(message: str) -> None:
    warnings.warn(message, SkerryWarning, stacklevel=2)


class Views:
    """Writes a view under its name or, while that is held, beside it: schedule.new.csv for schedule.csv."""

    def __init__(self, warn: Callable[[str], None] = _warn) -> None:
        self.warn = warn
        self.held: dict[Path, bytes] = {}  # What has yet to reach its own name.
        self.warned: set[Path] = set()

    def write(self, path: Path, content: bytes) -> Path | None:
        """Return where the content is now, if anywhere."""
        try:
            write_atomically(path, content, 0 if path in self.held else HELD_SECONDS)
        except OSError as error:
            self.held[path] = content
            spare = _write_beside(path, content)
            if path not in self.warned:
                self.warned.add(path)
                place = f" Is it open in another program? Until it is free, see {spare.name}." if spare else ""
                self.warn(f"Cannot write {path}: {error.strerror}.{place}")
            return spare
        self.held.pop(path, None)
        for spare in _spares(path):
            with suppress(OSError):
                spare.unlink()
        return path

    def retry(self) -> None:
        for path, content in list(self.held.items()):
            self.write(path, content)


def _write_beside(path: Path, content: bytes) -> Path | None:
    for spare in _spares(path):
        try:
            write_atomically(spare, content, 0)
        except PermissionError:
            continue  # That is open too.
        except OSError:
            return None
        return spare
    return None


def _spares(path: Path) -> list[Path]:
    return [path.with_suffix(f".new{number or ''}{path.suffix}") for number in range(MOST_SPARES)]
