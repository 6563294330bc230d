"""One local search that lasts the whole run, and that all peers take together."""

from islands.algorithms.memetic.method import KICK, Method
from islands.algorithms.memetic.quenches import COLDEST, next_quench
from islands.improver import LAST_WALK_ENDS
from operators.space import Share, Walk
from problems.problem import Solution, better

TURN_SECONDS = 1  # How long peers keep to their parts of a solution.
REHEATING = 1.5  # The part of the cooling that a later cycle skips = (earlier work / all work) ** REHEATING.


class Trajectory(Method):
    """Anneals or searches once, for the whole budget. On a large problem that beats a few short searches.

    Its population has one place, for the best solution outside the walk.

    Attributes
    ----------
    quench_depth
        How far a quench has cooled the walk beyond its progress, from 0 to 1.
    """

    name = "trajectory"
    quench_depth = 0.0

    def start(self) -> None:
        super().start()
        self.has_walked = False

    def step(self, progress: float) -> Solution:
        depth = self.quench_depth
        solution = super().step(progress)
        self.is_annealing &= self.quench_depth >= depth
        return solution

    def propose(self) -> Walk:
        """Start from a new solution or from a better one that has come. Time that is left after that goes to kicks."""
        members = self.population.members
        if self.has_walked:
            start = self.space.perturb(members[0], KICK)
        else:
            start = self.space.construct()
            start = better(start, members[0]) if members else start
        return Walk.start(start, self.budget)

    def paced(self, walk: Walk) -> Walk:
        """Give the walk the work that the run has for it, and the age at which it is as cool as it should be.

        After earlier cycles it starts only as warm as it has time to make up for.
        """
        effort, cooled = max(1, int(self.budget * (LAST_WALK_ENDS - self.walk_began))), self.time_used
        if self.space.anneals:
            skipped = (self.earlier_work / (self.earlier_work + effort)) ** REHEATING
            now, began, ends = map(self._second_at, (self.progress, self.walk_began, 1.0))
            quench = next_quench(now, began, ends)
            self.quench_depth = quench.depth_at(now) if quench else 0.0
            cooled = 1 - (1 - skipped) * (1 - cooled) * (1 - self.quench_depth)
            cooled = min(cooled, COLDEST) if self.quench_depth else cooled
        return walk._replace(effort=effort, age=min(effort - 1, int(cooled * effort)))

    def _second_at(self, progress: float) -> float:
        return (self.earlier_work + progress * self.budget) / self.space.pace

    def improve(self, walk: Walk) -> Walk:
        return self.space.improve_long(walk, self._share())

    def _share(self) -> Share:
        turn = int(self.progress * self.budget / (TURN_SECONDS * self.space.pace))
        return Share(self.progress, self.place, self.peers, turn, self.budget, self.quench_depth)

    def absorb(self, solution: Solution) -> None:
        self.has_walked, self.earlier_work = True, self.space.work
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
