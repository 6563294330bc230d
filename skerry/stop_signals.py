"""The signals that ask a command to save and end."""

import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

INTERRUPTED = 128 + signal.SIGINT  # The exit code.


def on_stop_signals(handler: Callable[[int], None]) -> None:
    """Ctrl-C, a scheduler's SIGTERM, and the hang-up of a closed window, unless `nohup` has it ignored."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, lambda number, _: handler(number))


def never_lose_ctrl_c() -> None:
    """Make Ctrl-C end a command that has not begun a run yet, wherever it strikes.

    Python drops an exception that is raised in a finalizer, and libraries that try an optional import catch it or
    turn it into another. In those two places the command exits at once.
    """

    def on_ctrl_c(_: int, frame: FrameType | None) -> None:
        if _is_importing(frame):
            os._exit(INTERRUPTED)
        raise KeyboardInterrupt

    def on_dropped_exception(dropped: Any) -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt):
            os._exit(INTERRUPTED)
        sys.__unraisablehook__(dropped)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # A background job ignores it.
        signal.signal(signal.SIGINT, on_ctrl_c)
        sys.unraisablehook = on_dropped_exception


def _is_importing(frame: FrameType | None) -> bool:
    while frame is not None and frame.f_code.co_filename != "<frozen importlib._bootstrap>":
        frame = frame.f_back
    return frame is not None
