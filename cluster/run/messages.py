"""What islands, the coordinator and the launcher say to each other. Solutions travel as Arrow bytes."""

from dataclasses import dataclass, field
from typing import NamedTuple

from islands.island import Task
from islands.searches.ledger import Earning
from problems.problem import Cost, objective_of, violation_of


class Assignment(NamedTuple):
    """From the coordinator to an island: run an epoch, or in a large run several in a row."""

    island: int
    epoch: int
    task: Task
    immigrants: tuple[bytes, ...]
    epochs: int = 1

    def following(self, epochs: int = 1) -> "Assignment":
        """Return the same assignment for some epochs later, without its migrants."""
        task = self.task._replace(progress=self.task.progress + epochs * self.task.stride)
        return self._replace(epoch=self.epoch + epochs, task=task, immigrants=())


class Report(NamedTuple):
    """From an island to the coordinator: an epoch is done."""

    island: int
    epoch: int
    algorithm: str
    cost: Cost | None  # Of the island's best.
    discovery: bytes | None  # That solution, if this epoch found it.
    discovered_ago: float
    bound: float | None
    emigrants: bytes | None
    arrivals: list[tuple[int, Cost, bool]]  # The source of each migrant that came, its cost, and if it was accepted.
    work: int
    busy: float
    finished: bool
    node: str
    pid: int
    carried_on: bool = False  # The island went straight into another epoch, and needs no assignment.
    emigrant_cost: Cost | None = None  # Of the best of them.
    diversity: float | None = None
    adopted: tuple[str, ...] = ()  # The algorithm of each migrant that was accepted.
    search: str = ""  # The local search that made the discovery, if there are several.
    earnings: tuple[Earning, ...] = ()
    is_annealing: bool = False  # Whether an annealing was warm throughout.


class Loss(NamedTuple):
    """An island's epoch came to nothing."""

    island: int
    detail: str
    begun: bool = True  # If not, its worker was dead already, which says nothing against the island.


class Batch(NamedTuple):
    """All that has happened since the coordinator last heard."""

    now: float
    reports: list[Report]
    losses: list[Loss]
    idle: int  # Workers that wait for an assignment.
    cores: int  # Workers in all.
    fresh: bool  # No assignment given earlier is still being carried out.
    save: bool


class Best(NamedTuple):
    """The best solution of a run."""

    cost: Cost
    epoch: int
    island: int
    algorithm: str
    seconds: float
    packed: bytes  # The solution, as a table of one migrant.
    search: str = ""  # The local search that found it, if there are several.

    @property
    def feasible(self) -> bool:
        return violation_of(self.cost) == 0

    @property
    def objective(self) -> float:
        return objective_of(self.cost)

    def beats(self, other: "Best | None", replayable: bool) -> bool:
        """Whether this is the better one.

        In a replay, ties go by epoch and island, so that the order in which reports arrive does not matter.
        """
        if other is None:
            return True
        if replayable:
            return (self.cost, self.epoch, self.island) < (other.cost, other.epoch, other.island)
        return self.cost < other.cost


class Event(NamedTuple):
    seconds: float
    kind: str
    island: int | None
    detail: str


@dataclass
class News:
    """From the coordinator to the launcher: what to log."""

    seconds: float
    bound: float | None = None
    reports: list[Report] = field(default_factory=list)  # Without their solutions.
    improvements: list[Best] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)


class Reply(NamedTuple):
    """The coordinator's answer to a batch."""

    assignments: list[Assignment]
    news: News
    stop_reason: str | None
    state: bytes | None


class Checkpoint(NamedTuple):
    """A run at one moment: all that it takes to go on, on any backend."""

    seconds: float
    coordinator: bytes | None
    islands: dict[int, bytes]
    stop_reason: str | None = None
