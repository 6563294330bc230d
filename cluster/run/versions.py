"""What a run was made with."""

import hashlib
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("skerry", "numpy", "numba", "pyarrow", "ray"):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "unknown"
    return found


@cache
def code_identity() -> str:
    """Skerry's version with a digest of the code that nodes run, since two checkouts may share a version."""
    root, digest = Path(__file__).resolve().parent.parent, hashlib.sha256()
    for package in ("cluster", "islands", "operators", "problems"):
        for source in sorted((root / package).rglob("*.py")):
            digest.update(source.read_text("utf-8").encode())
    return f"{versions()['skerry']}+{digest.hexdigest()[:8]}"


@cache
def processor() -> str:
    with suppress(OSError, TypeError):
        return re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]  # type: ignore[index]
    return platform.processor() or platform.machine()
