"""An island: a fixed place in the topology that hosts one algorithm at a time."""

import time
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from islands.algorithm import EPOCH_SECONDS, Algorithm
from islands.migration import Migrant
from islands.registry import Recipe
from islands.searches.ledger import Earning, Ledger
from islands.searches.selector import Selector
from operators.capabilities import SeveralSearches
from operators.registry import space_type
from problems.problem import Problem, Solution

MEMORY = 2000  # How many solutions an island remembers having exchanged.
HANDOVER = 4  # How many elites an algorithm leaves to the next one on its island.


class Task(NamedTuple):
    """What to do in one epoch."""

    algorithm: str
    seconds: float | None  # None fixes the work in place of the time, which makes the epoch replayable.
    progress: float  # At its start.
    stride: float  # What it adds to the progress.
    horizon: float  # The seconds of search, nominal if replayable, in which progress goes from 0 to 1.
    goal: float  # An objective that ends it early.
    emigrants: int
    peers: int = 1  # The islands that search as one, this one included,
    place: int = 0  # and which of them it is.


class EpochResult(NamedTuple):
    """What an epoch brought."""

    best: Solution | None  # The island's, over all its epochs.
    found_after: float | None  # Seconds into this epoch at which `best` was found, if it was.
    bound: float | None
    emigrants: list[Solution]
    accepted: list[bool]  # For each migrant that came.
    work: int
    finished: bool
    diversity: float | None
    search: str = ""  # The local search that found `best` in this epoch, if the space has several.
    earnings: tuple[Earning, ...] = ()
    is_annealing: bool = False  # Whether an annealing was warm throughout.


class Island:
    """Advances an algorithm an epoch at a time, and keeps the state of those that it parks."""

    def __init__(self, problem: Problem, recipes: Mapping[str, Recipe], searches: list[str] | None = None) -> None:
        self.recipes, self.searches = recipes, searches
        self.space = space_type(problem)(problem, np.random.default_rng())
        self.space.prepare()
        self.first_bound = self.space.lower_bound()
        self.reset(0, 0)

    def reset(self, seed: int, index: int) -> None:
        """Become island `index` of a new run."""
        self.space.rng.bit_generator.state = np.random.default_rng([seed, index]).bit_generator.state
        self.space.work, self.space.proved = 0, None
        self.label = ""
        self.algorithm: Algorithm | None = None
        self.parked: dict[str, dict[str, Any]] = {}
        self.best: Solution | None = None
        self.exchanged: list[int] = []
        self.selector = self._new_selector()

    def _new_selector(self) -> Selector | None:
        return Selector(self.space, self.searches) if isinstance(self.space, SeveralSearches) else None

    def snapshot(self) -> dict[str, Any]:
        running = {self.label: self.algorithm.snapshot()} if self.algorithm else {}
        return {
            "rng": self.space.rng.bit_generator.state,
            "work": self.space.work,
            "label": self.label,
            "algorithms": self.parked | running,
            "best": self.best,
            "exchanged": np.array(self.exchanged, np.uint32),
            "selector": self.selector and self.selector.snapshot(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.selector = self._new_selector()
        if self.selector and state.get("selector"):
            self.selector.restore(state["selector"])
        self.parked, self.label = dict(state["algorithms"]), state["label"]
        self.algorithm = self._unpark(self.label, 0) if self.label else None
        self.space.rng.bit_generator.state, self.space.work = state["rng"], state["work"]
        self.best, self.exchanged = state["best"], state["exchanged"].tolist()

    def advance(
        self, task: Task, migrants: Sequence[Migrant] = (), interrupted: Callable[[], bool] = bool
    ) -> EpochResult:
        """Run one epoch, of at least one step."""
        began, work = time.monotonic(), self.space.work
        self.space.goal = max(task.goal, -np.inf if self.first_bound is None else self.first_bound)
        seconds = task.seconds
        self.space.overdue = lambda: seconds is not None and (interrupted() or time.monotonic() > began + seconds)
        algorithm = self._switch(task.algorithm, task.horizon * self.space.pace)
        algorithm.peers, algorithm.place = task.peers, task.place
        accepted = [self._welcome(algorithm, migrant) for migrant in migrants]
        share, found_after, search, ledger = 0.0, None, "", Ledger()
        if selector := self.selector:
            selector.ledger = ledger
        is_annealing = True
        while not algorithm.finished:
            before = self.space.work
            progress = min(1.0, task.progress + share * task.stride)
            solution = selector.step(algorithm, progress, self.best) if selector else algorithm.step(progress)
            self.space.work = max(self.space.work, before + 1 + self.space.slice // 1000)  # No step is free.
            is_annealing &= algorithm.is_annealing
            if solution is not None and (self.best is None or solution.cost < self.best.cost):
                search = ledger.credit(solution, self.best)
                self.best, found_after = solution, time.monotonic() - began
            if task.seconds is None:
                share = (self.space.work - work) / (self.space.pace * EPOCH_SECONDS)
            else:
                share = 1.0 if interrupted() else (time.monotonic() - began) / max(task.seconds, 1e-9)
            if share >= 1 or (self.best is not None and self.space.meets_goal(self.best)):
                break
        emigrants = self._emigrants(algorithm, task.emigrants)
        done, bound = self.space.work - work, self.space.proved or self.first_bound
        return EpochResult(
            self.best,
            found_after,
            bound,
            emigrants,
            accepted,
            done,
            algorithm.finished,
            algorithm.diversity(),
            search,
            tuple(ledger.earnings.values()),
            is_annealing,
        )

    def _switch(self, label: str, budget: float) -> Algorithm:
        outgoing = self.algorithm
        if outgoing is not None and label == self.label:
            outgoing.budget = budget
            return outgoing
        self.algorithm = incoming = self._unpark(label, budget)
        incoming.budget = budget
        if outgoing is not None:
            self.parked[self.label] = outgoing.snapshot()
            for elite in _ranked(outgoing.elites())[:HANDOVER]:
                incoming.receive(elite)
        self.label = label
        return incoming

    def _unpark(self, label: str, budget: float) -> Algorithm:
        recipe = self.recipes[label]
        algorithm = recipe.kind(self.space, recipe.params, budget)
        if label in self.parked:
            algorithm.restore(self.parked.pop(label))
        else:
            algorithm.start()
        return algorithm

    def _welcome(self, algorithm: Algorithm, migrant: Migrant) -> bool:
        solution = migrant.solution
        self.exchanged.append(_digest(solution))
        if self.best is None or solution.cost < self.best.cost:
            self.best = solution
        return bool(algorithm.hear(solution, migrant.place if migrant.algorithm == self.label else None))

    def _emigrants(self, algorithm: Algorithm, count: int) -> list[Solution]:
        """The best elites that this island has neither sent nor received yet."""
        known = set(self.exchanged)
        chosen: list[Solution] = []
        for elite in _ranked(algorithm.emigrants()) if count else []:
            if len(chosen) < count and (digest := _digest(elite)) not in known:
                known.add(digest)
                chosen.append(elite)
        self.exchanged = (self.exchanged + [_digest(elite) for elite in chosen])[-MEMORY:]
        return chosen


def _ranked(solutions: Sequence[Solution]) -> list[Solution]:
    return sorted(solutions, key=lambda solution: solution.cost)


def _digest(solution: Solution) -> int:
    return zlib.crc32(solution.vector.tobytes())
