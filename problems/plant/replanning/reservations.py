"""The crews, tools and materials that are set aside for pinned operations, until those have been placed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from problems.plant.timing.calendars import Span
from problems.plant.timing.demands import Demand
from problems.plant.timing.rules import first_setup_time, setup_time
from problems.plant.timing.serial_timer import SerialTimer, Usage
from problems.plant.timing.timer import Slot

Hold = tuple[int, int, list[Span]]  # A crew or a tool, an amount, and when.


class Reservations:
    """Follows a timer, and counts what the pins will hold beside what has been placed.

    A pin's setup depends on what comes before it. If it is reserved at all, it is the one that the old order gives it,
    just in time.
    """

    def __init__(self, timer: SerialTimer, modes: list[int], keys: np.ndarray, with_setups: bool) -> None:
        self.timer, self.plant, self.modes = timer, timer.plant, modes
        self.usages = [Usage(headcount) for headcount in timer.supplies.headcounts]
        self.holds: dict[int, list[Hold]] = {}
        self.takers: dict[int, dict[int, int]] = defaultdict(dict)  # By material, each pin's amount in order of time.
        setups = self._setups(keys) if with_setups else {}
        for op, start in sorted(self.plant.pins.items(), key=lambda pin: pin[1]):
            full = self.plant.full_modes[modes[op]]
            calendar = full.demand.setup_calendar
            began = min(start, calendar.opening(max(0, calendar.open_time(start) - setups.get(op, 0))))
            self.holds[op] = list(_holds(full.demand, began, start, start, self.plant.deadlines[op]))
            self._take(self.holds[op], 1)
            for material, amount in full.takes:
                self.takers[material][op] = amount

    def _setups(self, keys: np.ndarray) -> dict[int, int]:
        plant, timer, last, setups = self.plant, self.timer, dict[int, int](), {}
        for op, machine, duration in (timer.modes[self.modes[op]] for op in plant.in_order(keys).tolist()):
            if duration and machine != plant.no_machine:
                if op in plant.pins and machine in last:
                    setups[op] = setup_time(plant, machine, last[machine], timer.family[op], timer.setup[op])
                elif op in plant.pins:
                    setups[op] = first_setup_time(plant, op, machine)
                last[machine] = timer.family[op]
        return setups

    def pin_in_the_way(self, mode: int) -> int | None:
        """Return a pinned operation that would go short if a mode were placed now."""
        op = self.timer.modes[mode][0]
        if not self.holds:
            return None
        for material, amount in self.plant.full_modes[mode].takes:
            if (pin := self._first_without(material, amount, op)) is not None:
                return pin
        self._take(self.holds.get(op, []), -1)
        holds = self._holds_in(mode, self.timer.slot(mode))
        lacks = [(crew, self.usages[crew].first_lack(amount, spans), spans) for crew, amount, spans in holds]
        self._take(self.holds.get(op, []), 1)
        pins = (pin for crew, lack, spans in lacks if lack is not None for pin in self._holders(crew, spans))
        starts = self.plant.pins  # Of two pins, only the later waits for the other.
        return next((pin for pin in pins if op not in starts or (starts[pin], pin) < (starts[op], op)), None)

    def note(self, mode: int, slot: Slot) -> None:
        """Count a mode that the timer has just placed."""
        op = self.timer.modes[mode][0]
        self._take(self.holds.pop(op, []), -1)
        for material, _ in self.plant.full_modes[mode].takes:
            self.takers[material].pop(op, None)
        if self.holds:
            self._take(self._holds_in(mode, slot), 1)

    def _first_without(self, material: int, amount: int, op: int) -> int | None:
        stock, taken = self.timer.supplies.stocks[material], self.timer.taken[material] + amount
        for pin, own in self.takers[material].items():
            if pin == op:
                break
            taken += own
            if taken > stock.totals[bisect_right(stock.times, self.plant.pins[pin]) - 1]:
                return pin
        return None

    def _holders(self, crew: int, spans: list[Span]) -> Iterator[int]:
        for pin, holds in self.holds.items():
            held = (span for own, _, theirs in holds if own == crew for span in theirs)
            if any(since < end and start < until for since, until in held for start, end in spans):
                yield pin

    def _holds_in(self, mode: int, slot: Slot) -> list[Hold]:
        setup_end = self.timer.holdups[self.timer.modes[mode][0]].setup_end
        return list(_holds(self.plant.full_modes[mode].demand, slot.setup_start, setup_end, slot.start, slot.end))

    def _take(self, holds: list[Hold], sign: int) -> None:
        for crew, amount, spans in holds:
            self.usages[crew].take(sign * amount, spans)


def _holds(demand: Demand, setup_start: int, setup_end: int, start: int, end: int) -> Iterator[Hold]:
    if end > start:
        yield from ((*own, list(demand.calendar.spans(start, end))) for own in demand.crews)
        yield from ((*own, list(demand.setup_calendar.spans(setup_start, setup_end))) for own in demand.setup_crews)
        yield from ((*own, [(setup_start, end)]) for own in demand.tools)
