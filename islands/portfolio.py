"""The adaptive portfolio: which algorithm an island runs next."""

from dataclasses import dataclass, field

MEMORY = 0.7  # The weight of an algorithm's past in its merit.
FAVOUR = 0.2  # Added to the merit of the first algorithm, which is the best choice when nothing is known.
TRIAL_EVERY = 30  # Epochs, over all islands. A run that is shorter tries nothing.


@dataclass
class Portfolio:
    """Shares cores out by merit: a running mean of how often an algorithm's epoch has improved the run's best.

    Each core goes to the highest quotient of merit and cores held, as seats do under D'Hondt's method. Now and then
    an epoch goes on trial to whichever algorithm has waited longest, and it keeps its core for as long as it earns.
    """

    merit: dict[str, float]
    held: dict[str, int] = field(default_factory=dict)
    last_run: dict[str, int] = field(default_factory=dict)
    epochs: int = 0

    @classmethod
    def of(cls, algorithms: list[str]) -> "Portfolio":
        return cls(dict.fromkeys(algorithms, 0.0), dict.fromkeys(algorithms, 0), dict.fromkeys(algorithms, 0))

    def release(self, algorithm: str, earned: bool | None) -> None:
        """Take a core back after an epoch. `earned` is None if the epoch was lost."""
        self.held[algorithm] -= 1
        if earned is not None:
            self.merit[algorithm] = MEMORY * self.merit[algorithm] + (1 - MEMORY) * earned

    def assign(self) -> str:
        """Give a core out for an epoch."""
        self.epochs += 1
        favourite = next(iter(self.merit))
        if self.epochs % TRIAL_EVERY == 0:
            chosen = min(self.last_run, key=self.last_run.__getitem__)
        else:
            chosen = max(self.merit, key=lambda a: (self.merit[a] + FAVOUR * (a == favourite)) / (1 + self.held[a]))
        self.held[chosen] += 1
        self.last_run[chosen] = self.epochs
        return chosen
