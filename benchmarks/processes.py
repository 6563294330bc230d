"""Running the command and watching its memory. Needs Linux."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

SKERRY = Path(sys.executable).with_name("skerry")


def launch(*arguments):
    return psutil.Popen([SKERRY, "solve", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def memory(launcher):
    """In MB over all processes, with shared pages counted once."""
    total = 0
    with suppress(psutil.Error):
        for process in (launcher, *launcher.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total / 1e6
