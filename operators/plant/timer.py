"""Between a plant's solutions and the schedule that kernels work on."""

from collections.abc import Callable

import numpy as np

from operators.plant.construction import respect_jobs
from operators.plant.layout import layout_of
from operators.plant.schedule import load, new_schedule
from problems.plant.model import Plant
from problems.problem import Solution

CALL_WORK = 1500  # What the Python around a call costs, in operations retimed.


class Timer:
    """Owns the one schedule of a space, and tells `charge` what work it does."""

    def __init__(self, plant: Plant, charge: Callable[[int], None]) -> None:
        self.plant, self.charge = plant, charge
        self.operations = plant.size
        self.layout = layout_of(plant.numbered)
        self.schedule = new_schedule(plant.numbered)
        shortest = plant.numbered.shortest()
        self.mean_operation = float(shortest[shortest > 0].mean()) if shortest.any() else 1.0

    def evaluate(self, vector: np.ndarray) -> Solution:
        """Return the solution of a vector, and leave it in the schedule."""
        self.charge(CALL_WORK + 3 * self.operations)
        vector = np.array(vector, np.int32)
        load(self.layout, self.schedule, vector)
        return Solution(vector, self.plant.cost_of(self.schedule.nodes["done"][self.layout.jobs["last"]]))

    def assemble(self, modes: np.ndarray, keys: np.ndarray) -> Solution:
        """Return the solution in which the operations have some modes, and go by keys that their jobs allow."""
        self.charge(2 * self.operations)
        return self.evaluate(modes[self.sorted(keys)])

    def sorted(self, keys: np.ndarray) -> np.ndarray:
        """The operations by their keys. Among equals, each comes after those that it has to wait for."""
        ordered = self.layout.ordered
        return ordered[np.argsort(keys[ordered], kind="stable")].astype(np.int64)

    def repaired(self, keys: np.ndarray) -> np.ndarray:
        """Return keys that the jobs allow, by raising those that they do not."""
        keys = np.array(keys, np.float64)
        respect_jobs(self.layout, keys)
        return keys

    def loaded(self, field: str) -> np.ndarray:
        """A field of each operation's node."""
        return self.schedule.nodes[field][: self.operations].copy()

    def modes_and_ends(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        self.evaluate(solution.vector)
        return self.loaded("mode"), self.loaded("key")
