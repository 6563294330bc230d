"""Bees. Veierland (2017): Solving Job Shop Scheduling Problem Using Bio-Inspired Algorithms, after Pham and others."""

from dataclasses import dataclass
from typing import ClassVar

from islands.parameters import parameter
from islands.published import AS_PUBLISHED, Published, TabuParameters, by_cost
from operators.capabilities import PreferenceLists
from operators.space import Walk
from problems.errors import InputError
from problems.problem import Solution

NORMAL_SHARE = 0.05  # Of a fast search, for a bee at a normal site.


@dataclass(frozen=True)
class BeesParameters(TabuParameters):
    scouts: int = parameter(6, "n: the number of sites", 1, 1000)
    sites: int = parameter(5, "m: the best sites, which are searched", 1, 1000)
    elite_sites: int = parameter(2, "e: the best of those, which get the strong search", 0, 1000)
    elite_bees: int = parameter(1, "nep: bees for each elite site", 1, 1000)
    normal_bees: int = parameter(1, "nsp: bees for each other searched site", 1, 1000)
    patch: int = parameter(
        40, "the most random moves by which a bee lands off an elite site in a fast search", 0, 10**5
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.elite_sites <= self.sites <= self.scouts:
            found = f"{self.elite_sites}, {self.sites} and {self.scouts}"
            raise InputError(f"elite_sites, sites and scouts must be in rising order, not {found}.")


class Bees(Published):
    """Scouts find sites. The best get a strong search, the next best a light one, and the rest are given up."""

    name = "bees"
    needs = (PreferenceLists,)
    presets: ClassVar = {
        "tuned": BeesParameters(effort=5.0),
        "paper": BeesParameters(iterations=5, scouts=10, sites=8, elite_sites=3, normal_bees=2, **AS_PUBLISHED),
    }

    def start(self) -> None:
        super().start()
        self.sites: list[Solution] = []  # This generation's, best first. None yet, so all bees scout.
        self.found: list[Solution] = []  # The next generation's.
        self.catch: list[Solution] = []  # What the bees at the current site have brought.

    def propose(self) -> Walk | Solution:
        rank = len(self.found)
        if not self._is_searched(rank):  # Steps 1 and 2c
            if self.params.start == "heuristic":
                return self.space.construct()
            return self.space.develop(self.space.preferences(self.rng.permutation(self.space.size)))
        site = self.sites[rank]
        if rank >= self.params.elite_sites:  # Step 2b
            return self.polish(site, NORMAL_SHARE) if self.fast else self.space.swap_at_border(site)
        if self.fast:  # Step 2a
            return self.polish(self.space.perturb(site, self.rng.integers(self.params.patch + 1)))
        return self.space.back_jump_search(site, self.params.back_jumps)

    def absorb(self, solution: Solution) -> None:
        self.note(solution)
        self.catch.append(solution)
        rank = len(self.found)
        if self._is_searched(rank):
            bees = self.params.elite_bees if rank < self.params.elite_sites else self.params.normal_bees
            if len(self.catch) < bees:
                return
            self.catch.append(self.sites[rank])  # It stays if its bees do worse.
        self.found, self.catch = [*self.found, min(self.catch, key=by_cost)], []
        if len(self.found) == self.params.scouts:
            searched = bool(self.sites)
            self.sites, self.found = sorted(self.found, key=by_cost), []
            if searched:
                self.end_iteration()

    def elites(self) -> list[Solution]:
        return super().elites() + self.sites[: self.params.elite_sites]

    def receive(self, migrant: Solution) -> bool:
        """Treat a migrant as a scout's find: it replaces the next scout, or the worst site if it is better."""
        self.note(migrant)
        if not self.sites and self.walk is None:
            self.absorb(migrant)
        elif self.sites and migrant.cost < self.sites[-1].cost:
            waiting = len(self.found) + 1  # The sites that no bee has flown to yet.
            if waiting < len(self.sites):
                self.sites[waiting:] = sorted([migrant, *self.sites[waiting:-1]], key=by_cost)
            else:
                self.found = sorted([migrant, *self.found], key=by_cost)[:-1]
        else:
            return False
        return True

    def _is_searched(self, rank: int) -> bool:
        return rank < min(len(self.sites), self.params.sites)
