"""What each local search has done for an island in one epoch."""

from typing import NamedTuple

from problems.problem import Cost, Solution


class Earning(NamedTuple):
    search: str
    work: int
    gain: float  # What it took off the objective of the island's best.
    cost: Cost | None  # The lowest that it has found, if it has improved on anything.

    def added_to(self, other: "Earning | None") -> "Earning":
        if other is None:
            return self
        cost = min(filter(None, (self.cost, other.cost)), default=None)
        return Earning(self.search, self.work + other.work, self.gain + other.gain, cost)


class Ledger:
    def __init__(self) -> None:
        self.earnings: dict[str, Earning] = {}
        self.latest: tuple[str, Cost | None] = "", None

    def note(self, search: str, work: int, found: Cost | None) -> None:
        """Book a slice, and the cost of its walk's new best if it has one."""
        self.earnings[search] = Earning(search, work, 0.0, found).added_to(self.earnings.get(search))
        self.latest = search, found

    def credit(self, best: Solution, previous: Solution | None) -> str:
        """Book a new best of the island. Return the search that found it, or nothing if it was built otherwise."""
        search, cost = self.latest
        if cost != best.cost:
            return ""
        if previous is not None:
            gain = previous.objective - best.objective
            self.earnings[search] = Earning(search, 0, gain, cost).added_to(self.earnings[search])
        return search
