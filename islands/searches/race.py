"""The race with which an island opens: which local search gets furthest on this problem."""

from dataclasses import dataclass, field

from operators.capabilities import SeveralSearches
from operators.space import Walk
from problems.problem import Solution

ROUNDS = (0.0025, 0.01, 0.03)  # Each search's share of the budget, round by round,
FIELDS = (3, 2, 1)  # and the most that go on after it.
LONGEST_BUDGET = 60  # Seconds. It caps the race of a long run, which can still change its leader later.
FEWEST_PASSES = 30  # Over the problem, for a round to say anything.


@dataclass
class Race:
    """Successive halving: each search makes a whole walk from its own best, and the leaders then make longer ones.

    Only whole walks can be compared, since an annealing is poor until it has cooled.

    Attributes
    ----------
    start
        The objective from which all began.
    results
        The best solution of each search that is still in the race, or was dropped only in its last round.
    gains
        What its last walk took off its objective.
    efforts
        Of the rounds that are left, each with the number of searches that go on after it.
    waiting
        Those that have yet to walk in this round.
    """

    start: float
    results: dict[str, Solution]
    efforts: list[tuple[int, int]]
    waiting: list[str]
    gains: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, searches: list[str], start: Solution, efforts: list[tuple[int, int]]) -> "Race":
        return cls(start.objective, dict.fromkeys(searches, start), efforts, list(searches))

    @property
    def ranking(self) -> list[str]:
        return sorted(self.results, key=lambda search: self.results[search].cost)

    @property
    def finalists(self) -> list[str]:
        """The leader, and then those that have come at least half as far."""
        halfway = (self.start + self.results[self.ranking[0]].objective) / 2
        return [search for search in self.ranking if self.results[search].objective <= halfway]

    def next_walk(self) -> tuple[str, Walk]:
        search = self.waiting[0]
        return search, Walk.start(self.results[search], self.efforts[0][0])

    def record(self, search: str, solution: Solution) -> None:
        """Take the result of a walk. The race is over once nobody is `waiting`.

        The result of a search that is not in the race is a start for all that are.
        """
        if search not in self.results:
            self.start, self.results = solution.objective, dict.fromkeys(self.results, solution)
            self.waiting = self.waiting if len(self.waiting) > 1 else []
            return
        self.waiting.remove(search)
        self.gains[search], self.results[search] = self.results[search].objective - solution.objective, solution
        if self.waiting:
            return
        _, field_size = self.efforts.pop(0)
        leader, *others = self.ranking[:field_size]
        lead = self.results[leader].objective
        # One that is further behind than it has just gained will not catch up.
        rivals = [other for other in others if self.results[other].objective - self.gains[other] <= lead]
        if rivals and self.efforts:
            self.waiting = [search for search in self.results if search in (leader, *rivals)]
            self.results = {search: self.results[search] for search in self.waiting}


def can_race(space: SeveralSearches, budget: float) -> bool:
    """Whether a budget pays for at least the last round."""
    return ROUNDS[-1] * min(budget, LONGEST_BUDGET * space.pace) >= FEWEST_PASSES * space.problem_size


def race_efforts(space: SeveralSearches, searches: list[str], budget: float) -> list[tuple[int, int]]:
    """Return the `efforts` of the rounds that can say anything. On a small problem, its size limits them."""
    most = min(budget, LONGEST_BUDGET * space.pace, max(map(space.patience_of, searches)) / ROUNDS[-1])
    *early, last = ((int(share * most), field_size) for share, field_size in zip(ROUNDS, FIELDS, strict=True))
    return [*(entry for entry in early if entry[0] >= FEWEST_PASSES * space.problem_size), last]
