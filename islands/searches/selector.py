"""Which local search an island gives its work to."""

from statistics import median_low
from typing import Any

from islands.algorithm import Algorithm
from islands.searches.ledger import Ledger
from islands.searches.race import Race, can_race, race_efforts
from operators.capabilities import SeveralSearches
from operators.space import Walk
from problems.problem import Cost, Solution, better

PREPARATION = 0.3  # The most of the budget that goes to a start for the race.
RECENT = 9  # The leader's last walks, with whose median a rival's walk is compared.
MEMORY = 0.8  # The weight of a rival's past in its merit.
LEAST_TRIALS, TAKEOVER = 0.03, 0.6  # A rival's chance of a walk while it has no merit, and the merit at which it leads.
LEAST_POLISH, FIRST_POLISH, MOST_POLISH = 0.004, 0.015, 0.25  # A polisher's share of the work.
POLISH_GROWTH = 3  # Its factor after a gain. It falls by the root of that after a polish in vain.
LONGEST_POLISH = 0.015  # Of the budget.
COOL_PART = 0.35  # The last part of a cooling, which is all that a polish goes through.


class Selector:
    """Steps an algorithm, and gives each search work by what it is measured to gain.

    A `Race` finds the *leader*, which then makes the algorithm's walks. Its *rivals* make a few of those, and more the
    more often theirs end better, until they lead. *Polishers* take up the best results, for a share of the work that
    follows their success, and have the last moments of the run.

    Attributes
    ----------
    merits
        By rival: a running mean of how often its walk beat the leader's median.
    shares, credits
        By polisher: its share of the work, and the work that it is owed.
    unpolished
        The best result of the algorithm's walks since the last polish.
    race_gain
        What the leader gained in its last round. A polish that gains more counts double.
    walk, walker, began_at, allowance
        A walk of the race or of a polisher, its search, its first objective, and the most work that it has left.
    closing
        The share of the run that is kept for the polishers at its end.
    """

    def __init__(self, space: SeveralSearches, pinned: list[str] | None) -> None:
        self.space, self.pinned = space, pinned
        self.ledger = Ledger()
        space.on_slice = self._on_slice
        self.leader = self.chosen = (pinned or space.searches)[0]
        self.has_raced = False
        self.race: Race | None = None
        self.merits: dict[str, float] = {}
        self.recent: list[Cost] = []
        self.shares: dict[str, float] = {}
        self.credits: dict[str, float] = {}
        self.unpolished: Solution | None = None
        self.walk: Walk | None = None
        self.walker, self.allowance = "", 0
        self.began_at = self.race_gain = 0.0
        self.closing = 0.0
        space.lead(self.leader)

    def snapshot(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name not in ("space", "pinned", "ledger")}
        return state | {"race": self.race and vars(self.race)}

    def restore(self, state: dict[str, Any]) -> None:
        vars(self).update(state | {"race": state["race"] and Race(**state["race"])})
        self.space.lead(self.leader)

    def step(self, algorithm: Algorithm, progress: float, best: Solution | None) -> Solution | None:
        """Do a little work, the algorithm's or its own, and return the best solution met. `best` is the island's."""
        self.space.search = self.chosen
        if not algorithm.selects_searches:
            return algorithm.step(progress)
        opens = not self.has_raced and can_race(self.space, algorithm.budget)
        if opens and (start := self._open(algorithm.budget, best)):
            return start
        if self.walk is None and best is not None:
            self._begin_walk(algorithm.budget, progress, best)
        if self.walk is None:
            return algorithm.step(min(1.0, progress / (1 - self.closing)))
        return self._advance(self.walk, algorithm, progress)

    def _open(self, budget: float, best: Solution | None) -> Solution | None:
        """Begin the race, if there is more than one search to try, and return its start."""
        self.has_raced = True
        searches = self.pinned or [search for search in self.space.searches if self.space.is_promising(search)]
        if len(searches) == 1:
            return None
        start = self.space.construct()
        start = better(start, best or start)
        entrants = [search for search in searches if not self.space.prepares(search)]
        self.race = Race.of(entrants, start, race_efforts(self.space, entrants, budget))
        for search in filter(self.space.prepares, searches):
            self._take(search, Walk.start(start, min(self.space.patience_of(search), PREPARATION * budget)))
        self.shares = {search: FIRST_POLISH for search in searches if self.space.polishes(search)}
        return start

    def _begin_walk(self, budget: float, progress: float, best: Solution) -> None:
        """Begin a walk of its own, if one is due."""
        if self.race:
            self._take(*self.race.next_walk())
        elif self.credits and progress > 1 - self.closing:
            effort = max(self.space.slice / 4, (1 - progress) * budget / (1 + len(self.credits)))
            self._polish(max(self.credits, key=self.credits.__getitem__), best, effort)
        elif self.unpolished:
            for search, credit in self.credits.items():
                if credit >= 0:
                    self._polish(search, self.unpolished, min(self.space.patience_of(search), LONGEST_POLISH * budget))
                    break

    def _polish(self, search: str, solution: Solution, work: float) -> None:
        walk = Walk.start(solution, work / COOL_PART)
        self._take(search, walk._replace(age=int((1 - COOL_PART) * walk.effort)))
        self.credits[search] -= work

    def _take(self, search: str, walk: Walk) -> None:
        self.walk, self.walker, self.began_at = walk, search, walk.best.objective
        self.allowance = walk.effort - walk.age

    def _advance(self, walk: Walk, algorithm: Algorithm, progress: float) -> Solution:
        """Advance its own walk, and hand what comes of it to the algorithm."""
        self.space.search, work = self.walker, self.space.work
        # A tabu search is done only when it stalls, so its patience is cut down to what is left.
        self.walk = walk = self.space.improve(walk._replace(age=max(walk.age, walk.effort - self.allowance)))
        self.allowance -= self.space.work - work
        if not walk.done and self.allowance > 0:
            return walk.best
        self.walk = None
        if self.race:
            self.race.record(self.walker, walk.best)
            if not self.race.waiting:
                self._end_race(self.race, algorithm)
        else:
            self._end_polish(walk.best, algorithm, progress)
        return walk.best

    def _end_race(self, race: Race, algorithm: Algorithm) -> None:
        leader, *rivals = race.finalists
        self.race, self.merits, self.unpolished = None, dict.fromkeys(rivals, 0.0), race.results[leader]
        self.race_gain = race.gains.get(leader, 0.0)
        self._lead(leader)
        algorithm.receive(race.results[leader])

    def _lead(self, search: str) -> None:
        self.leader = self.chosen = search
        self.space.lead(search)
        self.recent, self.credits = [], {polisher: 0.0 for polisher in self.shares if polisher != search}
        self.closing = sum(self.shares[polisher] for polisher in self.credits)

    def _end_polish(self, polished: Solution, algorithm: Algorithm, progress: float) -> None:
        gain = self.began_at - polished.objective
        factor = POLISH_GROWTH ** (2 if gain > self.race_gain else 1 if gain > 0 else -0.5)
        self.shares[self.walker] = min(MOST_POLISH, max(LEAST_POLISH, factor * self.shares[self.walker]))
        if progress < 1 - 2 * MOST_POLISH:
            self.closing = min(MOST_POLISH, sum(self.shares[polisher] for polisher in self.credits))
        self.unpolished = polished if max(self.credits.values()) >= 0 else None
        algorithm.receive(polished)

    def _on_slice(self, search: str, work: int, walk: Walk, has_improved: bool) -> None:
        self.ledger.note(search, work, walk.best.cost if has_improved else None)
        if self.walk is not None:
            return
        for polisher in self.credits:
            self.credits[polisher] = min(0.0, self.credits[polisher] + self.shares[polisher] * work)
        if walk.done:
            self.unpolished = better(walk.best, self.unpolished or walk.best)
            self._judge(walk.best.cost)
            self._choose()

    def _judge(self, cost: Cost) -> None:
        """Take the result of one of the algorithm's walks into the merit of the search that made it."""
        if self.chosen == self.leader:
            self.recent = [*self.recent, cost][-RECENT:]
            return
        merit = MEMORY * self.merits[self.chosen] + (1 - MEMORY) * (cost < median_low(self.recent))
        self.merits[self.chosen] = merit
        if merit > TAKEOVER:
            self.merits[self.leader] = 1 - self.merits.pop(self.chosen)
            self._lead(self.chosen)

    def _choose(self) -> None:
        """Choose the search for the algorithm's next walk."""
        self.chosen = self.leader
        for rival, merit in self.merits.items() if self.recent else ():
            if self.space.rng.random() < LEAST_TRIALS + merit:
                self.chosen = rival
