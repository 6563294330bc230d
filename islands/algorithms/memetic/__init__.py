"""Skerry's own search: a population where there is time for one, and else one long local search."""

from typing import Any, ClassVar

from islands.algorithm import Algorithm
from islands.algorithms.memetic.evolution import Evolution
from islands.algorithms.memetic.method import Method
from islands.algorithms.memetic.parameters import MemeticParameters
from islands.algorithms.memetic.prover import Prover
from islands.algorithms.memetic.trajectory import Trajectory
from operators.capabilities import Proofs
from problems.problem import Solution

METHODS: dict[str, type[Method]] = {method.name: method for method in (Evolution, Trajectory)}
FEWEST_SEARCHES = 10  # An island that can afford fewer local searches than this makes one long one.


class Memetic(Algorithm):
    """Blend two members, improve the child, and let it compete.

    That is `Evolution`. Where the budget pays for too few local searches, `Trajectory` makes one that lasts the whole
    run. This class chooses between the two, and gives a share of the work to proving a lower bound.
    """

    name = "memetic"
    presets: ClassVar = {"tuned": MemeticParameters()}
    selects_searches = True

    def start(self) -> None:
        self._method = self._fitting_method()(self.space, self.params, self.budget)
        self._method.start()
        self.prover = Prover()

    @property
    def method(self) -> Method:
        """The method in use, told of the budget and the peers that the island has last set."""
        method = self._method
        method.budget, method.peers, method.place = self.budget, self.peers, self.place
        return method

    def step(self, progress: float) -> Solution:
        best = next(iter(self.method.population.members), None)
        if best is not None and self._is_time_to_prove(best):
            if found := self.prover.step(self.space, best):
                self.method.admit(found)
            return found or best
        if self.method.is_between_walks(progress) and not isinstance(self.method, fitting := self._fitting_method()):
            self._change_method(fitting, progress)
        solution = self.method.step(progress)
        self.is_annealing = self.method.is_annealing
        return solution

    def _is_time_to_prove(self, best: Solution) -> bool:
        share = self.params.proof * self.space.proof_share if isinstance(self.space, Proofs) else 0
        return not self.space.meets_goal(best) and self.prover.work < share * self.space.work

    def _fitting_method(self) -> type[Method]:
        full_search = self.params.effort * self.space.patience * self.space.reach
        return Evolution if self.params.size or self.budget >= FEWEST_SEARCHES * full_search else Trajectory

    def _change_method(self, kind: type[Method], progress: float) -> None:
        """Go on by the other method from the best so far. A resume or a new cycle has changed the budget."""
        old, elites = self.method, self.method.elites()
        self._method = kind(self.space, self.params, self.budget)
        self._method.start()
        self._method.earlier_work = self.space.work if old.begins_cycle(progress) else old.earlier_work
        for elite in elites:
            self._method.admit(elite)

    def elites(self) -> list[Solution]:
        return self.method.elites()

    def emigrants(self) -> list[Solution]:
        return self.method.emigrants()

    def receive(self, migrant: Solution) -> bool:
        return self.hear(migrant, None)

    def hear(self, migrant: Solution, sender: int | None) -> bool:
        return self.method.hear(migrant, sender)

    def diversity(self) -> float | None:
        return self.method.diversity()

    def snapshot(self) -> dict[str, Any]:
        return {"method": self.method.name, "state": self.method.snapshot(), "prover": vars(self.prover)}

    def restore(self, state: dict[str, Any]) -> None:
        self._method = method = METHODS[state["method"]](self.space, self.params, self.budget)
        method.restore(state["state"])
        self.budget, self.peers, self.place = method.budget, method.peers, method.place
        self.prover = Prover(**state["prover"])
