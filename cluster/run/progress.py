"""What a run shows of itself while it goes on."""

from dataclasses import dataclass

import numpy as np

from cluster.run.result import gap


@dataclass(frozen=True)
class IslandProgress:
    """An island after its latest epoch.

    Attributes
    ----------
    rate
        Its work per second: for a job shop, tabu moves.
    diversity
        How much of its first variety is left, from 1 to 0. None if the algorithm has no such measure.
    migrants, accepted
        How many have come since the run was started or resumed, and how many of them it took in.
    """

    island: int
    algorithm: str
    epoch: int
    objective: float | None
    rate: float
    node: str
    pid: int
    diversity: float | None = None
    migrants: int = 0
    accepted: int = 0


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
    found_at
        The second at which the best was found.
    """

    seconds: float
    time_limit: float
    objective: float | None = None
    lower_bound: float | None = None
    stage: str = "starting"
    islands: tuple[IslandProgress, ...] = ()
    found_at: float | None = None

    @property
    def diversity(self) -> float | None:
        """The mean over the islands. Near 0 the search has converged."""
        known = [island.diversity for island in self.islands if island.diversity is not None]
        return sum(known) / len(known) if known else None

    @property
    def gap(self) -> float | None:
        """How far the objective lies above the lower bound, as a share of the bound."""
        return gap(self.objective, self.lower_bound)


def is_yes(answer: object) -> bool:
    """Whether a callback has returned True, Python's or numpy's. What ``file.write`` returns, say, is no answer."""
    if isinstance(answer, np.ndarray | np.generic) and answer.size == 1:
        answer = answer.item()
    return answer is True
