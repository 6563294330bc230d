"""What travels between islands, how much and how often."""

from dataclasses import dataclass
from typing import NamedTuple

from islands.parameters import Parameters, parameter
from problems.problem import Solution


class Migrant(NamedTuple):
    """A solution with the island and the algorithm that it comes from."""

    solution: Solution
    island: int
    algorithm: str
    place: int | None = None  # That island's among its peers, if the solution was sent to them.


@dataclass(frozen=True)
class Migration(Parameters):
    interval: int = parameter(1, "epochs from one sending to the next", low=1)
    size: int = parameter(6, "the most elites sent at a time; none is sent twice", 0, 1000)
