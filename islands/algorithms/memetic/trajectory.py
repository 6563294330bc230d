"""One local search that lasts the whole run, and that all peers take together."""

from islands.algorithms.memetic.method import KICK, Method
from operators.space import Share, Walk
from problems.problem import Solution, better

TURN_SECONDS = 1  # How long peers keep to their parts of a solution.
OVERSIZE = 10  # The walk gets this many times the run's budget, so that progress ends it, and not its count of work.


class Trajectory(Method):
    """Anneals or searches once, for the whole budget. On a large problem that beats a few short searches.

    Its population has one place, for the best solution outside the walk.
    """

    name = "trajectory"

    def start(self) -> None:
        super().start()
        self.has_walked = False

    def propose(self) -> Walk:
        """Start from a new solution or from a better one that has come. Time that is left after that goes to kicks."""
        members = self.population.members
        if self.has_walked:
            start = self.space.perturb(members[0], KICK)
        else:
            start = self.space.construct()
            start = better(start, members[0]) if members else start
        return Walk.start(start, OVERSIZE * self.budget)

    def improve(self, walk: Walk) -> Walk:
        return self.space.improve_long(walk, self._share())

    def _share(self) -> Share:
        turn = int(self.progress * self.budget / (TURN_SECONDS * self.space.pace))
        return Share(self.progress, self.place, self.peers, turn, self.budget)

    def absorb(self, solution: Solution) -> None:
        self.has_walked = True
        self.admit(solution)

    def admit(self, solution: Solution) -> bool:
        return self.population.admit(solution, size=1, spacing=1.0)

    def elites(self) -> list[Solution]:
        return self.population.members + ([self.walk.best] if self.walk and not self.has_walked else [])

    def emigrants(self) -> list[Solution]:
        return self.space.news(self.walk) if self.walk and self.peers > 1 else self.elites()

    def hear(self, migrant: Solution, sender: int | None) -> bool:
        if (walk := self.walk) and self.peers > 1:
            self.walk = self.space.join(walk, migrant, self._share(), sender)
            return self.walk is not walk
        return self.admit(migrant)

    def diversity(self) -> float | None:
        return None if self.walk else 1.0
