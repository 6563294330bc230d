"""SLENP. Amirghasemi and Zamani (2014), SpringerPlus 3:193."""

from bisect import insort_left
from dataclasses import dataclass
from typing import ClassVar

from islands.parameters import parameter
from islands.published import AS_PUBLISHED, Published, PublishedParameters, by_cost
from operators.capabilities import DisjunctiveGraph, Mixture
from operators.space import Walk
from problems.errors import InputError
from problems.problem import Solution

PERTURBATION = 10  # N1 moves.


@dataclass(frozen=True)
class SlenpParameters(PublishedParameters):
    solutions: int = parameter(20, "TotSol: first solutions; 0 is the paper's operations + 1000", 0, 10**6)
    k: int = parameter(10, "the generator draws among this many operations", 1, 10_000)
    heap: int = parameter(10, "EliteHeapSize", 1, 10_000)
    perturb: float = parameter(0.9, "PerturbProb: the chance that a solution is perturbed as it leaves the heap", 0, 1)
    requeue: bool = parameter(True, "put a solution that improved back on the heap")
    patience: int = parameter(40_000, "MaxIterNonImprov: tabu moves without improvement", 1, 10**9)
    tabu_min: int = parameter(4, "TabuSize, least", 1, 10_000)
    tabu_max: int = parameter(10, "TabuSize, greatest", 1, 10_000)
    repeats_min: int = parameter(100, "RepeatTolerance, least", 1, 10**9)
    repeats_max: int = parameter(300, "RepeatTolerance, greatest", 1, 10**9)
    n5: float = parameter(0.1, "N5N6'Prob: the chance that a move is drawn from N5", 0, 1)
    triples: float = parameter(0.6, "TripleMovesProb", 0, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.tabu_min > self.tabu_max or self.repeats_min > self.repeats_max:
            raise InputError("tabu_min must be at most tabu_max, and repeats_min at most repeats_max.")

    @property
    def mixture(self) -> Mixture:
        chances = (0.0, 0.0) if self.search == "fast" else (self.n5, self.triples)
        return Mixture(*chances, self.tabu_min, self.tabu_max, self.repeats_min, self.repeats_max)


class Slenp(Published):
    """Takes the best from a heap of generated schedules through tabu search, then through shifting bottleneck."""

    name = "slenp"
    needs = (DisjunctiveGraph,)
    paper_needs = ()
    presets: ClassVar = {
        "tuned": SlenpParameters(),
        "paper": SlenpParameters(solutions=0, heap=500, perturb=0.1, requeue=False, patience=100_000, **AS_PUBLISHED),
    }

    def start(self) -> None:
        super().start()
        self.heap: list[Solution] = []  # Kept sorted.
        self.to_generate = self.params.solutions or self.space.size + 1000
        self.taken: Solution | None = None  # From the heap, and now being searched.
        self.shifting: Solution | None = None  # In the shifting bottleneck procedure, whose state follows.
        self.machines: list[tuple[int, int]] = []  # Each with its last one-machine makespan.
        self.turn = self.failures = 0

    def propose(self) -> Walk | Solution:
        if self.shifting is not None:
            return self._shift_bottleneck(self.shifting)
        if self.to_generate:  # Figure 5, line 3
            if self.params.start == "heuristic" and self.to_generate % 2:
                return self.space.construct()
            return self.space.build_from_both_ends(self.params.k)
        self.taken = solution = self.heap.pop(0)  # Line 7
        if self.rng.random() < self.params.perturb:
            solution = self.space.perturb(solution, PERTURBATION)
        return Walk.start(solution, self.params.effort * self.params.patience)

    def improve(self, walk: Walk) -> Walk:
        return self.space.mixed_search(walk, self.params.mixture)  # Lines 9 to 23

    def absorb(self, solution: Solution) -> None:
        self.note(solution)
        if self.taken is None:
            self.to_generate -= 1
            self.receive(solution)
            return
        if self.shifting is None:  # Line 24
            self.machines, self.turn, self.failures = [(0, m) for m in range(self.space.resources)], 0, 0
        self.shifting = solution
        if self.failures >= 2 * len(self.machines):
            self._finish(solution, self.taken)

    def receive(self, migrant: Solution) -> bool:
        self.note(migrant)
        if len(self.heap) >= self.params.heap and migrant.cost >= self.heap[-1].cost:
            return False
        insort_left(self.heap, migrant, key=by_cost)
        del self.heap[self.params.heap :]
        return True

    def _shift_bottleneck(self, solution: Solution) -> Solution:
        """Resequence one machine, as one turn of the shifting bottleneck procedure (Figure 6)."""
        _, machine = self.machines[self.turn]
        candidate, makespan = self.space.resequence(solution, machine, backward=self.rng.random() < 0.5)
        self.machines[self.turn], self.turn = (makespan, machine), self.turn + 1
        if self.turn == len(self.machines):  # Lines 23 to 27
            self.machines, self.turn = sorted(self.machines, reverse=True), 0
        self.failures = 0 if candidate.cost < solution.cost else self.failures + 1
        return min(solution, candidate, key=by_cost)

    def _finish(self, solution: Solution, taken: Solution) -> None:
        self.taken = self.shifting = None
        if self.params.requeue and solution.cost <= taken.cost:
            self.receive(solution)
        self.end_iteration()
        if self.heap or self.to_generate or self.finished:
            return
        if self.params.restart:
            self.start()
        else:
            self.finished = True
