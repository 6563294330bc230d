"""Putting together the gains that two searches have made in different stretches of one schedule."""

from collections.abc import Callable

import numpy as np

from operators import permutations
from problems.problem import Solution, better

CUTS = 12  # Places at which a splice is tried.


def splice(first: Solution, second: Solution, evaluate: Callable[[np.ndarray], Solution]) -> Solution:
    """Return the best schedule that begins as one of two and ends as the other, or else the better of the two.

    Both vectors must be in order of time. Any beginning of one, followed by the rest in the order of the other, is a
    valid schedule. But each gain has used up slack that the other may have counted on, so all must be timed again.
    """
    size = len(first.vector)
    best = better(first, second)
    for cut in range(1, CUTS):
        for early, late in ((first, second), (second, first)):
            child = evaluate(permutations.crossover(early.vector, late.vector, 0, cut * size // CUTS))
            best = child if child.cost < best.cost else best
    return best
