"""Carries objects to another process, with the user's own classes and functions in them."""

import sys
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from problems.errors import RunError


class Pickled(NamedTuple):
    """What a script defines itself travels whole. What it imports travels by name, with the places to look."""

    paths: list[str]
    content: bytes

    @classmethod
    def of(cls, value: Any) -> "Pickled":
        try:
            return cls([str(Path(path).absolute()) for path in sys.path], cloudpickle.dumps(value))
        except Exception as error:
            raise RunError(f"Your code cannot be sent to Ray's actors ({error}). Use the threads backend.") from error

    def load(self) -> Any:
        # At the end of the path, where a user's own problems.py or random.py shadows nothing.
        sys.path += [path for path in self.paths if path not in sys.path]
        try:
            return cloudpickle.loads(self.content)
        except ImportError as error:
            raise RunError(f"{error}. Install your own modules on every node.") from error
