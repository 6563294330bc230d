"""What each local search has done for an island in one epoch."""

from typing import NamedTuple

from problems.problem import Cost, Solution


class Earning(NamedTuple):
    search: str
    work: int
    gain: float  # What it took off the objective of the island's best.
    cost: Cost  # The lowest that its walks stood at.

    def added_to(self, other: "Earning | None") -> "Earning":
        if other is None:
            return self
        return Earning(self.search, self.work + other.work, self.gain + other.gain, min(self.cost, other.cost))


class Ledger:
    def __init__(self) -> None:
        self.earnings: dict[str, Earning] = {}
        self.latest: tuple[str, Cost] = "", ()

    def note(self, search: str, work: int, best: Solution) -> None:
        """Book a slice."""
        self.earnings[search] = Earning(search, work, 0.0, best.cost).added_to(self.earnings.get(search))
        self.latest = search, best.cost

    def credit(self, best: Solution, previous: Solution | None) -> str:
        """Book a new best of the island. Return the search that found it, or nothing if it was built otherwise."""
        search, cost = self.latest
        if cost != best.cost:
            return ""
        if previous is not None:
            gain = previous.objective - best.objective
            self.earnings[search] = Earning(search, 0, gain, cost).added_to(self.earnings[search])
        return search
