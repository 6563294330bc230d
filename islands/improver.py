"""The loop that all built-in algorithms share: propose a solution, improve it, absorb it."""

from abc import abstractmethod

from islands.algorithm import Algorithm
from operators.space import Walk
from problems.problem import Solution

LAST_WALK_ENDS = 0.995  # The progress by which any walk is over.


class Improver(Algorithm):
    """An algorithm whose local searches may take many steps. The one under way is part of its state."""

    walk: Walk | None = None
    progress = walk_began = 0.0

    def step(self, progress: float) -> Solution:
        if self.begins_cycle(progress):
            self.new_cycle()
            self.walk = None
        self.progress = progress
        walk = self.walk or self.propose()
        if isinstance(walk, Solution):
            self.is_annealing = False
            self.absorb(walk)
            return walk
        if self.walk is None:
            self.walk_began = progress
        walk = self.improve(self.paced(walk))
        self.walk = None if walk.done else walk
        self.is_annealing = self.space.anneals and not walk.done
        if walk.done:
            self.absorb(walk.best)
        return walk.best

    def paced(self, walk: Walk) -> Walk:
        """Raise a walk's age to the share of its time that is used, so that it cools before the run ends."""
        due = int(walk.effort * (self.progress - self.walk_began) / max(1e-9, LAST_WALK_ENDS - self.walk_began))
        return walk._replace(age=max(walk.age, min(due, walk.effort - 1)))

    def is_between_walks(self, progress: float) -> bool:
        """Whether the next step, at this progress, begins with a proposal."""
        return self.walk is None or self.begins_cycle(progress)

    def begins_cycle(self, progress: float) -> bool:
        """Whether progress has gone back, as after a run's time is up and it is resumed, or in a run with no end."""
        return progress < self.progress - 0.5

    @abstractmethod
    def propose(self) -> Walk | Solution:
        """Return the next local search to run, or a solution that needs none."""

    def improve(self, walk: Walk) -> Walk:
        """Advance the local search under way by one slice."""
        return self.space.improve(walk)

    @abstractmethod
    def absorb(self, solution: Solution) -> None:
        """Take in what became of the last proposal."""

    def new_cycle(self) -> None:
        """Start afresh. A run with no end has begun its next cycle, so progress has gone back to 0."""
        self.start()
