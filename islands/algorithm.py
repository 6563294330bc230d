"""What an algorithm is to the island that hosts it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from math import inf
from typing import Any, ClassVar

from islands.parameters import Parameters
from operators.space import Space
from problems.problem import Solution

EPOCH_SECONDS = 0.5  # From one exchange of migrants to the next.


class Algorithm(ABC):
    """A metaheuristic that advances in short steps and never reads a clock.

    Set the state up in `start`, as attributes. They are saved and restored for you, provided that they are made
    of numbers, strings, None, numpy arrays, `Solution`, `Walk`, lists, tuples and dicts. Draw all random numbers
    from ``self.rng``, and a run can be replayed.

    Attributes
    ----------
    name
        How ``--islands`` and ``--set`` refer to it.
    presets
        Named parameter sets. The first is the default.
    needs
        The capabilities that it asks of the search space beyond the core.
    largest
        The largest size of problem that it accepts.
    selects_searches
        Set it if `step` spends its time in ``space.improve``. On a plant, the island then finds the local search that
        pays best there, and passes what the others find to `receive`.
    space, params, rng
        The search space, the parameters in force and the island's random generator.
    budget
        The work that it can expect to do while progress goes from 0 to 1.
    peers, place
        How many islands search as one with it, by sharing elites through the pool, and which of them this is, from 0.
    is_annealing
        Set it while the last step has left an annealing warm. The rule `stall` waits for an epoch in which it is not.
    finished
        Set it once there is nothing left to do. A run ends when all its algorithms have finished.
    """

    name: ClassVar[str]
    presets: ClassVar[Mapping[str, Parameters]] = {"tuned": Parameters()}
    needs: ClassVar[tuple[type, ...]] = ()
    largest: ClassVar[float] = inf
    selects_searches = False
    is_annealing = False
    peers = 1
    place = 0

    def __init__(self, space: Space, params: Any, budget: float) -> None:
        self.space: Any = space
        self.params = params
        self.rng = space.rng
        self.budget = budget
        self.finished = False

    @classmethod
    def requirements(cls, params: Any) -> tuple[type, ...]:
        """The capabilities that it needs with these parameters."""
        return cls.needs

    @classmethod
    def refusal(cls, space: Any, params: Any) -> str | None:
        """Say why it cannot search a space, or return None if it can."""
        for need in cls.requirements(params):
            if not isinstance(space, need):
                return f"needs {getattr(need, 'offers', need.__name__)}"
        if space.problem_size > cls.largest:
            return f"takes problems of a size up to {cls.largest:,}, and this one has {space.problem_size:,}"
        return None

    @abstractmethod
    def start(self) -> None:
        """Set up the state. Leave the searching to `step`."""

    @abstractmethod
    def step(self, progress: float) -> Solution | None:
        """Do a little work, a few calls to the space, and return the best solution that it met.

        `progress` rises from 0 to 1 over the run. A run with no end goes through ever longer cycles of it.
        """

    @abstractmethod
    def elites(self) -> list[Solution]:
        """Return the solutions that are worth passing on, to other islands or to the next algorithm on this one."""

    def emigrants(self) -> list[Solution]:
        """Return the elites that may leave for other islands now."""
        return self.elites()

    @abstractmethod
    def receive(self, migrant: Solution) -> bool:
        """Take another island's elite into the state; return whether it was accepted."""

    def hear(self, migrant: Solution, sender: int | None) -> bool:
        """Receive a migrant, knowing the place of the peer that sent it. That is None if it comes from elsewhere."""
        return self.receive(migrant)

    def diversity(self) -> float | None:
        """Say how much of its first variety is left, from 1 down to 0 once it has converged. This is for display."""
        return None

    def snapshot(self) -> dict[str, Any]:
        """Return the state."""
        return {name: value for name, value in vars(self).items() if name not in ("space", "params", "rng")}

    def restore(self, state: dict[str, Any]) -> None:
        """Continue from a snapshot. This is called in place of `start`."""
        vars(self).update(state)
