"""The pace of Python's garbage collector, in the processes that are Skerry's own."""

import gc

OBJECTS_BETWEEN_COLLECTIONS = 20_000  # Python's default is 700.


def collect_rarely() -> None:
    """Make collections rarer. They take a seventh of a start, whose imports make many objects and no garbage."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
