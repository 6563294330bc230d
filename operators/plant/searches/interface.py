"""What a local search for plants is."""

from abc import ABC, abstractmethod
from typing import ClassVar

from operators.plant.schedule.evaluator import Evaluator
from operators.space import Space, Walk
from problems.plant.model import Plant


class LocalSearch(ABC):
    """One way to improve a plant's solutions. It serves a space, whose generator it draws from and charges work to.

    Attributes
    ----------
    name
        What it is called, in one word.
    rules
        The features of a plant that it supports, as `Plant.features` names them. It gets no plant with any other, so
        a new rule needs no change to the searches that do not know it.
    objectives
        Those that it can minimize.
    own_space
        A space that also builds and recombines solutions in its way, if it has one.
    patience
        The work of a walk that gets near a good local optimum.
    """

    name: ClassVar[str]
    rules: ClassVar[frozenset[str]]
    objectives: ClassVar[frozenset[str]]
    own_space: ClassVar[type[Space] | None] = None
    patience: int

    def __init__(self, space: Space, evaluator: Evaluator) -> None:
        self.space, self.evaluator = space, evaluator

    @classmethod
    def supports(cls, plant: Plant) -> bool:
        """Whether it can search a plant."""
        return plant.objective in cls.objectives and cls.rules.issuperset(plant.features())

    @classmethod
    @abstractmethod
    def tiny_plant(cls) -> Plant:
        """Return a plant on which a moment's search compiles all its kernels."""

    @abstractmethod
    def improve(self, walk: Walk) -> Walk:
        """Advance a walk by at most one slice of the space's work."""
