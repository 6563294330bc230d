"""The modes of a plant with crews, tools or materials, and what each of them claims of what can run short."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from math import lcm
from typing import NamedTuple

from problems.inputs.limits import MAX_MODES, within
from problems.inputs.units import MAX_TICKS, number
from problems.plant.description.parts import Job, Operation, Way
from problems.plant.description.past import Begun, Choice, Past
from problems.plant.description.resources import Material
from problems.plant.timing.calendars import FOR_EVER, Calendar
from problems.plant.timing.demands import Claims, Demand, Demands, Needed, Staffing
from problems.plant.timing.supplies import Headcount, Stock

Place = tuple[int, int]  # A job and a step.


class FullMode(NamedTuple):
    """An operation with its machine, one of its listed modes if it has those, and a crew for each skill."""

    machine: int
    duration: int
    demand: Demand
    takes: Claims
    listed: int | None
    staffing: Staffing


class Resourced:
    """Lists each operation's modes. What can never be short is left out of them, and so costs the search nothing.

    The last of the machines stands for none. Settled work has no claims: it has lowered the supplies.

    Attributes
    ----------
    modes
        By operation.
    headcounts, stocks
        By crew or tool, and by material.
    settled, periods, period
        From that moment on, calendars and headcounts repeat: each with one of the former, and all with the latter.
    impossibility
        Names an operation whose needs can never be met, if there is one.
    """

    def __init__(self, jobs: Sequence[Job], demands: Demands, calendars: Sequence[Calendar], past: Past) -> None:
        self.demands, self.calendars, self.ticks = demands, calendars, demands.ticks
        self.no_machine = len(calendars) - 1
        self.machine_index = {own.name: at for at, own in enumerate(demands.machines[:-1])} | {None: self.no_machine}
        self.materials = {own.name: at for at, own in enumerate(demands.resources.materials)}
        self.choices = {(choice.job, choice.step): choice for choice in past.choices}
        self.impossibility: str | None = None
        self._idle = [Demand(calendar, calendar) for calendar in calendars]
        self._number_supplies(jobs, past)
        self.modes = list(self._all_modes(jobs, past))
        self._refuse_too_little_material(jobs)
        self._drop_what_cannot_bind(jobs)
        used = list(filter(None, demands.calendars.values()))
        self.periods = {*(own.every for own in self.headcounts), *(own.every for own in used)} - {FOR_EVER}
        self.period = min(MAX_TICKS, lcm(*self.periods))
        self.settled = max(
            [*(own.times[own.cycle] for own in self.headcounts), *(own.starts[own.cycle] for own in used)]
        )

    def _number_supplies(self, jobs: Sequence[Job], past: Past) -> None:
        """A stock is that at time 0, so what began before then has already had its materials."""
        demands, gone, away = self.demands, Counter[int](), defaultdict(list)
        for begun in (*past.begun, *past.frozen):
            operation, choice = jobs[begun.job].operations[begun.step], self._choice((begun.job, begun.step))
            if way := operation.way_on(begun.machine, choice.mode):
                gone.update(dict(self._takes(way)) if begun.start >= 0 else {})
                for crew, amount, span in self._held_by(begun, operation, way, self.ticks(past.now)):
                    away[crew].append((*(edge / self.ticks(1) for edge in span), amount / demands.scale.parts))
        self.headcounts = [
            Headcount(replace(crew, closed=(*crew.closed, *away[at])), self.ticks, demands.scale)
            if at in away
            else usual
            for at, (crew, usual) in enumerate(zip(demands.rostered, demands.headcounts, strict=True))
        ]
        self.is_lowered = set(away)
        materials = enumerate(demands.resources.materials)
        self.stocks = [Stock(material, self.ticks, demands.scale, gone[at]) for at, material in materials]

    def _held_by(
        self, begun: Begun, operation: Operation, way: Way, now: int
    ) -> Iterator[tuple[int, int, tuple[int, int]]]:
        """Yield each crew or tool that settled work holds from now on, with the amount and a span."""
        setup_start, start, end = (max(now, self.ticks(time)) for time in begun[3:])
        choice, machine = self._choice((begun.job, begun.step)), self.machine_index[begun.machine]
        if end == now or begun.end == begun.start:
            return
        needs, setup_needs = self._needed(way), _positive(operation.setup_needs.items())
        staffing = self._staffing_of(choice, (*needs, *setup_needs))
        option = self.demands.option(machine, needs, setup_needs if choice.setup_end is not None else (), staffing)
        if isinstance(option, str):  # It goes on all the same, and keeps all that it has.
            claims = self.demands.claims(self.demands.by_crew(needs, staffing))
            yield from ((*claim, (start, end)) for claim in claims)
            return
        demand = option.demand
        yield from ((*claim, span) for claim in demand.crews for span in demand.calendar.spans(start, end))
        setup = list(demand.setup_calendar.spans(setup_start, self.ticks(choice.setup_end or 0)))
        yield from ((*claim, span) for claim in demand.setup_crews for span in setup)
        yield from ((*claim, (setup_start, end)) for claim in demand.tools)

    def _staffing_of(self, choice: Choice, needs: Needed) -> Staffing:
        """The crews of the old plan, where they still have the skills."""
        skilled = self.demands.resources.skilled
        able = {name: [crew.name for crew in skilled[name]] for name, _ in needs if name in skilled}
        return tuple(
            (skill, choice.crews[skill] if choice.crews.get(skill) in own else own[0]) for skill, own in able.items()
        )

    def _choice(self, place: Place) -> Choice:
        return self.choices.get(place) or Choice(*place, None, {})

    def _needed(self, way: Way) -> Needed:
        return _positive(own for own in way.needs.items() if own[0] not in self.materials)

    def _takes(self, way: Way) -> Claims:
        need = self.demands.scale.need
        return tuple(
            (self.materials[name], need(own)) for name, own in way.needs.items() if own and name in self.materials
        )

    def _all_modes(self, jobs: Sequence[Job], past: Past) -> Iterator[list[FullMode]]:
        settled = {(own.job, own.step): own.machine for own in (*past.begun, *past.frozen)}
        pinned, count = {(pin.job, pin.step): pin.machine for pin in past.pins}, 0
        for index, job in enumerate(jobs):
            for step, operation in enumerate(job.operations):
                if (index, step) in settled:
                    yield [self._settled_mode(operation, settled[index, step], self._choice((index, step)))]
                    continue
                ways = list(enumerate(operation.ways()))
                if (index, step) in pinned:
                    ways = [own for own in ways if own[1].machine == pinned[index, step]]
                found = [own for at, way in ways for own in self._modes_of(operation, at, way)]
                able = [own for own in found if not isinstance(own, str)]
                if not able:
                    self.impossibility = self.impossibility or f"job {job.name} operation {step} {found[0]}"
                if (index, step) in pinned:
                    able = sorted(able, key=lambda mode: differences(mode, self._choice((index, step))))[:1]
                within(count := count + len(able), MAX_MODES, "choices of a machine and crews for operations")
                yield able or [FullMode(self.no_machine, 0, self._idle[-1], (), None, ())]

    def _settled_mode(self, operation: Operation, name: str | int | None, choice: Choice) -> FullMode:
        machine, way = self.machine_index[name], operation.way_on(name, choice.mode)
        for_setup = (own for own in operation.setup_needs.items() if own[0] in choice.crews)
        staffing = self._staffing_of(choice, _positive((*(way.needs if way else {}).items(), *for_setup)))
        listed = operation.ways().index(way) if way and operation.modes else None
        return FullMode(machine, 0, self._idle[machine], (), listed, staffing)

    def _modes_of(self, operation: Operation, at: int, way: Way) -> Iterator[FullMode | str]:
        """Yield a way's modes, or why it has none."""
        machine, duration, takes = self.machine_index[way.machine], self.ticks(way.duration), self._takes(way)
        listed, needs = at if operation.modes else None, self._needed(way)
        for material, amount in takes:
            if amount > self.stocks[material].totals[-1]:
                yield self._too_little(material, amount)
                return
        may_set_up = way.machine is not None and (operation.setup or self.demands.machines[machine].changeovers)
        setup_needs = _positive(operation.setup_needs.items()) if may_set_up else ()
        options = self.demands.options(machine, needs, setup_needs) if duration else None
        if options is None:
            yield FullMode(
                machine, 0, self._idle[machine], takes, listed, self._staffing_of(Choice(0, 0, None, {}), needs)
            )
        elif isinstance(options, str):
            yield options
        else:
            for staffing, demand, longest in options:
                longest = min(longest, demand.calendar.longest) if operation.unbroken else longest
                if duration <= longest:
                    yield FullMode(machine, duration, demand, takes, listed, staffing)
                else:
                    most = number(longest / self.ticks(1))
                    yield f"takes {number(way.duration)} without a break, and can have at most {most}"

    def _too_little(self, material: int, amount: int, beside: str = "") -> str:
        own: Material = self.demands.resources.materials[material]
        needed, there = (number(it / self.demands.scale.parts) for it in (amount, self.stocks[material].totals[-1]))
        return f"needs {own.name}: {needed}{beside}, but stock and arrivals come to {there}"

    def _refuse_too_little_material(self, jobs: Sequence[Job]) -> None:
        least, places = Counter[int](), ((job.name, step) for job in jobs for step in range(len(job.operations)))
        for (name, step), modes in zip(places, self.modes, strict=True):
            for material, _ in modes[0].takes:
                least[material] += min(dict(mode.takes).get(material, 0) for mode in modes)
                if least[material] > self.stocks[material].totals[-1] and not self.impossibility:
                    why = self._too_little(material, least[material], " with the operations listed before it")
                    self.impossibility = f"job {name} operation {step} {why}"

    def _drop_what_cannot_bind(self, jobs: Sequence[Job]) -> None:
        """Of modes that are then alike but for their durations, the quickest stays, and among equals the old plan's."""
        crews, materials = self._scarce_crews(jobs), self._scarce_materials()

        @cache
        def thinned(demand: Demand) -> Demand:
            return Demand(*demand[:2], *(tuple(own for own in claims if own[0] in crews) for claims in demand[2:]))

        places = ((index, step) for index, job in enumerate(jobs) for step in range(len(job.operations)))
        for op, (modes, place) in enumerate(zip(self.modes, places, strict=True)):
            distinct: dict[object, FullMode] = {}
            if choice := self.choices.get(place):
                modes.sort(key=partial(differences, choice=choice))
            for machine, duration, demand, takes, listed, staffing in modes:
                key = machine, thinned(demand), tuple(own for own in takes if own[0] in materials)
                if key not in distinct or duration < distinct[key].duration:
                    distinct[key] = FullMode(machine, duration, key[1], key[2], listed, staffing)
            self.modes[op] = list(distinct.values())

    def _scarce_materials(self) -> set[int]:
        most = Counter[int]()
        for modes in self.modes:
            most.update(dict(sorted(claim for mode in modes for claim in mode.takes)))
        within(most.total() // MAX_TICKS, 100, "quadrillions of the least amount of material")
        return {material for material, amount in most.items() if amount > self.stocks[material].totals[0]}

    def _scarce_crews(self, jobs: Sequence[Job]) -> set[int]:
        """A machine does one thing at a time, and so does a job. That bounds what can be asked for at once."""
        owners = (index for index, job in enumerate(jobs) for _ in job.operations)
        places = {
            (mode.machine if mode.machine != self.no_machine else -1 - job, mode.demand)
            for job, modes in zip(owners, self.modes, strict=True)
            for mode in modes
        }
        most = dict(
            sorted(((place, crew), own) for place, demand in places for claims in demand[2:] for crew, own in claims)
        )
        asked = Counter[int]()
        for (_, crew), amount in most.items():
            asked[crew] += amount
        return {crew for crew, amount in asked.items() if amount > self.always_there(crew)}

    def always_there(self, crew: int) -> int:
        """Return how many of a crew or a tool any work can count on. Work pauses while all of a crew are off."""
        headcount = self.headcounts[crew]
        pauses = crew < len(self.demands.resources.crews) and crew not in self.is_lowered
        return headcount.least if pauses else min(headcount.counts)


def differences(mode: FullMode, choice: Choice) -> tuple[bool, int]:
    """Return how unlike a mode is to what a plan has chosen, so that the nearest sorts first."""
    return mode.listed != choice.mode, sum(choice.crews.get(skill) != crew for skill, crew in mode.staffing)


def _positive(needs: Iterable[tuple[str, float]]) -> Needed:
    return tuple(own for own in needs if own[1])
