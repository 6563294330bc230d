"""A run's clock, and how far along the run is."""

import time
from math import inf, log2

FIRST_CYCLE = 8.0


class Clock:
    """Seconds since a run began. It reads the same in every process of one machine."""

    def __init__(self, origin: float | None = None) -> None:
        self.origin = time.monotonic() if origin is None else origin

    def now(self) -> float:
        return time.monotonic() - self.origin


def cycle(now: float, start: float, end: float) -> tuple[float, float]:
    """Return the start and the length of the stretch of time in which progress goes from 0 to 1.

    A run with no end goes through cycles that double in length.
    """
    if end < inf:
        return start, max(end - start, 1e-3)
    length = FIRST_CYCLE * 2 ** int(log2(1 + max(0.0, now - start) / FIRST_CYCLE))
    return start + length - FIRST_CYCLE, length
