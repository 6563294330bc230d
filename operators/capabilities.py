"""What a search space may offer beyond the core. An algorithm names those that it needs."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from operators import permutations
from operators.chance import seed_from
from operators.space import Space, Walk
from problems.problem import Solution


class Sequences(Space, ABC):
    """Every permutation of ``range(size)`` stands for a solution, and every solution has one."""

    offers: ClassVar[str] = "solutions that a permutation encodes"

    @abstractmethod
    def decode(self, sequence: np.ndarray) -> Solution:
        """Return the solution that a permutation stands for."""

    def decode_densely(self, sequence: np.ndarray) -> Solution:
        """Decode with as little waiting as the family knows how to. This may take far longer."""
        return self.decode(sequence)

    def sequence(self, solution: Solution) -> np.ndarray:
        """Return a permutation that stands for a solution, or for one much like it."""
        return solution.vector

    def rehearse(self) -> None:
        super().rehearse()
        sequence = self.sequence(self.construct())
        self.decode(permutations.crossover(sequence, sequence, 0, 1))
        self.decode_densely(sequence)


class PreferenceLists(Sequences, ABC):
    """Solutions are built by following lists of preferences: in a shop one for each machine, else just one."""

    offers = "preference lists"

    @property
    def list_bounds(self) -> np.ndarray:
        """The lists lie end to end in one permutation. List i spans ``list_bounds[i]`` up to ``list_bounds[i + 1]``."""
        return np.array([0, self.size])

    def preferences(self, sequence: np.ndarray) -> np.ndarray:
        """Return the lists that prefer whatever comes earlier in a sequence."""
        return np.array(sequence, np.int32)

    def places(self, solution: Solution) -> np.ndarray:
        """Return where each item stands in the lists that a solution follows."""
        return permutations.inverse(self.preferences(self.sequence(solution)))

    def develop(self, preferences: np.ndarray) -> Solution:
        return self.decode(preferences)

    def rehearse(self) -> None:
        super().rehearse()
        lists, still = self.preferences(np.arange(self.size)), np.zeros(self.size, np.bool_)
        permutations.attract(
            lists, still, (self.places(self.construct()),) * 2, self.list_bounds, (0.5, 0.5, 0.5), seed_from(self.rng)
        )
        self.develop(lists)


class Trails(Space, ABC):
    """Construction guided by pheromone on related pairs."""

    offers: ClassVar[str] = "construction guided by pheromone"

    @property
    @abstractmethod
    def pairs(self) -> int:
        """The number of related pairs, and so the length of the pheromone (float32)."""

    @abstractmethod
    def forage(self, pheromone: np.ndarray, beta: float, non_delay: bool) -> Solution:
        """Build a solution at random, led by the pheromone and by the family's heuristic to the power `beta`."""

    @abstractmethod
    def footprint(self, solution: Solution) -> np.ndarray:
        """Return for each pair whether a solution has it in that order."""

    def rehearse(self) -> None:
        super().rehearse()
        self.footprint(self.forage(np.ones(self.pairs, np.float32), 1.0, True))


class BackJumps(NamedTuple):
    """The parameters of Nowicki and Smutnicki's tabu search, under their names."""

    maxiter: int
    maxiter_total: int
    maxt: int
    maxl: int
    maxc: int
    maxdelta: int


class CriticalBlocks(Sequences, ABC):
    """The local searches of the job shop literature, which work on the blocks of a critical path."""

    offers = "a job shop's critical blocks"

    @property
    def callers(self) -> np.ndarray:
        """A number for each item, never falling. Items that share one can trade places in a sequence to no effect."""
        return np.arange(self.size)

    @abstractmethod
    def blocks(self, solution: Solution) -> list[np.ndarray]:
        """Return the blocks of the critical path that prefers machine predecessors, except those of a single job."""

    @abstractmethod
    def insert(self, solution: Solution, operation: int, target: int) -> np.ndarray:
        """Return the sequence in which an operation has passed `target`, with those of its job that lay between."""

    @abstractmethod
    def swap_at_border(self, solution: Solution) -> Solution:
        """Make one random N5 move."""

    @abstractmethod
    def descend(self, solution: Solution) -> Solution:
        """Make the best N5 move for as long as it improves."""

    @abstractmethod
    def back_jump_search(self, solution: Solution, params: BackJumps) -> Solution:
        """Run Nowicki and Smutnicki's tabu search."""

    def rehearse(self) -> None:
        super().rehearse()
        solution = self.descend(self.swap_at_border(self.construct()))
        self.back_jump_search(solution, BackJumps(1, 1, 1, 1, 1, 1))
        self.blocks(solution)


