"""The adaptive portfolio: which algorithm an island runs next."""

from dataclasses import dataclass, field

MEMORY = 0.7  # The weight of an algorithm's past in its merit.
FAVOUR = 0.2  # Added to the merit of the first algorithm, which is the best choice when nothing is known.
ADOPTION = 0.3  # What a migrant that all other islands take in is worth, beside an improvement of the run's best.
TRIAL_EVERY = 30  # Epochs, over all islands. A run that is shorter tries nothing.
LONGEST_PAUSE = 8  # How many times rarer trials become while they bring nothing.


@dataclass
class Portfolio:
    """Shares cores out by merit: a running mean of what an algorithm's epochs have brought.

    That is improvements of the run's best and, since those become rare, migrants that the first algorithm took in.
    Each core goes to the highest quotient of merit and cores held, as seats do under D'Hondt's method. Now and then
    an epoch goes on trial to whichever algorithm has waited longest, and it keeps its core for as long as it earns.
    """

    merit: dict[str, float]
    held: dict[str, int] = field(default_factory=dict)
    last_run: dict[str, int] = field(default_factory=dict)
    epochs: int = 0
    vain_trials: int = 0  # Since any but the favourite has improved the run's best.

    @classmethod
    def of(cls, algorithms: list[str]) -> "Portfolio":
        return cls(dict.fromkeys(algorithms, 0.0), dict.fromkeys(algorithms, 0), dict.fromkeys(algorithms, 0))

    @property
    def favourite(self) -> str:
        return next(iter(self.merit))

    def release(self, algorithm: str, earned: bool | None) -> None:
        """Take a core back after an epoch. `earned` is None if the epoch was lost."""
        self.held[algorithm] -= 1
        if earned is not None:
            self.merit[algorithm] = MEMORY * self.merit[algorithm] + (1 - MEMORY) * earned
        if earned and algorithm != self.favourite:
            self.vain_trials = 0

    def credit(self, algorithm: str, share: float) -> None:
        """Note that a share of the islands has taken in a migrant of an algorithm."""
        if algorithm in self.merit:
            self.merit[algorithm] = min(1.0, self.merit[algorithm] + (1 - MEMORY) * ADOPTION * share)

    def assign(self, may_try: bool = True) -> str:
        """Give a core out for an epoch. One that is amid an annealing may not be tried on: anything cold beats that."""
        self.epochs += 1
        pause = min(LONGEST_PAUSE, 1 + self.vain_trials // max(1, len(self.merit) - 1))
        if may_try and self.epochs % (TRIAL_EVERY * pause) == 0:
            self.vain_trials += 1
            chosen = min(self.last_run, key=self.last_run.__getitem__)
        else:
            chosen = max(self.merit, key=self._quotient)
        self.held[chosen] += 1
        self.last_run[chosen] = self.epochs
        return chosen

    def _quotient(self, algorithm: str) -> float:
        favour = FAVOUR if algorithm == self.favourite else 0.0
        return (self.merit[algorithm] + favour) / (1 + self.held[algorithm])
