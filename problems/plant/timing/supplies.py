"""What there is of each crew, tool and material: in ticks, and in amounts that are scaled to whole numbers."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, floor, lcm

from problems.plant.description.parts import Job
from problems.plant.description.resources import Crew, Material, Resources, Tool
from problems.plant.timing.calendars import FOR_EVER
from problems.plant.timing.rosters import headcounts, last_exception

FINEST = 10**7  # Parts of a unit.
ROUNDING = 1e-13  # Of a product, relative to it.


class Scale:
    """Turns amounts into whole numbers. Thirds stay exact, and where nothing can, a need errs upward."""

    def __init__(self, amounts: Iterable[float]) -> None:
        fractions = {amount: Fraction(amount).limit_denominator(FINEST) for amount in set(amounts) if amount % 1}
        self.parts = lcm(*(fraction.denominator for fraction in fractions.values()))
        self.parts = self.parts if self.parts <= FINEST else FINEST

    def need(self, amount: float) -> int:
        return ceil(amount * self.parts * (1 - ROUNDING) - 1e-11 * self.parts)

    def supply(self, amount: float) -> int:
        return floor(amount * self.parts * (1 + ROUNDING) + 1e-11 * self.parts)


class Headcount:
    """A crew's or a tool's, as steps. Those from `cycle` on repeat.

    Attributes
    ----------
    times, counts
        Each step's start, and how many are there from then on.
    offered
        The ticks that all of them together have been there before each step, and after the last.
    least, most
        Of the counts above 0.
    """

    def __init__(self, crew: Crew | Tool, ticks: Callable[[float], int], scale: Scale) -> None:
        period = crew.hours.every if crew.hours else 1
        turns = ceil(last_exception(crew) / period)
        settled = turns * ticks(period)
        steps = {ticks(moment): scale.supply(count) for moment, count in headcounts(crew, (turns + 1) * period)}
        steps.setdefault(settled, steps[max(moment for moment in steps if moment <= settled)])
        self.times = sorted(moment for moment in steps if moment < settled + ticks(period))
        self.counts = [steps[moment] for moment in self.times]
        self.cycle = self.times.index(settled)
        self.every = ticks(period) if crew.hours else FOR_EVER
        lengths = (until - since for since, until in pairwise([*self.times, settled + self.every]))
        self.offered = [0, *accumulate(length * count for length, count in zip(lengths, self.counts, strict=True))]
        self.most = max(self.counts)
        self.least = min(filter(None, self.counts), default=0)

    def at(self, moment: int) -> tuple[int, int]:
        """Return the headcount at a moment, and until when it holds."""
        ahead = max(0, (moment - self.times[self.cycle]) // self.every) * self.every
        step = bisect_right(self.times, moment - ahead)
        until = self.times[step] if step < len(self.times) else self.times[self.cycle] + self.every
        return self.counts[step - 1], until + ahead

    def offered_by(self, moment: int) -> int:
        """Return the ticks that all of them together have been there by a moment."""
        periods = max(0, (moment - self.times[self.cycle]) // self.every)
        step = bisect_right(self.times, moment := moment - periods * self.every) - 1
        in_periods = periods * (self.offered[-1] - self.offered[self.cycle])
        return in_periods + self.offered[step] + self.counts[step] * (moment - self.times[step])


class Stock:
    """A material's deliveries, of which the first is its stock.

    Attributes
    ----------
    times, totals
        When each comes, and how much has come by then, less what is `gone`.
    """

    def __init__(self, material: Material, ticks: Callable[[float], int], scale: Scale, gone: int = 0) -> None:
        deliveries = [(0, material.stock), *material.arrivals]
        self.times = [ticks(time) for time, _ in deliveries]
        self.totals = [max(0, total - gone) for total in accumulate(scale.supply(amount) for _, amount in deliveries)]

    def covers(self, total: int) -> int:
        """Return when so much has come, or else when the last of it has."""
        return self.times[min(len(self.times) - 1, bisect_left(self.totals, total))]


def all_amounts(jobs: Sequence[Job], resources: Resources) -> Iterator[float]:
    for operation in (operation for job in jobs for operation in job.operations):
        for needs in (operation.needs, operation.setup_needs, *(mode.needs for mode in operation.modes)):
            yield from needs.values()
    for crew in resources.rostered:
        spans = (*(crew.hours.open if crew.hours else ()), *crew.closed, *crew.overtime)
        yield from (crew.count, *(span[2] for span in spans if len(span) > 2))
    for material in resources.materials:
        yield from (material.stock, *(amount for _, amount in material.arrivals))
