"""What modes claim and what there is of it, as the records that kernels read."""

from typing import NamedTuple

import numpy as np

from operators.plant.schedule.calendars import Calendars, calendars_of
from problems.plant.timing.demands import Claims
from problems.plant.timing.numbered import Numbered
from problems.plant.timing.resourced import Resourced

_I, _L = np.int32, np.int64
CLAIM = np.dtype([("supply", _L), ("amount", _L)])
STEP = np.dtype([("time", _L), ("amount", _L)])  # A headcount from then on, or all that has been delivered by then.
DEMAND = np.dtype(
    [
        ("calendar", _I),
        ("setup_calendar", _I),
        *[("crews", _I), ("setup_crews", _I), ("tools", _I), ("stop", _I)],  # Into `claims`, each up to the next.
    ]
)
MODE = np.dtype([("demand", _I), ("machine", _I), ("takes", _I), ("stop", _I)])  # Its materials are in `claims`.
HEADCOUNT = np.dtype(
    [
        *[("first", _L), ("cycle", _L), ("stop", _L), ("every", _L)],  # Into `steps`. Those from `cycle` on repeat.
        ("sure", _L),  # So many are there whenever work can go on,
        ("is_steady", _L),  # and never more.
        ("first_use", _L),  # Where its uses begin, among those of all.
        ("at_once", _L),  # How many of its usual uses it has room for.
    ]
)
STOCK = np.dtype([("first", _L), ("stop", _L), ("total", _L)])


class Needs(NamedTuple):
    modes: np.ndarray
    demands: np.ndarray
    claims: np.ndarray
    headcounts: np.ndarray  # By crew or tool.
    stocks: np.ndarray  # By material.
    steps: np.ndarray
    calendars: Calendars  # Each has one memo, since placing moves on through time.
    free: np.ndarray  # By machine: from when.
    kept_machine: np.ndarray  # By operation, like the next two, as in `Numbered`.
    kept_before: np.ndarray
    is_kept: np.ndarray
    no_machine: int
    settled: int  # As in `Resourced`.
    period: int
    most_uses: int


def needs_of(plant: Numbered) -> Needs:
    supplies, claims, steps = plant.resourced, list[tuple[int, int]](), list[tuple[int, int]]()
    assert supplies

    def listed(own: Claims) -> int:
        claims.extend(own)
        return len(claims)

    numbers = {demand: at for at, demand in enumerate(dict.fromkeys(mode.demand for mode in plant.full_modes))}
    calendars, calendar = calendars_of([own for demand in numbers for own in demand[:2]], 2 * len(numbers))
    demands = [(*calendar[2 * at : 2 * at + 2], len(claims), *map(listed, own[2:])) for own, at in numbers.items()]
    modes = np.array(
        [(numbers[own.demand], own.machine, len(claims), listed(own.takes)) for own in plant.full_modes], MODE
    )
    uses, amounts = np.zeros(len(supplies.headcounts), np.int64), np.zeros(len(supplies.headcounts))
    for demand, count in zip(numbers, np.bincount(modes["demand"]).tolist(), strict=True):
        for crew, amount in (*demand.crews, *demand.setup_crews, *demand.tools):
            uses[crew] += count
            amounts[crew] += count * amount
    usual, uses = amounts / np.maximum(1, uses), np.minimum(uses, 2 * len(plant.job))
    headcounts, stocks = _headcounts(supplies, np.cumsum(uses) - uses, usual, steps), _stocks(supplies, steps)
    return Needs(
        modes,
        np.array(demands, DEMAND),
        np.array(claims, CLAIM),
        headcounts,
        stocks,
        np.array(steps, STEP),
        calendars,
        np.array(plant.free, np.int64),
        np.ascontiguousarray(plant.kept_machine),
        np.ascontiguousarray(plant.kept_before),
        plant.is_kept,
        plant.no_machine,
        supplies.settled,
        supplies.period,
        int(uses.sum()),
    )


def _headcounts(
    supplies: Resourced, first_use: np.ndarray, usual: np.ndarray, steps: list[tuple[int, int]]
) -> np.ndarray:
    records = []
    for crew, own in enumerate(supplies.headcounts):
        first, sure = len(steps), supplies.always_there(crew)
        steps += zip(own.times, own.counts, strict=True)
        at_once = min(own.most // usual[crew], len(supplies.modes)) if usual[crew] else 0
        cycle, is_steady = first + own.cycle, sure == own.most
        records.append((first, cycle, len(steps), own.every, sure, is_steady, first_use[crew], at_once))
    return np.array(records, HEADCOUNT)


def _stocks(supplies: Resourced, steps: list[tuple[int, int]]) -> np.ndarray:
    records = []
    for own in supplies.stocks:
        steps += zip(own.times, own.totals, strict=True)
        records.append((len(steps) - len(own.times), len(steps), own.totals[-1]))
    return np.array(records, STOCK)
