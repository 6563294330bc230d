"""One local search that lasts the whole run, and that all peers take together."""

from islands.algorithms.memetic.coolings import stage_at
from islands.algorithms.memetic.method import KICK, Method
from islands.improver import LAST_WALK_ENDS
from operators.space import Share, Walk
from problems.problem import Solution, better

TURN_SECONDS = 1  # How long peers keep to their parts of a solution.
NEW_COOLING = 0.5  # The fall in `cooling_used` that shows that another has begun.


class Trajectory(Method):
    """Anneals or searches once, for the whole budget. On a large problem that beats a few short searches.

    Its population has one place, for the best solution outside the walk.

    Attributes
    ----------
    cooling_used, cooling_work, is_final
        The walk's `Stage`. A search that does not anneal has one cooling, which is the run.
    """

    name = "trajectory"
    cooling_used = cooling_work = 0.0
    is_final = True

    def start(self) -> None:
        super().start()
        self.has_walked = False

    def step(self, progress: float) -> Solution:
        used = self.cooling_used
        solution = super().step(progress)
        self.is_annealing &= self.cooling_used >= used - NEW_COOLING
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
        """Give the walk the work of its cooling as its effort, and the age at which it is as cool as it should be."""
        now, began, ends = map(self._second_at, (self.progress, self.walk_began, LAST_WALK_ENDS))
        anneals = self.space.anneals
        stage = stage_at(now, began, ends, anneals and self.earlier_work > 0, anneals and self.params.anytime)
        if anneals and stage.used < self.cooling_used - NEW_COOLING:
            walk = Walk.start(walk.best, 1)
        effort = max(1, int(stage.length * self.space.pace))
        self.cooling_used, self.cooling_work, self.is_final = stage.used, effort, stage.is_final
        return walk._replace(effort=effort, age=min(effort - 1, int(stage.cooled * effort)))

    def _second_at(self, progress: float) -> float:
        return (self.earlier_work + progress * self.budget) / self.space.pace

    def improve(self, walk: Walk) -> Walk:
        walk = self.space.improve_long(walk, self._share())
        may_end = self.is_final or self.space.meets_goal(walk.best)
        return walk if may_end else walk._replace(age=min(walk.age, walk.effort - 1))

    def _share(self) -> Share:
        turn = int(self.progress * self.budget / (TURN_SECONDS * self.space.pace))
        return Share(self.cooling_used, self.place, self.peers, turn, self.cooling_work)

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
