"""A file to be read, with the options that say how."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from problems.errors import InputError


@dataclass(frozen=True)
class Source:
    path: Path
    data: bytes
    kind: str | None = None

    @classmethod
    def open(cls, path: Path, kind: str | None = None) -> "Source":
        try:
            return cls(path, path.read_bytes(), kind)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None

    @cached_property
    def text(self) -> str:
        try:
            return self.data.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError as error:
            raise self.error("this is not text", self.data.count(b"\n", 0, error.start) + 1) from None

    def error(self, complaint: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {complaint}.")
