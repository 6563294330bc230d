"""A steady-state memetic algorithm whose members keep their distance."""

from islands.algorithm import EPOCH_SECONDS
from islands.algorithms.memetic.method import KICK, Method
from operators.space import Walk
from problems.problem import Solution

GROWTH = 0.55  # Population size = GROWTH * sqrt(local searches in the budget). Fitted on the job shop suite.
AMPLE_SIZE = 30  # Beyond this size, further work goes to longer local searches as well as to more members.
LARGEST_SIZE = 100
MOST_OFFSPRING = 64  # Of all peers in one epoch. They cannot build on each other, so more would add little.
FEWEST_GENERATIONS = 12  # Local searches that an island is to have time for, however many peers it has.
HALFWAY = 0.5  # The progress at which a copy of the population is set aside for the next cycle.


class Evolution(Method):
    """Builds first members, the *founders*, and then breeds: two members are blended and the child is improved.

    Members must keep a distance that shrinks to nothing as time runs out, so the search explores for as long as it
    can afford to and converges just in time. Peers each hold a copy of one population, which all their children
    compete for, so more islands mean more generations.

    Attributes
    ----------
    founders, founding_work
        The local searches that have filled the population, and their work. They show what one search costs.
    depth
        How many times longer than a founder's the local search of a child is.
    spread
        The mean distance between members when the population first filled. None until then.
    reserve
        The population as it was halfway, good but not yet converged.
    carried_over
        The last cycle's reserve, which joins the population once this cycle's founders have filled it.
    """

    name = "evolution"
    reserve: tuple[Solution, ...] = ()
    carried_over: tuple[Solution, ...] = ()

    def start(self) -> None:
        super().start()
        self.size = self.params.size or 1  # Until the first local search has shown what one costs.
        self.founders, self.founding_work, self.depth = 0, 0, 1.0
        self.spread: float | None = None

    def new_cycle(self) -> None:
        super().new_cycle()
        self.carried_over, self.reserve = self.reserve, ()

    @property
    def is_founding(self) -> bool:
        return self.spread is None

    def step(self, progress: float) -> Solution:
        if self.progress < HALFWAY <= progress and self.size > 1:
            self.reserve = tuple(self.population.members)
        return super().step(progress)

    def propose(self) -> Walk:
        effort, members = self.params.effort * self.space.patience, self.population.members
        if self.is_founding:
            return Walk.start(self.space.construct(), effort)
        if len(members) == 1:
            return Walk.start(self.space.perturb(members[0], KICK), effort * self.depth)
        mother, father = self.rng.choice(len(members), 2, replace=False)
        return Walk.start(self.space.blend(members[mother], members[father]), effort * self.depth)

    def improve(self, walk: Walk) -> Walk:
        before = self.space.work
        walk = self.space.improve(walk)
        if self.is_founding:
            self.founding_work += self.space.work - before
        return walk

    def absorb(self, solution: Solution) -> None:
        self.founders += self.is_founding
        if not self.params.size:
            self._fit_to_budget()
        self.admit(solution)
        if self.is_founding and len(self.population) >= self.size:
            self.size, self.spread = len(self.population), self.population.spread()
            for member in self.carried_over:
                self.admit(member)
            self.carried_over = ()

    def _fit_to_budget(self) -> None:
        """Set the population's size and the depth of its local searches.

        The more local searches all peers together can pay for, the more members they can bring to converge.
        """
        search_cost = max(1, self.founding_work) / self.founders
        searches = self.budget / search_cost
        wanted = GROWTH * (self.peers * searches) ** 0.5
        offspring = self.peers * EPOCH_SECONDS * self.space.pace / search_cost if self.peers > 1 else 0
        self.depth = max(1.0, wanted / AMPLE_SIZE, min(offspring / MOST_OFFSPRING, searches / FEWEST_GENERATIONS))
        if self.is_founding:
            self.size = max(1, min(LARGEST_SIZE, round(wanted / self.depth**0.5)))

    def admit(self, solution: Solution) -> bool:
        spacing = max(1.0, self.params.spacing * (self.spread or 0) * (1 - self.progress))
        return self.population.admit(solution, self.size, spacing)

    def elites(self) -> list[Solution]:
        return self.population.members + ([self.walk.best] if self.walk and self.is_founding else [])

    def emigrants(self) -> list[Solution]:
        """Return the elites that may leave now.

        An island without peers sends none early in the run, since islands that mix from the start settle in one valley.
        Peers always send, since their shared population keeps its members apart.
        """
        is_silent = self.peers == 1 and self.size > 1 and self.progress < self.params.alone
        return [] if is_silent else self.elites()

    def diversity(self) -> float:
        return min(1.0, self.population.spread() / self.spread) if self.spread else 1.0
