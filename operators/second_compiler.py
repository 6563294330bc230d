"""A second process that compiles some of a space's kernels, so that a first run on two cores starts sooner.

It only fills the cache. Whatever it fails to get done, the first process compiles itself.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from operators.space import Space
from problems.problem import Problem

_MAIN = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import main; main()"


@contextmanager
def second_compiler(kind: type[Space], tiny: Problem) -> Iterator[None]:
    """Have it at work for the length of a block, if the space has work for it and the machine a core."""
    process = _started(kind, tiny) if kind.compiles_in_two and (os.cpu_count() or 1) > 1 else None
    try:
        yield
    finally:
        if process is not None:
            process.kill()
            with suppress(OSError):
                process.communicate()


def _started(kind: type[Space], tiny: Problem) -> subprocess.Popen[bytes] | None:
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _MAIN],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None
    assert process.stdin
    with suppress(OSError):
        process.stdin.write(pickle.dumps(sys.path) + pickle.dumps((kind, tiny)))
        process.stdin.flush()
    return process


def main() -> None:
    gc.disable()
    kind, tiny = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    kind(tiny, np.random.default_rng(0)).rehearse_from_the_end()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)
