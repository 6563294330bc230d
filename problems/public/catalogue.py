"""The public instances by name."""

import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from problems.errors import InputError
from problems.inputs.paths import cache_home

SETS = ("jobshop", "openshop", "flexible", "solomon")


class Instance(NamedTuple):
    name: str
    set: str
    kind: str
    repository: str
    commit: str
    path: str  # In the repository.
    sha256: str
    best_known: float

    @property
    def file(self) -> Path:
        """Where it is once it has been fetched."""
        return cache_home() / "instances" / self.set / f"{self.name}{'.fjs' if self.set == 'flexible' else '.txt'}"

    def fetched_file(self) -> Path:
        if not self.file.is_file():
            raise InputError(f"{self.name} is a public instance that is not here yet. Run: skerry fetch {self.set}")
        return self.file


@cache
def catalogue() -> dict[str, Instance]:
    """By name in lower case."""
    sets = tomllib.loads(files(__package__).joinpath("catalogue.toml").read_text("utf-8"))
    return {
        name.lower(): Instance(
            name, title, entry["problem"], entry["repository"], entry["commit"], f"{folder}/{file}", sha256, best
        )
        for title, entry in sets.items()
        for folder, instances in entry["folders"].items()
        for name, (file, sha256, best) in instances.items()
    }
