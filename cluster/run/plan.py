"""Everything that a run is to do, settled before it begins."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from cluster.run.cores import usable_cores
from cluster.run.messages import Best
from cluster.run.settings import Settings
from islands import registry
from islands.algorithm import EPOCH_SECONDS
from islands.migration import Migration
from islands.registry import Recipe
from operators.capabilities import SeveralSearches
from operators.registry import space_type
from operators.space import Space
from problems.errors import InputError, unknown
from problems.problem import Problem

DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class Plan:
    """A problem, its settings and what follows from them.

    Attributes
    ----------
    recipes
        The algorithms that may run, by label.
    began
        The second on the run's clock from which the time limit counts: not zero if the run was resumed.
    start
        A solution that every island is given first.
    """

    problem: Problem
    settings: Settings
    recipes: dict[str, Recipe]
    migration: Migration
    began: float = 0.0
    start: Best | None = None

    @property
    def replayable(self) -> bool:
        return self.settings.epochs is not None

    @cached_property
    def impossibility(self) -> str | None:
        return self.problem.impossibility()

    @property
    def cores(self) -> int | None:
        """The most cores to use, or None for all that a cluster has."""
        cores = self.settings.cores or (None if self.settings.address else usable_cores())
        pinned = self.settings.islands
        return min(cores or len(pinned), len(pinned)) if pinned else cores

    @property
    def time_limit(self) -> float:
        """The second on the run's clock at which the result is due."""
        seconds = self.settings.time if self.settings.has_stop_rule else DEFAULT_SECONDS
        return inf if seconds in (None, "none") else self.began + seconds

    @property
    def expected_seconds(self) -> float | None:
        """The longest that the run should take, if that is known."""
        seconds, pinned = self.time_limit - self.began, self.settings.islands
        if self.settings.epochs:
            seconds = min(
                seconds, self.settings.epochs * EPOCH_SECONDS * (len(pinned) / (self.cores or 1) if pinned else 1)
            )
        return None if seconds == inf else seconds

    @property
    def deadline(self) -> float:
        """The second at which the search ends."""
        return self.time_limit - self.problem.reporting_seconds

    @property
    def patience(self) -> float:
        """The seconds without improvement that end the run.

        With no stop rule given, a small problem has plainly converged by then: a 6 x 6 shop after 0.6 s.
        """
        if self.settings.has_stop_rule:
            return self.settings.stall or inf
        return self.settling_seconds

    @property
    def settling_seconds(self) -> float:
        """The seconds without improvement after which a search has plainly converged."""
        return max(0.5, self.problem.size**2 / self.problem.settling)

    @property
    def target(self) -> float:
        """The target in the search's units."""
        return -inf if self.settings.target is None else self.problem.in_search_units(self.settings.target)


def make_plan(problem: Problem, settings: Settings) -> Plan:
    """Check the settings against the problem and the algorithms."""
    changes = settings.changes
    try:
        migration = Migration().updated(changes.pop("migration", {}))
    except InputError as error:
        raise InputError(f"migration: {error}") from None
    labels = dict.fromkeys(settings.islands or registry.BUILT_IN)
    recipes = {label: registry.recipe(label, changes) for label in labels}
    running = {recipe.kind.name for recipe in recipes.values()}
    for name in changes.keys() - running:
        if name not in registry.names():
            raise unknown("algorithm", name, [*registry.names(), "migration"])
        raise InputError(f"A parameter of {name} is set, but no island runs {name}.")
    space = space_type(problem)(problem, np.random.default_rng(0))
    for search in settings.search or ():
        _refuse_unusable(search, space, problem)
    for label, (kind, params) in list(recipes.items()):
        if reason := kind.refusal(space, params):
            if settings.islands or kind.name in changes:
                raise InputError(f"{label} cannot solve {problem.name}: it {reason}.")
            del recipes[label]
    return Plan(problem, settings, recipes, migration)


def _refuse_unusable(search: str, space: Space, problem: Problem) -> None:
    if not isinstance(space, SeveralSearches):
        raise InputError(
            f"{problem.name} has only one local search, so none can be pinned. Plants have several, unless they are "
            "plain job shops."
        )
    if search not in space.searches:
        able = ", ".join(space.searches)
        raise InputError(f"The search {search} {space.objection_to(search)}. These can take {problem.name}: {able}.")
