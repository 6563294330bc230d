"""PSO. Veierland (2017): Solving Job Shop Scheduling Problem Using Bio-Inspired Algorithms, after Sha and Hsu."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from islands.parameters import parameter
from islands.published import AS_PUBLISHED, Published, PublishedParameters
from operators import permutations
from operators.capabilities import PreferenceLists
from operators.chance import seed_from
from operators.space import Walk
from problems.errors import InputError
from problems.problem import Solution


@dataclass(frozen=True)
class PsoParameters(PublishedParameters):
    swarm: int = parameter(8, "the number of particles", 1, 1000)
    c1: float = parameter(0.5, "the chance that an operation moves to its place in pbest", 0, 1)
    c2: float = parameter(0.3, "the chance that it moves to its place in gbest", 0, 1)
    w: float = parameter(0.5, "the chance that a velocity is not reset", 0, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.c1 + self.c2 > 1:
            raise InputError(f"c1 + c2 must be at most 1, not {self.c1} + {self.c2}.")


class Pso(Published):
    """Particles are preference lists, whose entries are swapped towards where good schedules have them."""

    name = "pso"
    needs = (PreferenceLists,)
    presets: ClassVar = {
        "tuned": PsoParameters(w=0.1),
        "paper": PsoParameters(iterations=150, swarm=100, **AS_PUBLISHED),
    }

    def start(self) -> None:
        super().start()  # `best` is gbest.
        self.positions = np.zeros((self.params.swarm, self.space.size), np.int32)
        self.velocities = np.zeros(self.positions.shape, np.bool_)
        self.pbests: list[Solution] = []
        self.particle = 0

    def propose(self) -> Walk | Solution:
        if len(self.pbests) < self.params.swarm:
            return self._first_schedule()
        position, velocity = self.positions[self.particle], self.velocities[self.particle]
        guides = self.space.places(self.pbests[self.particle]), self.space.places(self.best)
        chances = self.params.c1, self.params.c2, self.params.w
        seed = seed_from(self.rng)
        permutations.attract(position, velocity, guides, self.space.list_bounds, chances, seed)  # Step 3a
        schedule = self.space.develop(position)  # Step 3b
        if self.fast:
            return self.polish(schedule)
        moved = self.space.swap_at_border(schedule)  # For better or worse: it is the swarm's only mutation.
        position[:] = self._lists(moved)
        velocity[position[position != self._lists(schedule)]] = True  # The two that were swapped hold their places.
        return moved

    def absorb(self, solution: Solution) -> None:
        if len(self.pbests) < self.params.swarm:  # Step 2
            self.pbests.append(solution)
            self.note(solution)
            return
        self._diversify(solution)
        self.particle = (self.particle + 1) % self.params.swarm
        if self.particle == 0:
            self.end_iteration()

    def elites(self) -> list[Solution]:
        return super().elites() + self.pbests

    def receive(self, migrant: Solution) -> bool:
        if len(self.pbests) == self.params.swarm:
            return self._diversify(migrant)
        self.positions[len(self.pbests)] = self._lists(migrant)
        self.absorb(migrant)
        return True

    def _lists(self, solution: Solution | None) -> np.ndarray:
        return self.space.preferences(self.space.sequence(solution))

    def _first_schedule(self) -> Walk | Solution:
        """Build a particle's first schedule (step 1)."""
        if self.params.start == "heuristic":
            schedule = self.space.construct()
        else:
            schedule = self.space.develop(self.space.preferences(self.rng.permutation(self.space.size)))
        self.positions[len(self.pbests)] = self._lists(schedule)
        return self.polish(schedule) if self.fast else schedule

    def _diversify(self, schedule: Solution) -> bool:
        """The three rules that keep the makespans of pbests and gbest apart. Return whether the schedule was kept."""
        costs, gbest = [pbest.cost for pbest in self.pbests], self.best
        assert gbest is not None
        worst = costs.index(max(costs))
        if self.note(schedule):
            if schedule.cost < gbest.cost:  # Rule 1
                self.pbests[worst] = gbest
        elif schedule.cost in costs:  # Rule 2
            self.pbests[costs.index(schedule.cost)] = schedule
        elif schedule.cost < costs[worst]:  # Rule 3
            self.pbests[worst] = schedule
        else:
            return False
        return True
