"""A stored run names its user's classes and functions. Those may be imported, but never from the run's own folder."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from problems.errors import InputError


class _Guard:
    """Stands first among Python's finders, and finds nothing."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> None:
        if name.endswith(".__main__"):
            raise InputError(f"{self.folder} names {name}, which is a program and is not imported.")
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and self._holds(Path(spec.origin)):
            raise InputError(
                f"{spec.origin} lies inside {self.folder}, and Skerry runs no code from there. "
                "If you trust it, move it out of that folder and onto PYTHONPATH."
            )

    def _holds(self, file: Path) -> bool:
        """By its real place, or by way of a link that the folder holds."""
        folder = self.folder.resolve()
        is_installed = file.is_relative_to(sys.prefix) and Path(sys.prefix).resolve().is_relative_to(folder)
        return not is_installed and any(place.resolve().is_relative_to(folder) for place in (file, *file.parents))


@contextmanager
def no_code_from(folder: Path) -> Iterator[None]:
    sys.meta_path.insert(0, guard := _Guard(folder))
    try:
        yield
    finally:
        sys.meta_path.remove(guard)
