"""What the published algorithms share: iterations that run out, restarts, and a choice of local search."""

from dataclasses import dataclass
from typing import Any, ClassVar

from islands.improver import Improver
from islands.parameters import Parameters, parameter
from operators.capabilities import BackJumps, CriticalBlocks
from operators.space import Walk
from problems.problem import Solution


@dataclass(frozen=True)
class PublishedParameters(Parameters):
    iterations: int = parameter(0, "iterations until it starts again; 0 spreads it over the run", 0, 10**9)
    restart: bool = parameter(True, "start again when the iterations are spent; false ends the run")
    stagnation: int = parameter(200, "start again after this many iterations without a better best; 0 never", 0, 10**9)
    start: str = parameter("heuristic", "how first solutions are made", choices=("heuristic", "paper"))
    search: str = parameter("fast", "the local search: the family's fastest, or the paper's", choices=("fast", "paper"))
    effort: float = parameter(1.0, "length of a fast search, relative to the problem's own measure", 0.001, 1e6)


@dataclass(frozen=True)
class TabuParameters(PublishedParameters):
    """With those of Nowicki and Smutnicki's tabu search, from Table 4 of Veierland."""

    maxiter: int = parameter(150, "paper's tabu search: moves without improvement before a back jump", 1, 10**5)
    maxiter_total: int = parameter(1000, "paper's tabu search: moves in all", 1, 10**5)
    maxt: int = parameter(5, "paper's tabu search: length of the tabu list", 1, 1000)
    maxl: int = parameter(8, "paper's tabu search: records kept for back jumps", 0, 1000)
    maxc: int = parameter(2, "paper's tabu search: repetitions that make a cycle", 1, 1000)
    maxdelta: int = parameter(100, "paper's tabu search: the longest period of a cycle", 1, 10**4)

    @property
    def back_jumps(self) -> BackJumps:
        return BackJumps(*(getattr(self, name) for name in BackJumps._fields))


AS_PUBLISHED: dict[str, Any] = {"stagnation": 0, "start": "paper", "search": "paper"}


class Published(Improver):
    """A paper's method. Subclasses `note` each solution that they meet, and call `end_iteration` after a round."""

    largest = 20_000  # Their decoders take time quadratic in the size.
    paper_needs: ClassVar[tuple[type, ...]] = (CriticalBlocks,)

    @classmethod
    def requirements(cls, params: Any) -> tuple[type, ...]:
        return cls.needs + cls.paper_needs if params.search == "paper" else cls.needs

    def start(self) -> None:
        self.best: Solution | None = None
        self.iteration = self.improved_at = 0
        self.born = self.progress

    def new_cycle(self) -> None:
        self.start()
        self.born = 0.0

    @property
    def fast(self) -> bool:
        return self.params.search == "fast"

    @property
    def selects_searches(self) -> bool:  # type: ignore[override]
        return self.fast

    @property
    def maturity(self) -> float:
        """How far the algorithm is through its iterations, from 0 to 1: the papers' t / t_max."""
        if self.params.iterations:
            return (self.iteration + 1) / self.params.iterations
        return max(0.0, self.progress - self.born) / max(1e-9, 1 - self.born)

    def polish(self, solution: Solution, share: float = 1.0) -> Walk:
        """Return a fast local search from a solution."""
        return Walk.start(solution, share * self.params.effort * self.space.patience)

    def note(self, solution: Solution) -> bool:
        """Keep a solution as the best if it is at least as good; return whether it is."""
        if self.best is not None and solution.cost > self.best.cost:
            return False
        if self.best is None or solution.cost < self.best.cost:
            self.improved_at = self.iteration
        self.best = solution
        return True

    def end_iteration(self) -> None:
        self.iteration += 1
        spent = 0 < self.params.iterations <= self.iteration
        if spent and not self.params.restart:
            self.finished = True
        elif spent or (self.params.restart and 0 < self.params.stagnation < self.iteration - self.improved_at):
            self.start()

    def elites(self) -> list[Solution]:
        return [] if self.best is None else [self.best]


def by_cost(solution: Solution) -> tuple[float, ...]:
    return solution.cost
