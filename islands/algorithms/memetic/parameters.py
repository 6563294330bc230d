"""The parameters of `memetic`."""

from dataclasses import dataclass

from islands.parameters import Parameters, parameter


@dataclass(frozen=True)
class MemeticParameters(Parameters):
    size: int = parameter(0, "members of the population; 0 fits it to the problem and the time", 0, 500)
    effort: float = parameter(1.0, "multiplies the default length of each local search", 0.001, 1e6)
    spacing: float = parameter(0.5, "first least distance between members, as a share of their mean distance", 0, 2)
    alone: float = parameter(0.6, "outside the pool topology, the share of the run before it sends migrants", 0, 1)
    proof: float = parameter(1.0, "multiplies the default share of work on proving a lower bound", 0, 1000)
    anytime: bool = parameter(True, "cool a long annealing several times, so that an early stop gets a good result")
