"""What a local search for plants is."""

from abc import ABC, abstractmethod
from typing import ClassVar

from operators.capabilities import SeveralSearches
from operators.plant.schedule.evaluator import Evaluator
from operators.space import Space, Walk
from problems.plant.model import Plant
from problems.problem import Solution, better

# Those that `schedule.timing` holds: all that decide when an operation can run on its one machine.
MACHINE_RULES = frozenset(
    {"alternative machines", "setups", "calendars", "waits", "release dates", "due dates", "assemblies", "a past"}
)
TIMELESS_RULES = MACHINE_RULES - {"setups", "calendars", "a past"}
SUPPLY_RULES = frozenset({"modes", "crews", "tools", "materials", "work without a machine"})


class LocalSearch(ABC):
    """One way to improve a plant's solutions. It serves a space, whose generator it draws from and charges work to.

    Every space makes all the searches that support its plant, so what takes time to prepare should wait for its use.

    Attributes
    ----------
    name
        What it is called, in one word.
    rules
        The features of a plant that it supports, as `Plant.features` names them. It gets no plant with any other, so
        a new rule needs no change to the searches that do not know it.
    objectives
        Those that it can minimize, as a plant names them.
    own_space
        A space that also builds and recombines solutions in its way, if it has one.
    anneals
        As in `Space`.
    prepares
        Whether it only builds solutions, whose best the others then start from.
    polishes
        Whether it can take any solution as it is, and so improve on what the others find.
    breaks_ties
        Whether it also makes a plan shorter where the objective can get no better.
    """

    name: ClassVar[str]
    rules: ClassVar[frozenset[str]]
    objectives: ClassVar[frozenset[str]]
    own_space: ClassVar[type[Space] | None] = None
    anneals: ClassVar[bool] = True
    prepares: ClassVar[bool] = False
    polishes: ClassVar[bool] = False
    breaks_ties: ClassVar[bool] = False

    def __init__(self, space: SeveralSearches, evaluator: Evaluator) -> None:
        self.space, self.evaluator = space, evaluator

    @classmethod
    def supports(cls, plant: Plant) -> bool:
        """Whether it can search a plant."""
        return cls.minimizes(plant) and cls.rules.issuperset(plant.features())

    @classmethod
    def minimizes(cls, plant: Plant) -> bool:
        """Whether it can take a plant's objective. Few can take a weighted sum."""
        return plant.objective in cls.objectives

    @property
    @abstractmethod
    def patience(self) -> int:
        """The work of a walk that gets near a good local optimum."""

    @property
    def is_promising(self) -> bool:
        """Whether the plant's structure makes it worth a try. A user can pin it even if not."""
        return True

    @abstractmethod
    def improve(self, walk: Walk) -> Walk:
        """Advance a walk by at most one slice of the space's work."""

    def next_slice(self, walk: Walk, fewest: int = 1) -> int:
        """Return the work of an annealing's next slice, such that the walk has at least `fewest`."""
        return max(1, min(self.space.slice, walk.effort - walk.age, walk.effort // fewest))

    def advanced(self, walk: Walk, found: Solution, current: Solution, work: int) -> Walk:
        """Charge the work of an annealing's slice, and return the walk after it."""
        self.space.work += work
        best = better(walk.best, found)
        age = walk.effort if self.space.meets_goal(best) else walk.age + work
        return walk._replace(best=best, current=current, age=age)

    def warm_up(self, solution: Solution) -> None:
        """Call each of its kernels, so that all are compiled or loaded before a run begins."""
        self.improve(Walk.start(solution, 1))


def is_timeless(plant: Plant) -> bool:
    """Whether a plant has supplies that can be short, and all of them are the same at all times."""
    supplies = plant.numbered.resourced
    if not supplies or not plant.numbered.constraints:
        return False
    demands = {mode.demand for mode in plant.numbered.full_modes}
    crews = {crew for demand in demands for crew, _ in (*demand.crews, *demand.tools)}
    is_steady = all(len({*supplies.headcounts[crew].counts}) == 1 for crew in crews)
    has_deliveries = "materials" in plant.numbered.constraints and any(own.times[-1] for own in supplies.stocks)
    return is_steady and not has_deliveries and all(demand.calendar.always_open for demand in demands)
