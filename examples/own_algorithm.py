"""Your own algorithm on an island, beside ours and in Ray actors: python examples/own_algorithm.py"""

from dataclasses import dataclass
from typing import ClassVar

import skerry


@dataclass(frozen=True)
class Settings(skerry.Parameters):
    kick: int = skerry.parameter(20, "random moves between two local searches", low=1)


@skerry.register
class IteratedSearch(skerry.Algorithm):
    """Kick the best solution, search from there, and keep the outcome unless it is worse."""

    name = "iterated"
    presets: ClassVar = {"default": Settings()}

    def start(self):
        self.best = self.space.construct()
        self.walk = skerry.Walk.start(self.best, self.space.patience)

    def step(self, progress):
        if self.walk.done:
            self.receive(self.walk.best)
            self.walk = skerry.Walk.start(self.space.perturb(self.best, self.params.kick), self.space.patience)
        self.walk = self.space.improve(self.walk)
        return self.walk.best

    def elites(self):
        return [self.best]

    def receive(self, migrant):
        accepted = migrant.cost <= self.best.cost
        if accepted:
            self.best = migrant
        return accepted


if __name__ == "__main__":
    print(skerry.solve("ta21", islands="iterated,memetic", set={"iterated.kick": 30}, epochs=6, seed=1, backend="ray"))
