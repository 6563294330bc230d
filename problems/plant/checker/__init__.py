"""Checks a schedule against a plant, from the user's own data and the rows alone."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, partial
from math import fsum, inf
from typing import Any, NamedTuple, Protocol

import numpy as np

from problems.inputs.units import MAX_DECIMALS, number
from problems.plant.checker.clocks import Clock
from problems.plant.checker.supplies import Supplies
from problems.plant.description.parts import Job, Machine, Needs, Operation, Way
from problems.plant.description.past import GONE, Past
from problems.plant.description.resources import Crew, Material, Resources, Tool
from problems.problem import Verdict
from problems.schedules.rows import indices, match_rows


class Plant(Protocol):
    """What the checker reads of a plant. `machines` has every machine that is used."""

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    resources: Resources
    terms: dict[str, float]
    past: Past

    def spell(self, time: float) -> str: ...


class Placed(NamedTuple):
    """An operation where the schedule has it."""

    job: int
    step: int
    operation: Operation
    machine: int  # -1 if it has none, or the plant has none of that name.
    label: Any
    start: float
    end: float
    setup_start: float | None
    mode: int | None
    crews: dict[str, str] | None


def check_plan(plant: Plant, schedule: dict[str, list[Any]] | None) -> Verdict:
    """Return the objective and every violation. The objective is None if operations are missing."""
    if schedule is None:
        return Verdict(None, ["there is no schedule"])
    first = np.cumsum([0, *(len(job.operations) for job in plant.jobs)])
    row_of, violations = match_rows([job.name for job in plant.jobs], first, schedule)
    plan = _Plan(plant, schedule, row_of.tolist())
    violations += [*plan.wrong_runs(), *plan.early_starts(), *plan.clashes(), *plan.broken_pins(), *plan.thawed()]
    violations += plan.shortages()
    return Verdict(None if np.any(row_of < 0) else plan.objective(), violations)


class _Plan:
    """The scheduled operations, and one method for each kind of rule."""

    def __init__(self, plant: Plant, schedule: dict[str, list[Any]], row_of: list[int]) -> None:
        self.plant = plant
        self.clocks = [Clock(machine) for machine in plant.machines]
        self.begun = {(begun.job, begun.step): begun for begun in plant.past.begun}
        self.choices = {(choice.job, choice.step): choice for choice in plant.past.choices}
        self.setups: dict[tuple[int, int], float] = {}  # What is left of each, as `clashes` comes to them.
        machines = indices([machine.name for machine in plant.machines], schedule["machine"]).tolist()
        labels, starts, ends = schedule["machine"], schedule["start"], schedule["end"]
        steps = ((at, step, op) for at, job in enumerate(plant.jobs) for step, op in enumerate(job.operations))
        further = (schedule.get(name) or [None] * len(starts) for name in ("setup_start", "mode", "crews"))
        cells = list(zip(machines, labels, starts, ends, *further, strict=True))
        self.supplies = Supplies(plant.resources, max(ends, default=0), plant.spell)
        self.placed = {
            (job, step): Placed(job, step, operation, *cells[row])
            for (job, step, operation), row in zip(steps, row_of, strict=True)
            if row >= 0
        }
        whole = all(type(time) is int for time in (*starts, *ends))
        # For the noise of binary fractions, and well below the finest time that a plant can state.
        self.slack = 0.4 * 10.0**-MAX_DECIMALS + (0 if whole else 4 * float(np.spacing(max(ends, default=0.0))))

    def _name(self, placed: Placed) -> str:
        span = f"{self.plant.spell(placed.start)} to {self.plant.spell(placed.end)}"
        return f"job {self.plant.jobs[placed.job].name} operation {placed.step} ({span})"

    def _duration(self, placed: Placed) -> float | None:
        """None on a machine that cannot do it."""
        if placed.operation.on and placed.machine >= 0:
            return placed.operation.on.get(self.plant.machines[placed.machine].name)
        return way.duration if (way := self._way(placed)) else None

    def _machine(self, placed: Placed) -> Machine | None:
        return self.plant.machines[placed.machine] if placed.machine >= 0 else None

    def _way(self, placed: Placed) -> Way | None:
        """None unless the row's machine, and its mode where there is a choice, are one of the operation's ways."""
        machine, ways = self._machine(placed), placed.operation.ways()
        if placed.operation.modes and placed.mode is not None:
            ways = [way for at, way in enumerate(ways) if at == placed.mode]
        fitting = [way for way in ways if way.machine == (machine.name if machine else placed.label)]
        return fitting[0] if len(fitting) == 1 else None

    def _working(self, placed: Placed, needs: Needs, start: float, end: float) -> list[tuple[float, float]]:
        crews = self.supplies.of_kind(Crew, needs, placed.crews or {})
        return self.supplies.working(self._machine(placed), crews, start, end)

    def _done(self, job: int) -> float | None:
        last = self.placed.get((job, len(self.plant.jobs[job].operations) - 1))
        return None if last is None else last.end + last.operation.wait

    def wrong_runs(self) -> Iterator[str]:
        for key, placed in self.placed.items():
            if begun := self.begun.get(key):
                moved = max(abs(placed.start - begun.start), abs(placed.end - begun.end)) > self.slack
                if moved or not self._is_on(placed, begun.machine):
                    span = f"from {self.plant.spell(begun.start)} to {self.plant.spell(begun.end)}"
                    yield f"{self._name(placed)} has begun, and must stay {_on(begun.machine)} {span}"
                yield from self._other_choices(placed, "has begun")
                continue
            duration = self._duration(placed)
            if not placed.operation.is_plain:
                yield from self._wrong_needs(placed)
                continue
            if duration is None:
                able = " or ".join(map(str, placed.operation.on))
                yield f"{self._name(placed)} is on machine {placed.label}, but needs machine {able}"
                continue
            worked = self.clocks[placed.machine].between(placed.start, placed.end)
            if abs(worked - duration) > self.slack or placed.end < placed.start:
                needs = f"must take {number(duration)} of open time on machine {placed.label}"
                yield f"{self._name(placed)} {needs}, and has {number(worked)}"
            elif placed.operation.unbroken and placed.end - placed.start > duration + self.slack:
                yield f"{self._name(placed)} must be unbroken, but machine {placed.label} is closed for some of it"

    def _other_choices(self, placed: Placed, why: str) -> Iterator[str]:
        """Work that has begun or is frozen keeps its mode and its crews."""
        if choice := self.choices.get(placed[:2]):
            if None not in (choice.mode, placed.mode) and choice.mode != placed.mode:
                yield f"{self._name(placed)} {why}, and must keep mode {choice.mode}"
            for skill, crew in (placed.crews or {}).items():
                if choice.crews.get(skill, crew) != crew:
                    yield f"{self._name(placed)} {why}, and must keep {choice.crews[skill]} for {skill}"

    def _wrong_needs(self, placed: Placed) -> Iterator[str]:
        operation, way = placed.operation, self._way(placed)
        if way is None:
            able = " or ".join("no machine" if own is None else f"machine {own}" for own in operation.machines())
            place = "has no machine" if placed.label is None else f"is on machine {placed.label}"
            wrong = (
                f"and mode {placed.mode}, which do not name one of its modes"
                if operation.modes
                else f"but needs {able}"
            )
            yield f"{self._name(placed)} {place}, {wrong}"
            return
        for skill in self.supplies.unstaffed(way.needs, placed.crews or {}) if way.duration else ():
            yield f"{self._name(placed)} names no crew with the skill {skill}"
        worked = fsum(end - start for start, end in self._working(placed, way.needs, placed.start, placed.end))
        if abs(worked - way.duration) > self.slack or placed.end < placed.start:
            needs = f"must take {number(way.duration)} in which its machine is open and its crews are there"
            yield f"{self._name(placed)} {needs}, and has {number(worked)}"
        elif operation.unbroken and placed.end - placed.start > way.duration + self.slack:
            yield f"{self._name(placed)} must be unbroken, but pauses"

    def shortages(self) -> Iterator[str]:
        """Work that has begun holds its crews and tools. Before time 0 it took nothing from the stock."""
        supplies = self.supplies
        for key, placed in self.placed.items() if self.plant.resources else ():
            if (way := self._way(placed)) is None:
                continue
            user, staffing = None if key in self.begun else partial(self._name, placed), placed.crews or {}
            if placed.start >= 0:
                supplies.hold(supplies.of_kind(Material, way.needs, staffing), [(placed.start, inf)], user)
            if way.duration:
                since = placed.start if placed.setup_start is None else min(placed.start, placed.setup_start)
                supplies.hold(supplies.of_kind(Tool, way.needs, staffing), [(since, placed.end)], user)
                spans = self._working(placed, way.needs, placed.start, placed.end)
                supplies.hold(supplies.of_kind(Crew, way.needs, staffing), spans, user)
        yield from supplies.shortages()

    def _wrong_setup(self, placed: Placed, needed: float, free: float) -> Iterator[str]:
        """A setup takes the first working time from its start on. What was done of it before now counts."""
        needs, staffing, now = placed.operation.setup_needs, placed.crews or {}, self.plant.past.now
        left = max(0, needed - fsum(end - start for start, end in self._working(placed, needs, min(free, now), now)))
        self.setups[placed[:2]] = left
        if left <= self.slack:
            return
        for skill in self.supplies.unstaffed(needs, staffing):
            yield f"{self._name(placed)} names no crew with the skill {skill}"
        if placed.setup_start is None or placed.setup_start + self.slack < free:
            yield f"{self._name(placed)} needs a setup_start at which machine {placed.label} is free"
            return
        for start, end in self._working(placed, needs, max(now, placed.setup_start), placed.start):
            spans = [(start, min(end, start + left))] if left > self.slack else []
            self.supplies.hold(self.supplies.of_kind(Crew, needs, staffing), spans, partial(self._name, placed))
            left -= min(left, end - start)
        if left > self.slack:
            yield f"{self._name(placed)} lacks {number(left)} of working time for its setup of {number(needed)}"

    def early_starts(self) -> Iterator[str]:
        jobs, spell = self.plant.jobs, self.plant.spell
        index = {str(job.name): at for at, job in enumerate(jobs)}
        held = {(job, step): until for job, step, until in self.plant.past.held}
        for key, placed in self.placed.items():
            if key in self.begun:
                continue
            job, start = jobs[placed.job], placed.start + self.slack
            if start < job.release:
                yield f"{self._name(placed)} starts before its job is released at {spell(job.release)}"
            elif start < self.plant.past.now:
                yield f"{self._name(placed)} starts in the past, before {spell(self.plant.past.now)}"
            elif start < held.get(key, 0):
                yield f"{self._name(placed)} starts before the wait after finished work is over, at {spell(held[key])}"
            if previous := self.placed.get((placed.job, placed.step - 1)):
                wait = previous.operation.wait
                if start < previous.end:
                    yield f"{self._name(placed)} starts before {self._name(previous)} ends"
                elif start < previous.end + wait:
                    yield f"{self._name(placed)} starts before the wait of {number(wait)} after {self._name(previous)}"
            for part in job.after if placed.step == 0 else ():
                done = self._done(index[str(part)])
                if done is not None and start < done:
                    yield f"{self._name(placed)} starts before job {part} is done at {spell(done)}"

    @cached_property
    def queues(self) -> dict[int, list[Placed]]:
        """What holds each machine, in order of time."""
        queues = defaultdict(list)
        for key, placed in self.placed.items():
            holds_machine = placed.end > placed.start if key in self.begun else self._duration(placed) != 0
            if placed.machine >= 0 and holds_machine:
                queues[placed.machine].append(placed)
        return {machine: sorted(queues[machine], key=lambda own: (own.start, own.end)) for machine in sorted(queues)}

    def clashes(self) -> Iterator[str]:
        for machine, queue in self.queues.items():
            yield from self._clashes_on(machine, queue)

    def _clashes_on(self, index: int, queue: list[Placed]) -> Iterator[str]:
        machine, clock, past = self.plant.machines[index], self.clocks[index], self.plant.past
        prepared = {(job, step): since for job, step, name, since in past.prepared if name == machine.name}
        latest: Placed | None = None  # Of those before, the one that ends last.
        for placed in queue:
            key = placed.job, placed.step
            if key not in self.begun:
                family = latest.operation.family if latest else machine.mounted
                if latest is None or latest[:2] in self.begun:
                    family = dict(past.mounted).get(machine.name, family)
                needed = _setup(machine, family, placed.operation)
                free = max(latest.end if latest else 0, prepared.get(key, past.now))
                self.setups[key] = max(0, needed - clock.between(min(free, past.now), past.now))
                if latest and placed.start + self.slack < latest.end:
                    yield f"{self._name(latest)} overlaps {self._name(placed)} on machine {machine.name}"
                elif not placed.operation.is_plain:
                    yield from self._wrong_setup(placed, needed, free)
                elif needed and (had := clock.between(free, placed.start)) + self.slack < needed:
                    lack = f"needs a setup of {number(needed)} on machine {machine.name}"
                    yield f"{self._name(placed)} {lack}, and has {number(max(0, had))} of open time for it"
            if latest is None or placed.end > latest.end:
                latest = placed

    def _is_on(self, placed: Placed, name: Any) -> bool:
        if name is None:
            return placed.label is None
        return placed.machine >= 0 and str(self.plant.machines[placed.machine].name) == str(name)

    def broken_pins(self) -> Iterator[str]:
        for job, step, machine, start in self.plant.past.pins:
            if (placed := self.placed.get((job, step))) is None:
                continue
            if not self._is_on(placed, machine) or (start is not None and abs(placed.start - start) > self.slack):
                when = "" if start is None else f" at {self.plant.spell(start)}"
                yield f"{self._name(placed)} is pinned {_on(machine, 'to')}{when}"

    def thawed(self) -> Iterator[str]:
        """Frozen operations come first on their machines, in their order."""
        ahead = {machine: (own for own in queue if own[:2] not in self.begun) for machine, queue in self.queues.items()}
        for frozen in self.plant.past.frozen:
            if (placed := self.placed.get(frozen[:2])) is None:
                continue
            yield from self._other_choices(placed, "is frozen")
            if not self._is_on(placed, frozen.machine):
                yield f"{self._name(placed)} is frozen, and must stay {_on(frozen.machine)}"
            elif (
                frozen.machine is not None
                and self._duration(placed)
                and (first := next(ahead[placed.machine], placed)) is not placed
            ):
                yield f"{self._name(placed)} is frozen, but {self._name(first)} has its place"

    def _changes(self) -> int:
        """Count the operations of both plans that have another machine, or follow another of those."""
        old, last = {}, dict[str, Any]()
        for job, step, machine, start, end in self.plant.past.kept:
            ways = (
                self.placed[job, step].operation.ways() if job != GONE and machine is not None and end > start else ()
            )
            if ways and all(way.duration and way.machine is not None for way in ways):
                old[job, step], last[str(machine)] = (machine, last.get(str(machine))), (job, step)
        unchanged = 0
        for queue in self.queues.values():
            before = None
            for placed in (placed for placed in queue if placed[:2] in old):
                machine, then = old[placed[:2]]
                unchanged, before = unchanged + (self._is_on(placed, machine) and before == then), placed[:2]
        return len(old) - unchanged

    def objective(self) -> float:
        jobs = self.plant.jobs
        done = [self._done(at) or 0 for at in range(len(jobs))]
        overdue = [(job.weight, end - job.due) for job, end in zip(jobs, done, strict=True) if job.due is not None]
        late = [(weight, by) for weight, by in overdue if by > self.slack]
        values = {
            "makespan": max(0, *done),
            "tardiness": fsum(weight * by for weight, by in late),
            "late-jobs": fsum(weight for weight, _ in late),
            "max-tardiness": max((by for _, by in late), default=0),
            "flow-time": fsum(job.weight * max(0, end - job.release) for job, end in zip(jobs, done, strict=True)),
            "setup-time": fsum(self.setups.values()),
            "changes": self._changes(),
        }
        value = fsum(weight * values[term] for term, weight in self.plant.terms.items())
        return int(value) if value == int(value) else round(value, 9)


def _on(machine: Any, preposition: str = "on") -> str:
    return "without a machine" if machine is None else f"{preposition} machine {machine}"


def _setup(machine: Machine, mounted: str | None, operation: Operation) -> float:
    if mounted is None or operation.family is None:
        return operation.setup
    return machine.changeovers.get(mounted, {}).get(
        operation.family, 0 if mounted == operation.family else operation.setup
    )
