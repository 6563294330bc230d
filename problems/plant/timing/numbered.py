"""A plant in numbers: indices in place of labels, and ticks in place of times."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import chain

import numpy as np

from problems.errors import InputError, suggestion
from problems.inputs.limits import MAX_CHANGEOVERS, MAX_MODES, MAX_OPERATIONS, MAX_SPANS, within
from problems.inputs.units import MAX_TICKS, decimals_of, number
from problems.inputs.values import Label
from problems.plant.description.parts import Job, Machine, Operation
from problems.plant.description.past import GONE, Choice, Past
from problems.plant.description.resources import Crew, Resources, Tool
from problems.plant.timing.calendars import Calendar, calendar_of
from problems.plant.timing.components import connected
from problems.plant.timing.demands import Demands
from problems.plant.timing.resourced import FullMode, Resourced, differences
from problems.plant.timing.rosters import NO_MACHINE
from problems.plant.timing.supplies import Scale, all_amounts

NO_FAMILY = -1
NEVER_DUE = 2**60
FIRST = -1  # In place of an operation's predecessor on its machine.


class Numbered:
    """Operations count from 0, job by job. A *mode* is an operation on one of its machines, and they count likewise.

    An operation that has begun, or is frozen, is left with one mode of no duration, which cannot be earlier than its
    known end. No time is negative: a job that was done before time 0 is `behind` by so much, and due that much later.

    Attributes
    ----------
    decimals, weight_decimals
        A tick is ``10 ** -decimals`` of the user's unit. Weights are scaled to whole numbers likewise.
    is_rounded
        Whether some time is no whole number of ticks.
    first, release, due, weight, parts
        By job. Job ``j`` has the operations ``first[j]`` up to ``first[j + 1]``, and starts after the jobs in `parts`.
    job_order
        The jobs, each after its parts.
    job, earliest, wait, setup, family, unbroken, first_mode
        By operation.
    operation, machine, duration
        By mode. Modes that can never run are left out.
    resourced, full_modes, no_machine
        Where operations need more than a machine, or none: the supplies, all about each mode, and the index that
        stands for no machine. It comes after the machines, and is always open.
    constraints
        Which of those things bear on the plan, as `Plant.features` names them.
    calendars, free, mounted, changeovers
        By machine. It is `free` from that moment on, and `changeovers` go by a pair of families.
    prepared
        By operation and machine: the open time of its setup that is already done.
    pins, deadlines
        By pinned operation: when it must start, and so when it must end.
    is_kept, kept_machine, kept_before
        By operation: whether moving it is a change, and its machine and its predecessor there in the old plan.
    impossibility
        Names an operation that has no mode that can run, if there is one.
    """

    def __init__(self, jobs: Sequence[Job], machines: Sequence[Machine], past: Past, resources: Resources) -> None:
        operations = [operation for job in jobs for operation in job.operations]
        within(len(operations), MAX_OPERATIONS, "operations")
        within(sum(len(operation.on) for operation in operations), MAX_MODES, "pairs of operation and machine")
        named = (set(machine.changeovers).union(*machine.changeovers.values()) for machine in machines)
        within(sum(len(families) ** 2 for families in named), MAX_CHANGEOVERS, "pairs of families in changeover tables")
        fractions = {time for time in all_times(jobs, machines, past, resources) if type(time) is not int}
        self.decimals = decimals_of(fractions, "Times")
        self.is_rounded = any(abs(time - round(time, self.decimals)) > 1e-9 for time in fractions)
        self.weight_decimals = decimals_of((job.weight for job in jobs), "Weights")
        self.families: dict[str | None, int] = {None: NO_FAMILY}
        self.machine_index = {str(machine.name): index for index, machine in enumerate(machines)}
        self.impossibility: str | None = None
        self._number_jobs(jobs)
        is_plain = all(operation.is_plain for operation in operations)
        self.no_machine, machines = len(machines), machines if is_plain else [*machines, NO_MACHINE]
        self._number_machines(machines, past)
        self._number_operations(jobs, operations, past)
        self._take_over_what_is_settled(past)
        self.resourced: Resourced | None = None
        self.full_modes: list[FullMode] = []
        self.constraints: list[str] = []
        if is_plain:
            self._number_modes(jobs, past)
        else:
            self._number_full_modes(jobs, machines, past, resources)
        self._take_over_the_setups(past)
        self._number_pins(past)
        self._number_the_old_plan(past, operations)
        self._refuse_overflow()

    def ticks(self, time: float) -> int:
        return round(time * 10**self.decimals)

    def index_of(self, machine: Label | None) -> int:
        """Return a machine's index, or GONE if the plant has none of that name."""
        return self.no_machine if machine is None else self.machine_index.get(str(machine), GONE)

    def calendar_of(self, mode: int) -> Calendar:
        """Return the calendar of the times in which a mode can be worked on."""
        return self.full_modes[mode].demand.calendar if self.full_modes else self.calendars[self.machine[mode]]

    def modes_of(self, op: int) -> range:
        return range(self.first_mode[op], self.first_mode[op + 1])

    def nearest_mode(self, op: int, machine: int, choice: Choice) -> int:
        """Return the mode of an operation that is most like what a plan has for it. The plant is `resourced`."""
        full = self.full_modes
        return min(
            self.modes_of(op),
            key=lambda at: (full[at].machine != machine, *differences(full[at], choice), full[at].duration),
        )

    @cached_property
    def places(self) -> int:
        """Count the pairs of an operation and a machine that can run it."""
        if not self.constraints:
            return len(self.operation)
        return len(np.unique(self.operation * len(self.calendars) + self.machine))

    def shortest(self) -> np.ndarray:
        """Each operation's least duration."""
        return np.minimum.reduceat(self.duration, self.first_mode[:-1])

    def work_centres(self) -> np.ndarray:
        """Label the machines so that all of an operation's have the same label."""
        first_choice = self.machine[self.first_mode[self.operation]]
        machines = len(self.calendars)
        pairs = np.unique(first_choice * machines + self.machine).tolist()
        return connected(machines, (divmod(pair, machines) for pair in pairs))

    def in_order(self, keys: np.ndarray) -> np.ndarray:
        """Sort the operations by keys. Among equals, each comes after those that it has to wait for."""
        return np.lexsort((np.argsort(self.job_order)[self.job], keys))

    def _number_jobs(self, jobs: Sequence[Job]) -> None:
        index = {str(job.name): place for place, job in enumerate(jobs)}
        for job in jobs:
            for part in (part for part in map(str, job.after) if part not in index):
                raise InputError(
                    f"Job {job.name} comes after {part}, but there is no such job.{suggestion(part, index)}"
                )
        self.parts = [[index[str(part)] for part in job.after] for job in jobs]
        try:
            self.job_order = list(TopologicalSorter(dict(enumerate(self.parts))).static_order())
        except CycleError as error:
            cycle = " after ".join(str(jobs[job].name) for job in reversed(error.args[1]))
            raise InputError(f"These jobs wait for each other in a cycle: {cycle}.") from None
        self.first = np.cumsum([0, *(len(job.operations) for job in jobs)])
        self.release = self._array([job.release for job in jobs])
        self.due = self._array([job.due or 0 for job in jobs])
        self.due[[job.due is None for job in jobs]] = NEVER_DUE
        self.weight = np.rint(np.array([job.weight for job in jobs], np.float64) * 10**self.weight_decimals)

    def _number_machines(self, machines: Sequence[Machine], past: Past) -> None:
        known: dict[object, Calendar | None] = {}
        keys, spans = [(machine.hours, machine.closed, machine.overtime) for machine in machines], 0
        for machine, key in zip(machines, keys, strict=True):
            if key not in known:
                calendar = known[key] = calendar_of(machine, self.ticks)
                spans += len(calendar.starts) if calendar else 0
                within(spans, MAX_SPANS, "open spans before the machines' last closures")
        found = [known[key] for key in keys]
        self.never_open = [calendar is None for calendar in found]
        self.calendars = [calendar or Calendar(None, (), ()) for calendar in found]
        self.free = [self.ticks(past.now)] * len(machines)
        self.mounted = [self._family(machine.mounted) for machine in machines]
        self.changeovers = [
            {
                (self._family(old), self._family(new)): self.ticks(time)
                for old, row in machine.changeovers.items()
                for new, time in row.items()
            }
            for machine in machines
        ]

    def _number_operations(self, jobs: Sequence[Job], operations: list[Operation], past: Past) -> None:
        self.job = np.repeat(np.arange(len(jobs)), np.diff(self.first))
        self.earliest = np.maximum(self.release[self.job], self.ticks(past.now))
        self.wait = self._array([operation.wait for operation in operations])
        self.setup = self._array([operation.setup for operation in operations])
        self.family = np.array([self._family(operation.family) for operation in operations])
        self.unbroken = np.array([operation.unbroken for operation in operations])

    def _take_over_what_is_settled(self, past: Past) -> None:
        self.behind = np.zeros(len(self.release), np.int64)
        for begun in (*sorted(past.begun, key=lambda begun: begun.start), *past.frozen):
            op, machine = self.first[begun.job] + begun.step, self.index_of(begun.machine)
            end = self.ticks(begun.end)
            done, self.earliest[op] = end + self.wait[op], max(0, end)
            self.wait[op] = max(0, done - self.earliest[op])
            if op + 1 == self.first[begun.job + 1]:
                self.behind[begun.job] = max(0, -done)
            if begun.end > begun.start and begun.machine is not None:
                self.free[machine] = max(self.free[machine], end)
                self.mounted[machine] = int(self.family[op])
        for begun in (*past.begun, *past.frozen):  # What it had to wait for is over, however long that took.
            if begun.step:
                self.wait[self.first[begun.job] + begun.step - 1] = 0
            else:
                self.parts[begun.job] = []
        self.due += self.behind * (self.due < NEVER_DUE)
        for job, step, until in past.held:
            self.earliest[self.first[job] + step] = max(self.earliest[self.first[job] + step], self.ticks(until))

    def _take_over_the_setups(self, past: Past) -> None:
        """Frozen work comes first on its machine, and so ends what the past has left there."""
        taken = {str(frozen.machine) for frozen in past.frozen if frozen.end > frozen.start}
        for name, family in (mounted for mounted in past.mounted if str(mounted.machine) not in taken):
            self.mounted[self.machine_index[str(name)]] = self._family(family)
        self.frozen_setups = self.ticks(past.frozen_setups)
        self.prepared: dict[tuple[int, int], int] = {}
        for job, step, name, since in (prepared for prepared in past.prepared if str(prepared.machine) not in taken):
            op, machine = int(self.first[job]) + step, self.machine_index[str(name)]
            modes = (self.full_modes[mode] for mode in self.modes_of(op) if self.full_modes)
            calendars = (mode.demand.setup_calendar for mode in modes if mode.machine == machine)
            open_time = next(calendars, self.calendars[machine]).open_time
            self.prepared[op, machine] = open_time(self.ticks(past.now)) - open_time(self.ticks(since))

    def _number_modes(self, jobs: Sequence[Job], past: Past) -> None:
        bound_to = {(job, step): {name: jobs[job].operations[step].on[name]} for job, step, name, _ in past.pins}
        bound_to |= {(begun.job, begun.step): {begun.machine: 0} for begun in (*past.begun, *past.frozen)}
        modes: list[tuple[int, float]] = []
        counts = [0]
        some_never_open = any(self.never_open)
        for index, job in enumerate(jobs):
            for step, operation in enumerate(job.operations):
                on = bound_to.get((index, step), operation.on)
                options = [(self.machine_index[str(name)], time) for name, time in on.items()]
                if operation.unbroken or some_never_open:
                    options = self._able(options, operation.unbroken, f"job {job.name} operation {step}")
                modes += options
                counts.append(len(options))
        self.first_mode = np.cumsum(counts)
        self.operation = np.repeat(np.arange(len(self.job)), counts[1:])
        self.machine = np.array([machine for machine, _ in modes])
        self.duration = self._array([time for _, time in modes])

    def _number_full_modes(
        self, jobs: Sequence[Job], machines: Sequence[Machine], past: Past, resources: Resources
    ) -> None:
        opening = [None if is_shut else own for own, is_shut in zip(self.calendars, self.never_open, strict=True)]
        demands = Demands(resources, machines, opening, Scale(all_amounts(jobs, resources)), self.ticks)
        self.resourced = resourced = Resourced(jobs, demands, self.calendars, past)
        self.impossibility, counts = resourced.impossibility, list(map(len, resourced.modes))
        self.full_modes = modes = [mode for own in resourced.modes for mode in own]
        self.first_mode, self.operation = np.cumsum([0, *counts]), np.repeat(np.arange(len(counts)), counts)
        self.machine = np.array([mode.machine for mode in modes])
        if max(mode.duration for mode in modes) > MAX_TICKS:
            raise self._too_long()
        self.duration = np.array([mode.duration for mode in modes], np.int64)
        asked = {(mode.machine, mode.demand) for mode in modes}
        present = {
            "crews": any(own.crews or own.setup_crews or {*own[:2]} != {self.calendars[at]} for at, own in asked),
            "tools": any(own.tools for _, own in asked),
            "materials": any(mode.takes for mode in modes),
            "work without a machine": self.duration[self.machine == self.no_machine].any(),
        }
        self.constraints = [name for name, binds in present.items() if binds]

    def _number_pins(self, past: Past) -> None:
        self.pins: dict[int, int] = {}
        self.deadlines: dict[int, int] = {}
        for job, step, _, start in past.pins:
            if start is not None and (job, step) not in (frozen[:2] for frozen in past.frozen):
                op = int(self.first[job]) + step
                calendar = self.calendar_of(self.first_mode[op])
                duration, begins = int(self.duration[self.first_mode[op]]), self.ticks(start)
                self.pins[op], self.earliest[op] = begins, max(begins, self.earliest[op])
                self.deadlines[op] = calendar.moment(calendar.open_time(begins) + duration) if duration else begins

    def _number_the_old_plan(self, past: Past, operations: list[Operation]) -> None:
        self.is_kept = np.zeros(len(operations), np.bool_)
        self.kept_machine, self.kept_before = np.full((2, len(operations)), FIRST, np.int32)
        last: dict[str, int] = {}
        for job, step, name, start, end in past.kept:
            op = self.first[job] + step
            own = slice(*self.first_mode[op : op + 2]) if job != GONE and name is not None and end > start else None
            if own and self.duration[own].all() and self.no_machine not in self.machine[own]:
                self.is_kept[op], self.kept_machine[op] = True, self.machine_index.get(str(name), GONE)
                self.kept_before[op], last[str(name)] = last.get(str(name), FIRST), op

    def _able(self, options: list[tuple[int, float]], unbroken: bool, name: str) -> list[tuple[int, float]]:
        """Keep the modes that can run. If none can, note why, and leave a stand-in that takes no time."""
        opening = [(machine, time) for machine, time in options if not time or not self.never_open[machine]]
        able = [(m, time) for m, time in opening if not unbroken or self.ticks(time) <= self.calendars[m].longest]
        if not able and self.impossibility is None:
            machine, time = (opening or options)[0]
            label = list(self.machine_index)[machine]
            if opening:
                longest = number(self.calendars[machine].longest / 10**self.decimals)
                why = (
                    f"is unbroken and fits nowhere: it takes {number(time)} on {label}, whose longest span is {longest}"
                )
            else:
                why = f"needs machine {label}, which is never open"
            self.impossibility = f"{name} {why}"
        return able or [(options[0][0], 0)]

    def _refuse_overflow(self) -> None:
        """Even the worst schedule must end within the limit, with each operation waiting for all the others."""
        stretch = np.array([calendar.every / calendar.per_period for calendar in self.calendars])
        period = np.array([c.every if c.every > c.per_period else 0 for c in self.calendars])
        if resourced := self.resourced:
            stretch[:] = max(own.every / own.per_period for own in resourced.demands.calendars.values() if own)
            period[:] = max(resourced.periods, default=0)
        changeover = np.array([max(table.values(), default=0) for table in self.changeovers], np.float64)
        work = self.duration + np.maximum(self.setup[self.operation], changeover[self.machine])
        worst = np.maximum.reduceat(work * stretch[self.machine] + 2.0 * period[self.machine], self.first_mode[:-1])
        settled = max(self.earliest.max(), *(calendar.starts[calendar.cycle] for calendar in self.calendars))
        if settled + worst.sum() + self.wait.sum(dtype=np.float64) > MAX_TICKS:
            raise self._too_long()

    def _too_long(self) -> InputError:
        limit = MAX_TICKS // 10**self.decimals
        return InputError(
            f"A plan could last beyond {limit:,}, the limit at {self.decimals} decimals. Use a larger unit."
        )

    def _family(self, name: str | None) -> int:
        return self.families.setdefault(name, len(self.families) - 1)

    def _array(self, times: Sequence[float]) -> np.ndarray:
        scaled = np.rint(np.array(times, np.float64) * 10**self.decimals)
        if np.abs(scaled).max() > MAX_TICKS:
            raise self._too_long()
        return scaled.astype(np.int64)


def all_times(jobs: Sequence[Job], machines: Sequence[Machine], past: Past, resources: Resources) -> Iterator[float]:
    for job in jobs:
        yield from (job.release, job.due or 0)
        for operation in job.operations:
            yield from (
                operation.setup,
                operation.wait,
                *(operation.on.values() or (way.duration for way in operation.ways())),
            )
    for part in chain[Machine | Crew | Tool](machines, resources.rostered):
        hours = [(0, part.hours.every), *part.hours.open] if part.hours else []
        yield from (edge for span in (*hours, *part.closed, *part.overtime) for edge in span[:2])
    yield from (time for machine in machines for row in machine.changeovers.values() for time in row.values())
    yield from (time for material in resources.materials for time, _ in material.arrivals)
    yield past.now
    yield from (time for begun in (*past.begun, *past.frozen) for time in (begun.setup_start, begun.start, begun.end))
    yield from (prepared.since for prepared in past.prepared)
    yield from (held.until for held in past.held)
    yield from (pin.start or 0 for pin in past.pins)
