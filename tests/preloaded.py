"""Running the command in a process forked from one that has imported the heavy libraries.

Those imports are more than half of a short command's time, and the tests run hundreds. All of Skerry's own code is
still imported afresh, and the process is a real one with its own exit code and streams.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.preloaded_libraries"])


def run_preloaded(command, timeout):
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("out", "err")]
        process = _CONTEXT.Process(target=_main, args=(command, dict(os.environ), streams))
        process.start()
        process.join(timeout)
        process.kill()
        process.join()
        return subprocess.CompletedProcess(command, process.exitcode, *(stream.read_text() for stream in streams))


def _main(command, environment, streams):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, stream in enumerate(streams, 1):
        os.dup2(os.open(stream, os.O_WRONLY | os.O_CREAT), descriptor)
    sys.argv = command
    from skerry.__main__ import main

    main()
