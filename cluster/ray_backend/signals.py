"""What a driver process tells its parent, besides the news of the search."""

from typing import NamedTuple

from cluster.run.messages import Checkpoint

COMPILING = "compiling"


class Ready(NamedTuple):
    compiled_for: float  # Seconds, which do not count against the time.


class Ended(NamedTuple):
    checkpoint: Checkpoint