class Mixture(NamedTuple):
    """The parameters of a tabu search that mixes neighbourhoods and watches for repeats."""

    n5: float
    triples: float
    tenure_min: int
    tenure_max: int
    repeats_min: int
    repeats_max: int


class DisjunctiveGraph(Space, ABC):
    """Solutions are orders on resources, which can be opened and solved one at a time."""

    offers: ClassVar[str] = "a disjunctive graph, which only shops have"

    @property
    @abstractmethod
    def resources(self) -> int:
        """The number of machines, and in an open shop also of jobs."""

    @abstractmethod
    def build_from_both_ends(self, choices: int) -> Solution:
        """Add operations at the start and at the end in turn, each drawn from the `choices` that are ready first."""

    @abstractmethod
    def mixed_search(self, walk: Walk, params: Mixture) -> Walk:
        """Advance a tabu search on N5 and N6' by one slice."""

    @abstractmethod
    def resequence(self, solution: Solution, resource: int, backward: bool) -> tuple[Solution, int]:
        """Solve one resource with Carlier's method; return the new solution and the one-machine makespan."""

    def rehearse(self) -> None:
        super().rehearse()
        walk = self.mixed_search(Walk.start(self.build_from_both_ends(2), 1), Mixture(0.5, 0.5, 1, 2, 1, 2))
        self.resequence(walk.best, 0, True)


class LargeNeighbourhood(Space, ABC):
    """Solutions have routes, which can be partly destroyed and repaired.

    Attributes
    ----------
    rebuilds_all
        Whether that can change all of a solution.
    """

    offers: ClassVar[str] = "routes"
    rebuilds_all: ClassVar[bool]

    @abstractmethod
    def rebuild(self, solution: Solution, steps: int) -> Solution:
        """Destroy and repair so many times, keeping what is no worse."""

    def rehearse(self) -> None:
        super().rehearse()
        self.rebuild(self.construct(), 1)


class Proofs(Space, ABC):
    """A complete search can show that no solution reaches some objective."""

    offers: ClassVar[str] = "proofs"

    @property
    @abstractmethod
    def proof_share(self) -> float:
        """The share of the work that proofs deserve on this problem."""

    @abstractmethod
    def cases(self) -> list[np.ndarray]:
        """Return cases that together cover every solution."""

    @abstractmethod
    def refute(self, cases: list[np.ndarray], objective: int) -> Solution | None:
        """Spend part of a slice on removing the cases that cannot reach an objective, splitting them as needed.

        Return a solution if one turns up.
        """

    def rehearse(self) -> None:
        super().rehearse()
        self.refute(self.cases(), 2 * int(self.construct().objective))


class SeveralSearches(Space, ABC):
    """`improve` can be any of several local searches, each of which is the best on some problems.

    Attributes
    ----------
    search
        The name of the one in use. It may change at any time, and a walk under way then goes on with the new one.
    on_slice
        Is told of each slice: the search, its work, the walk after it, and whether that has a new best.
    """

    offers: ClassVar[str] = "a choice of local searches"

    def __init__(self, problem: Any, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        self.search = ""
        self.on_slice: Callable[[str, int, Walk, bool], None] = lambda *_: None

    @property
    @abstractmethod
    def searches(self) -> list[str]:
        """The names of those that can take the problem. The first is the choice where nothing is known."""

    @abstractmethod
    def objection_to(self, search: str) -> str:
        """Say why a name is not among the `searches`."""

    @abstractmethod
    def is_promising(self, search: str) -> bool:
        """Whether the problem's structure makes a search worth a try."""

    @abstractmethod
    def prepares(self, search: str) -> bool:
        """Whether a search only builds solutions, whose best the others then start from."""

    @abstractmethod
    def polishes(self, search: str) -> bool:
        """Whether a search can take any solution as it is, and so improve on what the others find."""

    @abstractmethod
    def patience_of(self, search: str) -> int:
        """Return the effort that a search needs to reach a good local optimum."""

    @abstractmethod
    def improve_by(self, search: str, walk: Walk) -> Walk:
        """Advance a walk by one slice of a search. Its memory is None, or what that search has left there."""

    def lead(self, search: str) -> None:
        """Use a search, and make its patience the space's."""
        self.search, self.patience = search, self.patience_of(search)

    def search_for(self, walk: Walk) -> str:
        """Name the search that is to advance a walk."""
        return self.search

    def improve(self, walk: Walk) -> Walk:
        search, work, before = self.search_for(walk), self.work, walk.best
        memories = walk.memory if isinstance(walk.memory, dict) else {}
        walk = self.improve_by(search, walk._replace(memory=memories.get(search)))
        self.on_slice(search, self.work - work, walk, walk.best.cost < before.cost)
        return walk._replace(memory={search: walk.memory})
