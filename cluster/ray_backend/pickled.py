"""Carries objects to another process, with the user's own classes and functions in them."""

import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from cluster.run.versions import code_identity
from problems.errors import RunError


class Surroundings(NamedTuple):
    """What a user's code sees in the caller's process. Ray's processes start with other ones."""

    paths: list[str]
    folder: str
    variables: dict[str, str]

    @classmethod
    def here(cls, local: bool) -> "Surroundings":
        """Environment variables, with the secrets among them, stay on this machine."""
        variables = {name: value for name, value in os.environ.items() if local and not name.startswith("RAY_")}
        return cls([str(Path(path).absolute()) for path in sys.path], str(Path.cwd()), variables)

    def enter(self) -> None:
        # At the end of the path, where a user's own problems.py or random.py shadows nothing.
        sys.path += [path for path in self.paths if path not in sys.path]
        os.environ.update(self.variables)
        with suppress(OSError):  # Another node need not have it.
            os.chdir(self.folder)

    @contextmanager
    def visited(self) -> Iterator[None]:
        """For the driver, which must start Ray in its own guarded environment."""
        folder, variables = Path.cwd(), dict(os.environ)
        self.enter()
        try:
            yield
        finally:
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(variables)


class Pickled(NamedTuple):
    """What a script defines itself travels whole. What it imports travels by name."""

    content: bytes
    surroundings: Surroundings
    identity: str  # Of the Skerry that made it.

    @classmethod
    def of(cls, value: Any, surroundings: Surroundings) -> "Pickled":
        try:
            return cls(cloudpickle.dumps(value), surroundings, code_identity())
        except Exception as error:
            raise RunError(f"Your code cannot be sent to Ray's actors ({error}). Use the threads backend.") from error

    def load(self) -> Any:
        """Load it in an actor or a task, which from then on sees what the caller sees."""
        self.surroundings.enter()
        return self._unpickle()

    def peek(self) -> Any:
        """Load it in the driver."""
        with self.surroundings.visited():
            return self._unpickle()

    def _unpickle(self) -> Any:
        if code_identity() != self.identity:
            raise RunError(
                f"Version mismatch: node {socket.gethostname()} has Skerry {code_identity()}, "
                f"and the run {self.identity}."
            )
        try:
            return cloudpickle.loads(self.content)
        except ImportError as error:
            raise RunError(f"{error}. Install your own modules on every node.") from error
