"""What a plant that is planned again takes over from the plan before. A `job` is its place in the plant."""

from typing import Any, NamedTuple

from problems.inputs.values import Label

GONE = -1  # In place of a job that the plant no longer has, or whose step it no longer has.
ANY_OTHER = "*"  # Changeovers from this family are for one that has left the plant and has none of its own.


class Begun(NamedTuple):
    """An operation that keeps its machine and its times. Those may lie before time 0."""

    job: int
    step: int
    machine: Label | None
    setup_start: float
    start: float
    end: float


class Prepared(NamedTuple):
    """A setup that is under way, or done, for an operation that has not begun. It counts if that one comes next."""

    job: int
    step: int
    machine: Label
    since: float


class Mounted(NamedTuple):
    """The family of a machine's last work or finished setup."""

    machine: Label
    family: str | None


class Held(NamedTuple):
    """An operation that sits out the wait of a step or a part which has left the plant."""

    job: int
    step: int
    until: float


class Pin(NamedTuple):
    """An operation that must have some machine, and some start unless that is None."""

    job: int
    step: int
    machine: Label | None
    start: float | None


class Kept(NamedTuple):
    """Where the old plan had an operation that has not begun."""

    job: int
    step: int
    machine: Label | None
    start: float
    end: float


class Choice(NamedTuple):
    """An operation's mode in the old plan, and its crew for each skill. A settled one's setup has its `setup_end`."""

    job: int
    step: int
    mode: int | None
    crews: dict[str, str]
    setup_end: float | None = None


class CrewList(NamedTuple):
    """A crew's work list in the old plan, as places among what is `kept`, and when the setup of each starts."""

    crew: str
    places: list[int]
    setup_starts: list[float]


class Outcome(NamedTuple):
    """When a plan has an order done, and how late that is."""

    order: Label
    done: float
    late: float


class Past(NamedTuple):
    """Nothing but `begun` starts before `now`. Times are in the user's units.

    Attributes
    ----------
    frozen, frozen_setups
        The operations that come first on their machines, in order and with their earliest times; and their setups,
        added up.
    kept, outcomes, choices, crew_lists
        The old plan, in order of time. Changes count against it.
    """

    now: float = 0
    begun: tuple[Begun, ...] = ()
    prepared: tuple[Prepared, ...] = ()
    mounted: tuple[Mounted, ...] = ()
    held: tuple[Held, ...] = ()
    pins: tuple[Pin, ...] = ()
    frozen: tuple[Begun, ...] = ()
    frozen_setups: float = 0
    kept: tuple[Kept, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    choices: tuple[Choice, ...] = ()
    crew_lists: tuple[CrewList, ...] = ()

    def to_list(self) -> list[Any]:
        """Return plain values. A plant without an old plan has only the first three."""
        return list(self if self.outcomes else self[:3])

    @classmethod
    def from_list(cls, values: list[Any]) -> "Past":
        fields = zip(cls._fields, values, strict=False)
        typed: list[Any] = [tuple(map(LISTS[name]._make, own)) if name in LISTS else own for name, own in fields]
        return cls(*typed)


LISTS: dict[str, Any] = {
    "begun": Begun,
    "prepared": Prepared,
    "mounted": Mounted,
    "held": Held,
    "pins": Pin,
    "frozen": Begun,
    "kept": Kept,
    "outcomes": Outcome,
    "choices": Choice,
    "crew_lists": CrewList,
}
