"""How many of a crew are there at each time, and so when work that needs them can go on. In the user's units."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil, lcm

from problems.inputs.limits import MAX_SPANS, within
from problems.inputs.units import MAX_DECIMALS
from problems.plant.description.parts import Hours, Machine, Span
from problems.plant.description.resources import Crew, Tool
from problems.plant.description.wall_clock import tidy
from problems.plant.timing.calendars import closed_spans, merged, without

NO_MACHINE = Machine("no machine")  # It is always open.
NOISE = 1e-9  # Of a sum of fractions.


def headcounts(crew: Crew | Tool, end: float) -> list[tuple[float, float]]:
    """Return each moment from 0 up to `end` at which the headcount may change, with the headcount from then on."""
    usual: Sequence[tuple[float, ...]] = [(0, end)]
    if hours := crew.hours:
        turns = range(ceil(end / hours.every))
        within(len(turns) * len(hours.open), MAX_SPANS, f"open spans of {crew.name}")
        usual = [(tidy(k * hours.every + a), tidy(k * hours.every + b), *n) for k in turns for a, b, *n in hours.open]
    changes: dict[float, list[float]] = defaultdict(lambda: [0, 0, 0, 0])  # Of the four counts below.
    for row, spans in enumerate((usual, crew.overtime, crew.closed)):
        for since, until, *given in spans:
            column, count = (3, 1) if row == 2 and not given else (row, (*given, crew.count)[0])
            changes[since][column] += count
            changes[until][column] -= count
    steps, counts = [], [0.0] * 4
    for moment in sorted(moment for moment in {0, *changes} if moment < end):
        on_shift, on_overtime, away, closures = counts = [a + b for a, b in zip(counts, changes[moment], strict=True)]
        steps.append((moment, 0 if closures else max(0, round(max(on_shift, on_overtime) - away, 12))))
    return steps


def last_exception(part: Machine | Crew | Tool) -> float:
    """Return when its last closure or overtime is over. From then on its hours repeat."""
    return max((span[1] for span in (*part.closed, *part.overtime)), default=0)


def workplace(machine: Machine, crews: Sequence[tuple[Crew | Tool, float]]) -> Machine:
    """Return a machine that is open only while it is, and while each crew has some amount of people there."""
    periods = [round(part.hours.every * 10**MAX_DECIMALS) for part in (machine, *dict(crews)) if part.hours]
    every = tidy(lcm(*periods) / 10**MAX_DECIMALS) if periods else 1
    settled = tidy(every * ceil(max(map(last_exception, (machine, *dict(crews)))) / every))
    end = tidy(settled + every)
    gaps = [(tidy(a), tidy(b)) for a, b in closed_spans(machine, 0, end)]
    working = without([(0, end)], [*gaps, *(gap for crew, amount in crews for gap in _too_few(crew, amount, end))])
    if working == without([(0, end)], gaps):
        return machine
    pattern = [(tidy(a - settled), tidy(b - settled)) for a, b in without(working, [(0, settled)])]
    plain = replace(machine, hours=Hours(every, pattern) if pattern != [(0, every)] else None, closed=(), overtime=())
    if not pattern:
        return plain
    usual = without([(0, end)], ((tidy(a), tidy(b)) for a, b in closed_spans(plain, 0, end)))
    return replace(plain, closed=without(usual, working), overtime=without(working, usual))


def _too_few(crew: Crew | Tool, amount: float, end: float) -> list[Span]:
    steps = pairwise([*headcounts(crew, end), (end, 0)])
    return merged((since, until) for (since, count), (until, _) in steps if count < amount - NOISE)
