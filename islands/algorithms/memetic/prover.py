"""Raising the lower bound until it meets the best solution."""

from dataclasses import dataclass, field

import numpy as np

from operators.capabilities import Proofs
from problems.problem import Solution


@dataclass
class Prover:
    """Refutes ever higher objectives, in strides that double, since the last few refutations cost nearly all.

    Attributes
    ----------
    objective
        The one under attack, or else the last one refuted.
    cases
        What is left to refute of it.
    """

    objective: int = -1
    stride: int = 1
    cases: list[np.ndarray] = field(default_factory=list)
    work: int = 0

    def step(self, space: Proofs, best: Solution) -> Solution | None:
        """Spend a slice on proving that no solution reaches some target below `best`. Return one if it turns up."""
        if not self.cases or not space.goal <= self.objective < best.objective:
            self.objective = int(min(best.objective - 1, max(space.goal, self.objective + 1) + self.stride - 1))
            self.cases = space.cases()
        before = space.work
        found = space.refute(self.cases, self.objective)
        self.work += space.work - before
        if found is not None:
            self.cases, self.objective, self.stride = [], -1, 1
        elif not self.cases:
            self.stride *= 2
            space.raise_bound(self.objective + 1)
        return found
