"""Where compiled kernels are kept."""

import getpass
import hashlib
import os
import platform
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from problems.errors import RunError

VARIABLE = "SKERRY_CACHE_DIR"


@cache
def cache_folder() -> Path:
    """Return a writable folder for the kernels of exactly this code, compiler and processor.

    numba notices an edit only in a kernel's own file and ignores bounds checking, so the name covers both.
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
                return folder
    raise RunError(f"There is no writable folder for compiled kernels. Set {VARIABLE} to one.")


def _roots() -> list[Path]:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    chosen = os.environ.get(VARIABLE) or platformdirs.user_cache_path("skerry")
    return [Path(chosen).absolute(), Path(tempfile.gettempdir(), f"skerry-cache-{user}")]


def _fingerprint() -> str:
    import numba
    from llvmlite import binding

    package = Path(__file__).resolve().parent
    processor = platform.machine(), binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    digest = hashlib.sha256(
        repr((package, sys.version, numba.__version__, numba.config.BOUNDSCHECK, processor)).encode()
    )
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
