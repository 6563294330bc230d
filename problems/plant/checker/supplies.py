"""Checks that a schedule never asks for more of a crew, a tool or a material than there is."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from problems.inputs.limits import MAX_SPANS, within
from problems.inputs.units import MAX_DECIMALS, number
from problems.plant.description.parts import Machine
from problems.plant.description.resources import Crew, Material, Resources, Tool

NOISE = 1e-9  # Of an amount, relative to the largest.
MOST_TOLD = 20  # Of one supply's shortages.

Span = tuple[float, float]
Crews = tuple[tuple[str, float], ...]


class Use(NamedTuple):
    """An amount that an operation holds for a span. One that has begun is a fact, and is never to blame."""

    start: float
    end: float
    amount: float
    user: Callable[[], str] | None


class Supplies:
    """Is told what each operation holds, and then finds the shortages. It knows the time up to a `horizon`."""

    def __init__(self, resources: Resources, horizon: float, spell: Callable[[float], str]) -> None:
        self.resources, self.horizon, self.spell = resources, horizon + 1, spell
        self.uses: dict[str, list[Use]] = defaultdict(list)
        self._working: dict[object, tuple[list[float], list[float]]] = {}

    def of_kind(self, kind: type, needs: Mapping[str, float], staffing: Mapping[str, str]) -> Crews:
        """Return the needs of one kind, with each skill replaced by its crew."""
        named = self.resources.named
        found = ((name if name in named else staffing.get(name, ""), amount) for name, amount in needs.items())
        return tuple((name, amount) for name, amount in found if amount and isinstance(named.get(name), kind))

    def unstaffed(self, needs: Mapping[str, float], staffing: Mapping[str, str]) -> list[str]:
        """Return the skills for which a row names no crew that has them."""
        skilled = self.resources.skilled
        asked = (name for name, amount in needs.items() if amount and name in skilled)
        return [skill for skill in asked if staffing.get(skill) not in [crew.name for crew in skilled[skill]]]

    def working(self, machine: Machine | None, crews: Crews, start: float, end: float) -> list[Span]:
        """Return the spans between two moments in which a machine is open, and enough of each crew are there."""
        key = machine and machine.name, crews
        if key not in self._working:
            wanted = [*([(machine, 1.0)] if machine else []), *((self._rostered(name), own) for name, own in crews)]
            edges = np.unique([0, self.horizon, *(edge for part, _ in wanted for edge in self._edges(part))])
            is_open = np.all(
                [np.ones(len(edges)), *(self._there(part, edges) > own - NOISE for part, own in wanted)], axis=0
            )
            is_open[edges >= self.horizon] = False
            flips = edges[np.diff(is_open, prepend=False)].tolist()
            self._working[key] = flips[::2], flips[1::2]
        starts, ends = self._working[key]
        spans, at = [], bisect_right(ends, start)
        while at < len(starts) and starts[at] < end:
            spans.append((max(start, starts[at]), min(end, ends[at])))
            at += 1
        return spans

    def hold(self, needs: Crews, spans: Iterable[Span], user: Callable[[], str] | None) -> None:
        for start, end in spans:
            for name, amount in needs:
                self.uses[name].append(Use(start, end, amount, user))

    def shortages(self) -> Iterator[str]:
        for name, uses in self.uses.items():
            yield from islice(self._shortages_of(self.resources.named[name], uses), MOST_TOLD)

    def _shortages_of(self, supply: Crew | Tool | Material, uses: list[Use]) -> Iterator[str]:
        spans = np.round(np.array([use[:2] for use in uses], np.float64), MAX_DECIMALS)
        if isinstance(supply, Material):
            moments = np.unique(spans[:, 0])
            there = _sum_at(moments, [(time, np.inf, own) for time, own in ((0, supply.stock), *supply.arrivals)])
            blamed: np.ndarray = spans[:, [0, 0]]
        else:
            moments = np.unique([*spans[:, 0], *self._edges(supply)])
            there, blamed = self._there(supply, moments), spans
        taken = _sum_at(moments, [use[:3] for use in uses])
        short = np.flatnonzero(taken > there + NOISE * max(1, there.max()))
        firsts = moments[short].searchsorted(blamed[:, 0]).tolist()
        for use, first, (start, end) in zip(uses, firsts, blamed.tolist(), strict=True):
            if use.user and first < len(short) and (moments[at := short[first]] < end or moments[at] == start):
                counts = f"{number(taken[at])} are needed in all, and there are {number(there[at])}"
                yield f"{use.user()} is short of {supply.name} at {self.spell(moments[at].item())}: {counts}"

    def _rostered(self, name: str) -> Crew | Tool:
        found = self.resources.named[name]
        assert not isinstance(found, Material)
        return found

    def _shifts(self, part: Machine | Crew | Tool) -> list[tuple[float, ...]]:
        if not part.hours:
            return [(0, np.inf)]
        every, turns = part.hours.every, int(self.horizon // part.hours.every) + 1
        within(turns * len(part.hours.open), 10 * MAX_SPANS, f"shifts of {part.name} before the schedule ends")
        return [(k * every + a, k * every + b, *count) for k in range(turns) for a, b, *count in part.hours.open]

    def _edges(self, part: Machine | Crew | Tool) -> list[float]:
        edges = (edge for span in (*self._shifts(part), *part.closed, *part.overtime) for edge in span[:2])
        return np.round([edge for edge in edges if edge < self.horizon], MAX_DECIMALS).tolist()

    def _there(self, part: Machine | Crew | Tool, moments: np.ndarray) -> np.ndarray:
        """Return the headcount at some moments. An open machine has 1 or more."""
        count = getattr(part, "count", 1)
        on_shift, on_overtime = (
            _sum_at(moments, [(*span, count)[:3] for span in own]) for own in (self._shifts(part), part.overtime)
        )
        away = _sum_at(moments, [span for span in part.closed if len(span) == 3])
        is_closed = _sum_at(moments, [(*span, 1) for span in part.closed if len(span) == 2]) > 0
        return np.where(is_closed, 0, np.maximum(0, np.maximum(on_shift, on_overtime) - away))


def _sum_at(moments: np.ndarray, spans: Sequence[Sequence[float]]) -> np.ndarray:
    """Add up the amounts of the spans that hold each of some sorted moments."""
    starts, ends, amounts = np.array(spans, np.float64).reshape(-1, 3).T
    steps = np.zeros(len(moments) + 1, np.longdouble)
    for edges, sign in ((starts, 1), (ends, -1)):
        np.add.at(steps, moments.searchsorted(np.round(edges, MAX_DECIMALS)), sign * amounts)
    return np.cumsum(steps)[:-1].astype(np.float64)
