"""Between a plant's solutions and the schedule that kernels work on."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from operators.jit import Index, kernel
from operators.plant.schedule.editing import load
from operators.plant.schedule.layout import Layout, layout_of
from operators.plant.schedule.nodes import new_schedule
from operators.plant.schedule.objective import objective_of
from problems.plant.model import Plant
from problems.plant.timing.components import connected
from problems.problem import Cost, Solution

CALL_WORK = 1500  # What the Python around a call costs, in operations retimed.
SETUP_SHARE = 0.4  # Of the operations, that need their setup. It was fitted on generated plants.


class Evaluator:
    """Times solutions in the one schedule that a space and its searches share. It tells `charge` what work it does."""

    def __init__(self, plant: Plant, charge: Callable[[int], None]) -> None:
        self.plant, self.charge = plant, charge
        self.operations = plant.size
        self.layout = layout_of(plant.numbered)
        self.schedule = new_schedule(plant.numbered)
        shortest = plant.numbered.shortest()
        self.mean_duration = float(shortest[shortest > 0].mean()) if shortest.any() else 1.0
        self.objective = objective_of(plant, self.mean_duration)
        self.held: Solution | None = None

    @property
    def relaxation(self) -> "Evaluator":
        """That of the same plant with crews, tools and materials in plenty."""
        return self

    @cached_property
    def setups(self) -> np.ndarray:
        """Each mode's usual setup, of the kinds that depend on the sequence."""
        numbered = self.plant.numbered
        listed = np.array([sum(table.values()) / max(1, len(table)) for table in numbered.changeovers])
        own = np.where(numbered.family >= 0, numbered.setup, 0)
        return np.maximum(listed[numbered.machine], own[numbered.operation])

    @property
    def usual_setups(self) -> np.ndarray:
        """What each operation spends on setups in a good plan, on average."""
        numbered = self.plant.numbered
        return SETUP_SHARE * self.setups[numbered.first_mode[:-1]] * (numbered.shortest() > 0)

    @cached_property
    def assemblies(self) -> np.ndarray:
        """Each job's assembly, counted from 0. A job that is part of none is one by itself."""
        parts = self.plant.numbered.parts
        labels = connected(len(parts), [(job, part) for job, own in enumerate(parts) for part in own])
        return np.unique(labels, return_inverse=True)[1]

    @cached_property
    def centres(self) -> np.ndarray:
        """Each operation's work centre."""
        numbered = self.plant.numbered
        return self.centre_of_machine[numbered.machine[numbered.first_mode[:-1]]]

    @cached_property
    def centre_of_machine(self) -> np.ndarray:
        return self.plant.numbered.work_centres()

    @cached_property
    def open_shares(self) -> np.ndarray:
        """The share of the time in which each machine is open."""
        return np.array([calendar.per_period / calendar.every for calendar in self.plant.numbered.calendars])

    @cached_property
    def capacities(self) -> np.ndarray:
        """Each work centre's open time for a tick of the wall clock."""
        return np.bincount(self.centre_of_machine, self.open_shares)

    @property
    def mean_setup(self) -> float:
        return float(self.setups.mean())

    def evaluate(self, vector: np.ndarray) -> Solution:
        """Return the solution of a vector, and leave it in the schedule."""
        self.charge(CALL_WORK + 3 * self.operations)
        vector = np.array(vector, np.int32)
        load(self.layout, self.schedule, vector)
        self.held = None
        return Solution(vector, self._loaded_cost(vector))

    def hold(self, solution: Solution) -> None:
        """Put a solution into the schedule, with `by_time` sorted, unless `read_out` has just returned it.

        So a large plant's search keeps its state between slices. Either way the schedule is the same and no work is
        charged, since a replay must not depend on when its islands were saved.
        """
        if solution is not self.held:
            load(self.layout, self.schedule, solution.vector)
            ops = self.layout.modes["op"][solution.vector]
            self.schedule.by_time[:] = ops[np.argsort(self.schedule.nodes["key"][ops], kind="stable")]

    def read_out(self) -> Solution:
        """Return the solution that a kernel has left in the schedule, with `by_time` sorted."""
        self.charge(CALL_WORK + self.operations // 2)
        vector = self.schedule.nodes["mode"][self.schedule.by_time]
        self.held = Solution(vector, self._loaded_cost(vector))
        return self.held

    def loaded_done(self) -> np.ndarray:
        """Return when each job is done, for the solution in the schedule."""
        return self.schedule.nodes["done"][self.layout.jobs["last"]]

    def _loaded_cost(self, vector: np.ndarray) -> Cost:
        nodes, pricing = self.schedule.nodes, self.plant.pricing
        setups = int(nodes["setup"].sum()) if "setup-time" in pricing.terms else 0
        return pricing.cost(vector, nodes["key"], self.loaded_done(), setups)

    def assemble(self, modes: np.ndarray, keys: np.ndarray) -> Solution:
        """Return the solution in which the operations have some modes, sorted by keys that respect precedence."""
        self.charge(2 * self.operations)
        return self.evaluate(modes[self.sorted(keys)])

    def sorted(self, keys: np.ndarray) -> np.ndarray:
        """Return the operations sorted by their keys. Among equals, each comes after those that it has to wait for."""
        ordered = self.layout.ordered
        return ordered[np.argsort(keys[ordered], kind="stable")].astype(np.int64)

    def repaired(self, keys: np.ndarray) -> np.ndarray:
        """Raise each operation's sort key to at least its predecessors', so that sorting respects precedence."""
        keys = np.array(keys, np.float64)
        respect_jobs(self.layout, keys)
        return keys

    def loaded(self, field: str) -> np.ndarray:
        """Return one field of each operation's node, for the solution in the schedule."""
        return self.schedule.nodes[field][: self.operations].copy()

    def modes_and_times(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """Return each operation's mode and the time that sorts it, its finish. The solution stays in the schedule."""
        self.evaluate(solution.vector)
        return self.loaded("mode"), self.loaded("key")


@kernel
def respect_jobs(layout: Layout, keys: np.ndarray) -> None:
    """Raise the keys of operations until none is below that of one which it comes after."""
    for op in layout.ordered:
        facts = layout.ops[Index(op)]
        job = layout.jobs[Index(facts.job)]
        if not facts.is_first:
            keys[op] = max(keys[op], keys[op - 1])
            continue
        for link in range(job.first_part, job.first_fed):
            keys[op] = max(keys[op], keys[layout.links[link]])
