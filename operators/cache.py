"""Where compiled kernels are kept."""

import getpass
import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from problems.errors import RunError
from problems.inputs.paths import CACHE_VARIABLE, cache_home

DAY = 86400
KEPT_DAYS, KEPT_FOLDERS = 30, 8  # Of other versions' kernels.


@cache
def cache_folder() -> Path:
    """Return a writable folder for the kernels of exactly this code, compiler and processor.

    numba notices an edit only in a kernel's own file and ignores its own settings, so the name covers both.
    """
    for root in _roots():
        folder = root / _fingerprint()
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # The cache is code. One that a stranger laid out in the shared temp folder is not to be run.
            if (
                root.parent != Path(tempfile.gettempdir())
                or not hasattr(os, "getuid")
                or root.stat().st_uid == os.getuid()
            ):
                os.utime(folder)  # Which says that it is in use.
                return folder
    raise RunError(f"There is no writable folder for compiled kernels. Set {CACHE_VARIABLE} to one.")


def kernel_files() -> list[Path]:
    return list(cache_folder().rglob("*.nb[ic]"))


def is_cut_short(file: Path) -> bool:
    """Whether a kernel's file was only partly written. numba's files are pickles, which end with a full stop."""
    try:
        with file.open("rb") as content:
            content.seek(max(0, file.stat().st_size - 1))
            return content.read() != b"."
    except FileNotFoundError:
        return False


def prune() -> None:
    """Remove the kernels of other code: all that have long been unused, and of the rest all but a few."""
    with suppress(OSError):
        folders = [path for path in cache_folder().parent.iterdir() if re.fullmatch("[0-9a-f]{16}", path.name)]
        ages = sorted((time.time() - folder.stat().st_mtime, folder) for folder in folders if folder != cache_folder())
        for rank, (age, folder) in enumerate(ages):
            if age > (KEPT_DAYS if rank < KEPT_FOLDERS else 1) * DAY:
                shutil.rmtree(folder, ignore_errors=True)


def _roots() -> list[Path]:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    return [cache_home(), Path(tempfile.gettempdir(), f"skerry-cache-{user}")]


def _fingerprint() -> str:
    import numba
    from llvmlite import binding

    package = Path(__file__).resolve().parent
    processor = platform.machine(), binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    digest = hashlib.sha256(
        repr((package, sys.version, numba.__version__, numba.config.BOUNDSCHECK, numba.config.OPT, processor)).encode()
    )
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
