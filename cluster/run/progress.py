"""What a run shows of itself while it goes on."""

from dataclasses import dataclass

import numpy as np

from cluster.run.result import gap


@dataclass(frozen=True)
class IslandProgress:
    """An island after its latest epoch. `rate` is its work per second: for a job shop, tabu moves."""

    island: int
    algorithm: str
    epoch: int
    objective: float | None
    rate: float
    node: str
    pid: int


@dataclass(frozen=True)
class Progress:
    """A run under way.

    Attributes
    ----------
    seconds, time_limit
        On the run's clock. The limit is infinite if there is none.
    objective
        The best so far, already checked and saved. None until there is one.
    stage
        ``compiling``, ``starting``, then the backend: ``threads`` or ``ray``.
    """

    seconds: float
    time_limit: float
    objective: float | None = None
    lower_bound: float | None = None
    stage: str = "starting"
    islands: tuple[IslandProgress, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far the objective lies above the lower bound, as a share of the bound."""
        return gap(self.objective, self.lower_bound)


def is_yes(answer: object) -> bool:
    """Whether a callback has returned True, Python's or numpy's. What ``file.write`` returns, say, is no answer."""
    if isinstance(answer, np.ndarray | np.generic) and answer.size == 1:
        answer = answer.item()
    return answer is True
