"""The cooling schedule of every annealing."""

from typing import NamedTuple, TypeVar

import numpy as np

from operators.jit import inline

Progress = TypeVar("Progress", float, np.ndarray)


class Cooling(NamedTuple):
    """A temperature that falls from `first` to `last` while progress goes from 0 to 1."""

    first: float
    last: float

    def at(self, progress: Progress) -> Progress:
        """Return the temperature on the geometric schedule, where it falls by equal factors."""
        return self.first * (self.last / self.first) ** progress

    def linearly_at(self, progress: float) -> float:
        """Return the temperature where it falls by equal steps, and so stays high for longer."""
        return self.first + progress * (self.last - self.first)

    def between(self, begin: float, end: float) -> "Cooling":
        """Return the part of the geometric schedule from one progress to another, as for one slice of a walk."""
        return Cooling(self.at(min(1.0, begin)), self.at(min(1.0, end)))

    def scaled(self, unit: float) -> "Cooling":
        """Convert temperatures that are given in some unit of cost, such as a mean duration."""
        return Cooling(unit * self.first, unit * self.last)


@inline
def cooling_factor(cooling: Cooling, steps: int) -> float:
    """Return what a kernel multiplies its temperature by, to get from the first to the last in so many steps."""
    return (cooling.last / cooling.first) ** (1 / steps)
