"""What a row of a schedule has of crews, tools and materials, and when it can be worked on. In the user's terms."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from problems.inputs.values import Label
from problems.plant.description.parts import Job, Machine, Needs, Operation, Span
from problems.plant.description.resources import Crew, Material, Resources, Tool
from problems.plant.description.wall_clock import tidy
from problems.plant.timing.calendars import closed_spans, merged
from problems.plant.timing.demands import Needed
from problems.plant.timing.rosters import NO_MACHINE, workplace


class Assignment(NamedTuple):
    """An operation in one of its ways, with a crew for each skill.

    Attributes
    ----------
    duration
        None if the machine cannot do it.
    mode, staffing
        The index of its mode if it lists those, and the crew for each skill.
    """

    machine: Label | None
    duration: float | None = None
    mode: int | None = None
    staffing: Mapping[str, str] = {}
    crews: Needed = ()
    setup_crews: Needed = ()
    tools: Needed = ()
    materials: Needed = ()

    def staff(self, has_setup: bool) -> tuple[str, ...]:
        """Name the crews on whose work lists it is."""
        return tuple(dict((*self.crews, *(self.setup_crews if has_setup else ())))) if self.duration else ()


class Assignments:
    """Reads rows as assignments. Each calendar of a machine with some crews is worked out once."""

    def __init__(self, machines: Sequence[Machine], resources: Resources) -> None:
        self.machines = {machine.name: machine for machine in machines}
        self.resources = resources
        self._rostered = {own.name: own for own in resources.rostered}
        self._workplaces: dict[tuple[Label | None, Needed], Machine] = {}

    def of(
        self, operation: Operation, machine: Label | None, mode: int | None, crews: Mapping[str, str] | None
    ) -> Assignment:
        """A mode that is not on the machine gives way to the first that is. So does a crew that lacks its skill."""
        if operation.is_plain:
            return Assignment(machine, operation.on.get(machine))
        if (way := operation.way_on(machine, mode)) is None:
            return Assignment(machine)
        may_set_up = way.duration and machine is not None and (operation.setup or self.workplace(machine).changeovers)
        staffing, setup_needs = {}, operation.setup_needs if may_set_up else {}
        for skill, amount in (*way.needs.items(), *setup_needs.items()):
            if amount and (able := [crew.name for crew in self.resources.skilled.get(skill, ())]):
                staffing[skill] = crews[skill] if crews and crews.get(skill) in able else able[0]
        listed = operation.ways().index(way) if operation.modes else None
        kinds = (Crew, way.needs), (Crew, setup_needs), (Tool, way.needs), (Material, way.needs)
        found = (self._only(kind, needs, staffing) for kind, needs in kinds)
        return Assignment(machine, way.duration, listed, staffing, *found)

    def of_schedule(self, jobs: Sequence[Job], schedule: Mapping[str, list[Any]]) -> Iterator[Assignment]:
        """Yield each row's, for a schedule that lists the jobs' operations in their order."""
        operations = (operation for job in jobs for operation in job.operations)
        modes, crews = (schedule.get(name) or [None] * len(schedule["job"]) for name in ("mode", "crews"))
        return map(self.of, operations, schedule["machine"], modes, crews)

    def _only(self, kind: type, needs: Needs, staffing: Mapping[str, str]) -> Needed:
        named = self.resources.named
        found = ((staffing.get(name, name), amount) for name, amount in needs.items() if amount)
        return tuple(own for own in found if isinstance(named[own[0]], kind))

    def workplace(self, machine: Label | None, crews: Needed = ()) -> Machine:
        """Return a machine that is open while that one is and the crews are there, unless that is never."""
        own = NO_MACHINE if machine is None else self.machines.get(machine, NO_MACHINE)
        if not crews:
            return own
        if (machine, crews) not in self._workplaces:
            rostered = ((self._rostered[name], amount) for name, amount in crews)
            limiting = [(crew, amount) for crew, amount in rostered if crew.hours or crew.closed]
            place = workplace(own, limiting) if limiting else own
            self._workplaces[machine, crews] = own if place.hours and not place.hours.open else place
        return self._workplaces[machine, crews]

    def closed(self, machine: Label | None, crews: Needed, start: float, end: float) -> list[Span]:
        """Return when work on a machine with some crews has to pause, between two moments."""
        place = self.workplace(machine, crews)
        may_pause = end > start and (place.hours or place.closed)
        return [(tidy(a), tidy(b)) for a, b in closed_spans(place, start, end)] if may_pause else []

    def pauses(self, own: Assignment, setup_start: float, setup_end: float, start: float, end: float) -> list[Span]:
        """Return when neither a row's setup nor its run goes on, from the start of one to the end of the other."""
        if setup_end == start and own.crews == own.setup_crews:
            return self.closed(own.machine, own.crews, setup_start, end)
        of_setup = self.closed(own.machine, own.setup_crews, setup_start, setup_end)
        return merged([*of_setup, (setup_end, start), *self.closed(own.machine, own.crews, start, end)])


def times_of(schedule: Mapping[str, list[Any]]) -> Iterator[tuple[float, float, float, float]]:
    """Yield the start and the end of each row's setup, and those of its run."""
    starts = schedule["start"]
    return zip(
        schedule.get("setup_start", starts), schedule.get("setup_end", starts), starts, schedule["end"], strict=True
    )
