"""A file to be read, with the options that say how."""

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from problems.errors import InputError, suggestion
from problems.inputs.limits import MAX_FILE_BYTES
from problems.readers.decoding import decode
from problems.readers.options import ReadingOptions

Choice = TypeVar("Choice")


@dataclass(frozen=True)
class Source:
    path: Path
    data: bytes
    options: ReadingOptions = field(default_factory=ReadingOptions)

    @classmethod
    def open(cls, path: Path, options: ReadingOptions | None = None) -> "Source":
        """Read a file, or for ``-`` the standard input."""
        try:
            with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
                size, chunks = 0 if str(path) == "-" else path.stat().st_size, []
                while size <= MAX_FILE_BYTES and (chunk := file.read(2**24)):  # A pipe does not tell its size.
                    chunks.append(chunk)
                    size = max(size, sum(map(len, chunks)))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        if size > MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than Skerry's limit of {MAX_FILE_BYTES:,} bytes.")
        return cls(Path("stdin") if str(path) == "-" else path, b"".join(chunks), options or ReadingOptions())

    @property
    def kind(self) -> str | None:
        return self.options.kind

    @property
    def instance(self) -> str | None:
        return self.options.instance

    @property
    def stem(self) -> str:
        return self.path.stem.encode(errors="replace").decode()

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add the file's name to complaints that do not know it."""
        try:
            yield
        except InputError as error:
            known = str(error).startswith((f"{self.path}:", f"{self.path}, line"))
            raise error if known else InputError(f"{self.path}: {error}") from None

    @cached_property
    def text(self) -> str:
        with self.blamed():
            return decode(self.data, self.options.encoding, str(self.path))

    @cached_property
    def json(self) -> Any:
        """One value, or a record on each line."""
        try:
            try:
                return json.loads(self.text)
            except json.JSONDecodeError as error:
                if error.msg == "Extra data":
                    with suppress(json.JSONDecodeError):
                        return [json.loads(line) for line in self.text.split("\n") if line.strip()]
                raise self.error(f"this is not valid JSON ({error.msg})", error.lineno) from None
        except InputError:
            raise
        except (RecursionError, ValueError):
            raise self.error("this is not valid JSON") from None

    @property
    def shop_kind(self) -> str | None:
        """The kind of shop that was asked for. A plant or a flow shop is read as a job shop first."""
        return "jobshop" if self.kind in ("plant", "flowshop") else self.kind

    def error(self, complaint: str, line: int | None = None) -> InputError:
        where = f"{self.path}, line {line}" if line else self.path
        return InputError(f"{where}: {complaint}" if complaint.endswith(("?", ".")) else f"{where}: {complaint}.")

    def expect(self, *kinds: str) -> None:
        """Refuse a kind of problem that the file's layout cannot hold."""
        if self.kind not in (None, *kinds) and self.shop_kind not in kinds:
            raise self.error(f"this is laid out as {' or '.join(kinds)}, not as {self.kind}")

    def choose(self, instances: Mapping[str, Choice]) -> Choice:
        """Return the instance that was asked for, or the only one."""
        if self.instance is None and len(instances) == 1:
            return next(iter(instances.values()))
        for name, instance in instances.items():
            if name.lower() == str(self.instance).lower():
                return instance
        names = ", ".join(list(instances)[:100]) + (", ..." if len(instances) > 100 else "")
        if self.instance is None:
            raise self.error(f"it holds {len(instances)} instances. Pick one with --instance: {names}")
        raise self.error(f"it has no instance {self.instance}.{suggestion(self.instance, instances)} It holds: {names}")
