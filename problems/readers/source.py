"""A file to be read, with the options that say how."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from problems.errors import InputError, suggestion

Choice = TypeVar("Choice")


@dataclass(frozen=True)
class Source:
    path: Path
    data: bytes
    kind: str | None = None
    instance: str | None = None

    @classmethod
    def open(cls, path: Path, **options: Any) -> "Source":
        try:
            return cls(path, path.read_bytes(), **options)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None

    @property
    def stem(self) -> str:
        return self.path.stem

    @cached_property
    def text(self) -> str:
        try:
            return self.data.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError as error:
            raise self.error("this is not text", self.data.count(b"\n", 0, error.start) + 1) from None

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            raise self.error(f"this is not valid JSON ({error.msg})", error.lineno) from None
        except (RecursionError, ValueError):
            raise self.error("this is not valid JSON") from None

    def error(self, complaint: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {complaint}{'.' * (complaint[-1] != '?')}")

    def expect(self, *kinds: str) -> None:
        """Refuse a kind of problem that the file's layout cannot hold."""
        if self.kind not in (None, *kinds):
            raise self.error(f"this is laid out as {' or '.join(kinds)}, not as {self.kind}")

    def choose(self, instances: Mapping[str, Choice]) -> Choice:
        """Return the instance that was asked for, or the only one."""
        if self.instance is None and len(instances) == 1:
            return next(iter(instances.values()))
        for name, instance in instances.items():
            if name.lower() == str(self.instance).lower():
                return instance
        names = ", ".join([*list(instances)[:100], *["..."] * (len(instances) > 100)])
        if self.instance is None:
            raise self.error(f"it holds {len(instances)} instances. Pick one with --instance: {names}")
        raise self.error(f"it has no instance {self.instance}.{suggestion(self.instance, instances)} It holds: {names}")
