"""The signals that ask a command to save and end."""

import signal
from collections.abc import Callable


def on_stop_signals(handler: Callable[[int], None]) -> None:
    """Ctrl-C, a scheduler's SIGTERM, and the hang-up of a closed window, unless `nohup` has it ignored."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, lambda number, _: handler(number))
