"""The pace of Python's garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_BETWEEN_COLLECTIONS = 20_000  # Python's default is 700.


def collect_rarely() -> None:
    """Make collections rarer in a process of Skerry's own. They take a seventh of a start, which makes no garbage."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause it while many objects are made, as in reading, checking or compiling. It would go through them in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
