"""What a way of doing an operation asks of crews and tools, once each skill has its crew."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from math import gcd, prod
from typing import NamedTuple

from problems.inputs.units import number
from problems.plant.description.parts import Machine
from problems.plant.description.resources import Crew, Resources
from problems.plant.timing.calendars import Calendar, calendar_of
from problems.plant.timing.rosters import workplace
from problems.plant.timing.supplies import Headcount, Scale

MOST_STAFFINGS = 200  # Choices of crews for an operation's skills on one machine.

Claims = tuple[tuple[int, int], ...]  # Each a crew, a tool or a material by its number, and a scaled amount.
Needed = tuple[tuple[str, float], ...]  # The same in the user's terms.
Staffing = tuple[tuple[str, str], ...]  # Each a skill and its crew.


class Demand(NamedTuple):
    """The calendars are of the times in which the run and the setup can go on."""

    calendar: Calendar
    setup_calendar: Calendar
    crews: Claims = ()
    setup_crews: Claims = ()
    tools: Claims = ()


class Option(NamedTuple):
    staffing: Staffing
    demand: Demand
    longest: int  # Of the runs that its tools are there for.


class Demands:
    """Works demands out, each once. Crews are numbered first, and then tools."""

    def __init__(
        self,
        resources: Resources,
        machines: Sequence[Machine],
        calendars: Sequence[Calendar | None],
        scale: Scale,
        ticks: Callable[[float], int],
    ) -> None:
        self.resources, self.machines, self.scale, self.ticks = resources, machines, scale, ticks
        self.rostered = resources.rostered
        self.number = {own.name: at for at, own in enumerate(self.rostered)}
        self.headcounts = [Headcount(own, ticks, scale) for own in self.rostered]
        self.calendars = {_opening(machine): own for machine, own in zip(machines, calendars, strict=True)}
        self._known: dict[tuple[int, Needed, Needed], list[Option] | str] = {}
        self._workplaces: dict[tuple[int, Needed], Calendar | None] = {}

    def options(self, machine: int, needs: Needed, setup_needs: Needed) -> list[Option] | str:
        """Return an option for each choice of crews that can ever do the work, or else why none can."""
        if (key := (machine, needs, setup_needs)) not in self._known:
            skills = [name for name in dict((*needs, *setup_needs)) if name not in self.number]
            found = [self.option(*key, staffing) for staffing in self._staffings(skills)]
            self._known[key] = [own for own in found if not isinstance(own, str)] or str(found[0])
        return self._known[key]

    def _staffings(self, skills: list[str]) -> Iterator[Staffing]:
        """Yield them all or, if there are too many, some that are spread evenly."""
        able = [[(skill, crew.name) for crew in self.resources.skilled[skill]] for skill in skills]
        count = prod(map(len, able))
        if count <= MOST_STAFFINGS or len(skills) == 1:
            yield from product(*able)
            return
        stride = next(own for own in range(int(0.618 * count), count) if gcd(own, count) == 1)
        for index in islice(range(0, stride * count, stride), MOST_STAFFINGS):
            yield tuple(own[index // prod(map(len, able[:at])) % len(own)] for at, own in enumerate(able))

    def option(self, machine: int, needs: Needed, setup_needs: Needed, staffing: Staffing) -> Option | str:
        """Return what one choice of crews asks for, or why that can never be."""
        run, setup = self.by_crew(needs, staffing), self.by_crew(setup_needs, staffing)
        for name, amount in (*self._added(run).items(), *self._added(setup).items()):
            if self.scale.need(amount) > (most := self.headcounts[self.number[name]].most):
                return (
                    f"needs {number(amount)} of {name}, but there are never more than {number(most / self.scale.parts)}"
                )
        crews = tuple(own for own in run if isinstance(self.resources.named[own[0]], Crew))
        tools = tuple(own for own in run if own not in crews)
        calendars = [self._calendar(machine, own) for own in (crews, setup)]
        tooling = self._calendar(len(self.machines) - 1, tools)
        if calendars[0] is None or calendars[1] is None or tooling is None:
            return self._never(machine, setup if calendars[0] and tooling else run)
        claims = map(self.claims, (crews, setup, tools))
        return Option(staffing, Demand(calendars[0], calendars[1], *claims), tooling.longest)

    def by_crew(self, needs: Needed, staffing: Staffing) -> Needed:
        return tuple((dict(staffing).get(name, name), amount) for name, amount in needs)

    def claims(self, needs: Needed) -> Claims:
        return tuple(sorted((self.number[name], self.scale.need(own)) for name, own in self._added(needs).items()))

    def _added(self, needs: Needed) -> dict[str, float]:
        added: dict[str, float] = {}
        for name, amount in needs:
            added[name] = added.get(name, 0) + amount
        return added

    def _never(self, machine: int, needs: Needed) -> str:
        name = self.machines[machine].name
        if self.calendars[_opening(self.machines[machine])] is None:
            return f"needs machine {name}, which is never open"
        wanted = " and ".join(f"{number(amount)} of {crew}" for crew, amount in needs)
        place = f" while machine {name} is open" * (machine + 1 < len(self.machines))
        return f"needs {wanted}, and in the usual hours there are never so many{place}"

    def _calendar(self, machine: int, needs: Needed) -> Calendar | None:
        crews = [(self.rostered[self.number[name]], amount) for name, amount in needs]
        limiting = [(crew, amount) for crew, amount in crews if crew.hours or crew.closed or crew.overtime]
        if (key := (machine, tuple((crew.name, amount) for crew, amount in limiting))) not in self._workplaces:
            place = workplace(self.machines[machine], limiting) if limiting else self.machines[machine]
            if _opening(place) not in self.calendars:
                self.calendars[_opening(place)] = calendar_of(place, self.ticks)
            self._workplaces[key] = self.calendars[_opening(place)]
        return self._workplaces[key]


def _opening(machine: Machine) -> object:
    return machine.hours, machine.closed, machine.overtime
