"""The search space: everything that an algorithm may do to a family's solutions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from problems.problem import Problem, Solution, better

SLICE_SECONDS = 0.04  # What one call may take, so that an island can always stop in time.


class Walk(NamedTuple):
    """A local search under way. It advances one bounded slice at a time, and can be saved between slices.

    Attributes
    ----------
    best, current
        The best solution so far, and the one where the search stands.
    effort
        The age at which it ends, in units of work.
    age
        For a tabu search the work since `best` last improved; for annealing the work since the start.
    memory
        Whatever else the search carries from one slice to the next, in arrays, solutions and plain containers.
    """

    best: Solution
    current: Solution
    effort: int
    age: int = 0
    memory: Any = None

    @classmethod
    def start(cls, solution: Solution, effort: float) -> "Walk":
        """Begin a walk at a solution."""
        return cls(solution, solution, max(1, int(effort)))

    @property
    def done(self) -> bool:
        return self.age >= self.effort


class Share(NamedTuple):
    """An island's part in a walk that lasts the whole run, and that its peers take too."""

    progress: float  # Of the run or, where the space anneals, of the cooling under way.
    place: int = 0  # Among the peers.
    peers: int = 1
    turn: int = 0  # It rises about once a second, for all peers alike.
    budget: float = 0.0  # The work that each peer does in that.


class Space(ABC):
    """The core that every problem family offers. Each call does a bounded amount of compiled work.

    A space owns scratch memory and its island's random generator, so it serves one island.

    Attributes
    ----------
    size
        The number of things to be put in order.
    problem_size
        The problem's own measure, such as its operations. It differs where a space orders further things.
    work
        Counts the work done, in steps of the family's local search. Other calls are charged their equivalent.
    pace
        The nominal work per second. It depends on the problem alone, never on the machine.
    patience
        The effort that a `Walk` needs to reach a good local optimum.
    reach
        A factor on `patience`, for a space whose walks go on improving for far longer than usual. Normally 1.
    anneals
        Whether its walks are poor until their age nears their effort. A long one then cools several times, by way
        of its age, and the rule `stall` waits for that.
    compiles_in_two
        Whether it has so many kernels that a second process should `rehearse_from_the_end` meanwhile.
    goal
        An objective at which a walk may end at once: the lower bound, or the user's target.
    proved
        A lower bound that a search has proved along the way.
    overdue
        Says whether the epoch's time is up. It is for calls whose work cannot be bounded, as of a user's code.
    """

    pace: float
    patience: int
    reach = 1
    anneals = False
    compiles_in_two = False

    def __init__(self, problem: Any, rng: np.random.Generator) -> None:
        self.size: int = problem.size
        self.problem_size: int = problem.size
        self.rng = rng
        self.work = 0
        self.goal = -np.inf
        self.proved: float | None = None
        self.overdue: Callable[[], bool] = bool

    @property
    def slice(self) -> int:
        """The most work that one call should do."""
        return max(1, int(self.pace * SLICE_SECONDS))

    @classmethod
    def miniature(cls, problem: Any) -> Problem | None:
        """If there are kernels to compile, return a tiny problem that needs the same, named after that set of them."""
        return None

    def meets_goal(self, solution: Solution) -> bool:
        return solution.feasible and solution.objective <= self.goal

    def same_rank(self, one: Solution, other: Solution) -> bool:
        """Whether two solutions agree in all that ranks before the objective, such as violation and vehicles."""
        return one.cost[:-1] == other.cost[:-1]

    def raise_bound(self, bound: float) -> None:
        """Record the proof that no solution has a lower objective."""
        self.proved, self.goal = max(bound, self.proved or bound), max(bound, self.goal)

    @abstractmethod
    def construct(self) -> Solution:
        """Build a good solution quickly, a different one each time."""

    @abstractmethod
    def perturb(self, solution: Solution, strength: int) -> Solution:
        """Make `strength` small random changes."""

    @abstractmethod
    def blend(self, mother: Solution, father: Solution) -> Solution:
        """Return a child that keeps what its parents share."""

    @abstractmethod
    def improve(self, walk: Walk) -> Walk:
        """Advance the family's best local search by one slice."""

    def improve_long(self, walk: Walk, share: Share) -> Walk:
        """Advance a walk that lasts the whole run. A space that can divide a solution works on its share of it."""
        return self.improve(walk)

    def join(self, walk: Walk, other: Solution, share: Share, sender: int | None) -> Walk:
        """Merge a peer's current solution into a walk. By default the walk goes on from there if that is better.

        `sender` is the peer's place, or None if the solution comes from elsewhere.
        """
        if other.cost >= walk.current.cost:
            return walk
        return walk._replace(best=better(walk.best, other), current=other)

    def news(self, walk: Walk) -> list[Solution]:
        """Return what other islands should `join` of a walk."""
        return [walk.current]

    def traits(self, solution: Solution) -> np.ndarray:
        """Describe a solution by an array that `distances` can compare."""
        return solution.vector

    def distances(self, traits: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        """Measure how far one solution lies from each of some others, given their traits: by default, in how many."""
        return (np.array(others) != traits).sum(axis=1)

    def lower_bound(self) -> float | None:
        """Return an objective that no solution can beat, if one can be proved."""
        return None

    def prepare(self) -> None:  # noqa: B027
        """Compile whatever cannot be cached, before the first epoch."""

    def rehearse(self) -> None:
        """Call every kernel once, so that all of them are compiled or loaded before a run begins."""
        solution = self.construct()
        self.improve(Walk.start(self.blend(solution, self.perturb(solution, 1)), 1))
        self.traits(solution)
        self.lower_bound()

    def rehearse_from_the_end(self) -> None:  # noqa: B027
        """Call the kernels that `rehearse` comes to last."""
