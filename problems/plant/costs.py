"""The parts of a plant's cost, by name."""

from typing import NamedTuple

from problems.problem import Cost


class PlantCost(NamedTuple):
    """Plans are ranked by their objective, and equals by their makespan."""

    objective: float
    makespan: float

    @classmethod
    def of(cls, cost: Cost) -> "PlantCost":
        """Name the parts of a solution's cost."""
        _, objective, *tie_break = cost
        return cls(objective, tie_break[0] if tie_break else objective)

    def as_cost(self, breaks_ties: bool) -> Cost:
        """Lay the parts out as a solution has them. The objective stands last too, since results look for it there."""
        return (0, self.objective, self.makespan, self.objective) if breaks_ties else (0, self.objective)
