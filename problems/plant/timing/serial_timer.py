"""The serial scheme: each operation in turn takes the first time at which it has all that it needs.

It comes last on its machine, but may take crews and tools wherever they are left over. Materials go to operations in
the order of their turns. The kernels state the same rules in `operators.plant.serial`.
"""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from problems.plant.timing.calendars import FOR_EVER, Calendar, Span
from problems.plant.timing.demands import Claims, Demand
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.rules import first_setup_time, setup_time
from problems.plant.timing.supplies import Headcount
from problems.plant.timing.timer import Slot, Timer


class Holdup(NamedTuple):
    """What an operation has waited for beside its job and its machine.

    Attributes
    ----------
    mode, setup_end
        Its mode, and when its setup is over. That may be long before it starts.
    crew
        The number of the last crew or tool that others had when it could have gone ahead, if any did.
    material, supplied
        The number of the material that came last, if any came after its job was ready, and when all were there.
    """

    mode: int
    setup_end: int
    crew: int | None
    material: int | None
    supplied: int


class FitsNowhereError(Exception):
    """An operation's tools and crews are never there for long enough at once."""


class Usage:
    """How much of a crew or a tool is taken, as steps in time."""

    def __init__(self, headcount: Headcount) -> None:
        self.headcount, self.times, self.taken = headcount, [0, FOR_EVER], [0, 0]

    def first_lack(self, amount: int, spans: Iterable[Span]) -> int | None:
        """Return the end of the first stretch within some spans in which so much is not left over."""
        for moment, end in spans:
            step = bisect_right(self.times, moment) - 1
            there, until = self.headcount.at(moment)
            while moment < end:
                if moment >= until:
                    there, until = self.headcount.at(moment)
                moment = min(until, self.times[step + 1])
                if self.taken[step] + amount > there:
                    return moment
                step += moment == self.times[step + 1]
        return None

    def take(self, amount: int, spans: Iterable[Span]) -> None:
        for start, end in spans:
            for step in range(self._split(start), self._split(end)):
                self.taken[step] += amount

    def _split(self, moment: int) -> int:
        step = bisect_right(self.times, moment)
        if self.times[step - 1] == moment:
            return step - 1
        self.times.insert(step, moment)
        self.taken.insert(step, self.taken[step - 1])
        return step


class SerialTimer(Timer):
    """A setup that needs a crew takes its first chance, unless it would hold a tool. Any other comes just in time."""

    def __init__(self, plant: Numbered) -> None:
        super().__init__(plant)
        assert plant.resourced
        self.supplies = plant.resourced
        self.usages = [Usage(headcount) for headcount in self.supplies.headcounts]
        self.taken = [0] * len(self.supplies.stocks)
        self.quiet, self.misfits = self.supplies.settled, 0  # Nothing is taken from that moment on.
        self.holdups: dict[int, Holdup] = {}
        self.lacking: int | None = None

    def shortage(self) -> int:
        stocks = zip(self.taken, self.supplies.stocks, strict=True)
        return self.misfits + sum(max(0, taken - stock.totals[-1]) for taken, stock in stocks)

    def slot(self, mode: int, behind: tuple[int, int] | None = None) -> Slot:
        plant, (op, machine, duration) = self.plant, self.modes[mode]
        ready, material, self.lacking = self.ready(op), None, None
        for own, amount in plant.full_modes[mode].takes:
            if (supplied := self.supplies.stocks[own].covers(self.taken[own] + amount)) > ready:
                ready, material = supplied, own
        free, setup = ready, 0
        if machine != plant.no_machine:
            last = behind or self.last[machine]
            free = last[1] if last else plant.free[machine]
            setup = (
                setup_time(plant, machine, last[0], self.family[op], self.setup[op])
                if last
                else first_setup_time(plant, op, machine)
            )
        try:
            times = self._times(mode, ready, free, setup) if duration else (ready,) * 4
        except FitsNowhereError:
            times = (ready,) * 4
        setup_start, setup_end, start, end = times
        self.holdups[op] = Holdup(mode, setup_end, self.lacking, material, ready)
        return Slot(machine, setup_start, start, end, setup if end > start else 0)

    def place(self, mode: int) -> Slot:
        slot, (op, machine, duration), full = self.slot(mode), self.modes[mode], self.plant.full_modes[mode]
        self.done[self.job[op]] = slot.end + self.wait[op]
        for material, amount in full.takes:
            self.taken[material] += amount
        if slot.end == slot.start:
            self.misfits += duration > 0
            return slot
        self.last[machine], self.quiet, demand = (self.family[op], slot.end), max(self.quiet, slot.end), full.demand
        for crew, amount in demand.crews:
            self.usages[crew].take(amount, demand.calendar.spans(slot.start, slot.end))
        for crew, amount in demand.setup_crews:
            self.usages[crew].take(amount, demand.setup_calendar.spans(slot.setup_start, self.holdups[op].setup_end))
        for tool, amount in demand.tools:
            self.usages[tool].take(amount, [(slot.setup_start, slot.end)])
        return slot

    def _times(self, mode: int, ready: int, free: int, setup: int) -> tuple[int, int, int, int]:
        """Return the start and the end of the setup, and those of the run."""
        (op, _, duration), demand = self.modes[mode], self.plant.full_modes[mode].demand
        last_try = max(ready, free, self.quiet) + self.supplies.period
        while free <= last_try:
            prepared = (
                self._fit(demand.setup_calendar, demand.setup_crews, free, setup, False) if setup else (free, free)
            )
            start, end = self._fit(
                demand.calendar, demand.crews, max(ready, prepared[1]), duration, bool(self.unbroken[op])
            )
            prepared = self._put_off(demand, prepared, setup, start) if setup else (start, start)
            if (until := self._first_lack(demand.tools, [(prepared[0], end)])) is None:
                return *prepared, start, end
            free = until
        raise FitsNowhereError

    def _put_off(self, demand: Demand, first_chance: Span, setup: int, start: int) -> Span:
        if demand.setup_crews and not demand.tools:
            return first_chance
        calendar, lacking = demand.setup_calendar, self.lacking
        over = calendar.open_time(start)
        just_in_time = calendar.opening(over - setup), calendar.moment(over)
        is_free = self._first_lack(demand.setup_crews, list(calendar.spans(*just_in_time))) is None
        self.lacking = lacking
        return just_in_time if is_free else first_chance

    def _fit(self, calendar: Calendar, crews: Claims, since: int, work: int, unbroken: bool) -> Span:
        """Return the first span from a moment on that holds some work, for all of which its crews are left over."""
        last_try = max(since, self.quiet) + self.supplies.period
        while since <= last_try:
            begin = calendar.open_time(since)
            begin = calendar.unbroken_from(begin, work) if unbroken else begin
            span = calendar.opening(begin), calendar.moment(begin + work)
            spans = [span] if not crews or span[1] - span[0] == work else list(calendar.spans(*span))
            if (until := self._first_lack(crews, spans)) is None:
                return span
            since = until
        raise FitsNowhereError

    def _first_lack(self, claims: Claims, spans: list[Span]) -> int | None:
        for crew, amount in claims:
            if (until := self.usages[crew].first_lack(amount, spans)) is not None:
                self.lacking = crew
                return until
        return None
