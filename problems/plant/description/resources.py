"""What operations need beside machines: crews, tools and materials."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from problems.errors import InputError, suggestion
from problems.inputs.values import as_label, as_time, is_collection
from problems.plant.description.parts import Hours, Job, Machine, StaffedSpan, parts_of, settle, spans_of


@dataclass(frozen=True, slots=True)
class Crew:
    """People who can stand in for each other. Work pauses while fewer are there than it needs.

    Parameters
    ----------
    count
        How many there are.
    hours
        When they work. The default is always. An open span may end in a headcount of its own, and spans add up.
    closed
        ``(from, to)`` spans in which all are away, or ``(from, to, how many)``.
    overtime
        Spans in which at least `count` are there, or as many as the span ends in, unless they are away.
    skills
        An operation that needs a skill is done by one of the crews that have it.

    Examples
    --------
    >>> Crew("Operators", 3, hours=Hours(1440, [(360, 840), (840, 1320, 2)])).count
    3
    """

    name: str
    count: float = 1
    _: KW_ONLY
    hours: Hours | None = None
    closed: Sequence[StaffedSpan] = ()
    overtime: Sequence[StaffedSpan] = ()
    skills: Sequence[str] = ()

    def __post_init__(self) -> None:
        _settle_the_roster(self, "Crew")
        skills = self.skills if is_collection(self.skills) else [self.skills]
        settle(self, skills=tuple(dict.fromkeys(str(as_label(own, f"Crew {self.name}: a skill")) for own in skills)))


@dataclass(frozen=True, slots=True)
class Tool:
    """Moulds or fixtures of one kind. An operation holds its own from the start of its setup to its end.

    Parameters
    ----------
    count
        How many there are.
    hours, closed, overtime
        As a crew's. Work does not pause for a tool, so it has to fit in while that is there.
    """

    name: str
    count: float = 1
    _: KW_ONLY
    hours: Hours | None = None
    closed: Sequence[StaffedSpan] = ()
    overtime: Sequence[StaffedSpan] = ()

    def __post_init__(self) -> None:
        _settle_the_roster(self, "Tool")


@dataclass(frozen=True, slots=True)
class Material:
    """What operations use up. Each takes its amount when it starts.

    Parameters
    ----------
    stock
        What there is at time 0.
    arrivals
        ``(time, amount)`` of each delivery.
    """

    name: str
    stock: float = 0
    _: KW_ONLY
    arrivals: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        name, arrivals = str(as_label(self.name, "A material")), []
        what = f"Material {name}: an arrival"
        for arrival in self.arrivals if is_collection(self.arrivals) else [self.arrivals]:
            if not is_collection(arrival) or len(pair := tuple(arrival)) != 2:
                raise InputError(
                    f"{what} must be a pair of a time and an amount, in a list of such, not {arrival!r:.60}."
                )
            arrivals.append((as_time(pair[0], f"{what}'s time"), as_time(pair[1], f"{what}'s amount")))
        settle(
            self, name=name, stock=as_time(self.stock, f"Material {name}: the stock"), arrivals=tuple(sorted(arrivals))
        )


@dataclass(frozen=True)
class Resources:
    """All of a plant's crews, tools and materials."""

    crews: tuple[Crew, ...] = ()
    tools: tuple[Tool, ...] = ()
    materials: tuple[Material, ...] = ()

    @classmethod
    def of(cls, crews: Iterable[Crew], tools: Iterable[Tool], materials: Iterable[Material]) -> "Resources":
        return cls(
            parts_of(crews, Crew, "The crews"),
            parts_of(tools, Tool, "The tools"),
            parts_of(materials, Material, "The materials"),
        )

    def __bool__(self) -> bool:
        return bool(self.crews or self.tools or self.materials)

    @cached_property
    def named(self) -> dict[str, Crew | Tool | Material]:
        return {own.name: own for own in self.rostered} | {own.name: own for own in self.materials}

    @property
    def rostered(self) -> list[Crew | Tool]:
        """Those that have a headcount."""
        return [*self.crews, *self.tools]

    @cached_property
    def skilled(self) -> dict[str, list[Crew]]:
        """The crews that have each skill."""
        found: dict[str, list[Crew]] = {}
        for crew in self.crews:
            for skill in (skill for skill in crew.skills if skill != crew.name):
                found.setdefault(skill, []).append(crew)
        return found

    def refuse_wrong_names(self, jobs: Sequence[Job], machines: Sequence[Machine]) -> None:
        """Raise an `InputError` if a name stands for two things, or if a need stands for none."""
        listed: dict[str, Sequence[Any]] = {"crew": self.crews, "tool": self.tools, "material": self.materials}
        kinds = {str(machine.name): "machine" for machine in machines} if self else {}
        for kind, parts in listed.items():
            for name, count in Counter(part.name for part in parts).items():
                if count > 1:
                    raise InputError(f"{count} {kind}s are named {name}.")
                if kinds.setdefault(name, kind) != kind:
                    raise InputError(f"{name} names both a {kinds[name]} and a {kind}. Rename one of them.")
        for skill in (skill for skill in self.skilled if skill in self.named):
            raise InputError(f"{skill} names both a {kinds[skill]} and a skill. Rename one of them.")
        for job in jobs:
            for step, operation in ((step, own) for step, own in enumerate(job.operations) if not own.is_plain):
                where = f"Job {job.name}, operation {step}"
                for needs in (operation.needs, operation.setup_needs, *(mode.needs for mode in operation.modes)):
                    self._refuse_strangers(needs, where)
                for name in (name for name in operation.setup_needs if name in self.named and kinds[name] != "crew"):
                    raise InputError(
                        f"{where}: a setup needs only crews, and {name} is a {kinds[name]}. List it in 'needs'."
                    )

    def _refuse_strangers(self, names: Iterable[str], where: str) -> None:
        for name in (name for name in names if name not in self.named and name not in self.skilled):
            hint = suggestion(name, [*self.named, *self.skilled])
            raise InputError(f"{where} needs {name}, which is no crew, tool or material, nor any crew's skill.{hint}")


def _settle_the_roster(part: Crew | Tool, kind: str) -> None:
    name = str(as_label(part.name, f"A {kind.lower()}"))
    if part.hours is not None and not isinstance(part.hours, Hours):
        raise InputError(f"{kind} {name}: the hours must be skerry.Hours, not {part.hours!r:.60}.")
    settle(
        part,
        name=name,
        count=as_time(part.count, f"{kind} {name}: the count"),
        closed=spans_of(part.closed, f"{kind} {name}: a closed span", staffed=True),
        overtime=spans_of(part.overtime, f"{kind} {name}: a span of overtime", staffed=True),
    )
