"""The command's output streams, which may lose their reader while a run goes on."""

import os
import sys
from typing import Any, TextIO


class Forgiving:
    """A stream that falls silent once its terminal has hung up or its pipe has closed."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        try:
            return self.stream.write(text)
        except OSError:
            return len(text)

    def flush(self) -> None:
        try:
            self.stream.flush()
        except OSError:
            return

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def in_background() -> bool:
    """Whether stderr is a terminal that the shell has given to another job, as after ``&``, or Ctrl-Z and ``bg``."""
    try:
        return hasattr(os, "tcgetpgrp") and os.tcgetpgrp(sys.stderr.fileno()) != os.getpgrp()
    except OSError:
        return False
