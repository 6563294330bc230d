"""The calendar of a crew or a tool, whose rows may say how many are there, or how many are away."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import isnan
from typing import Any, NamedTuple

from problems.inputs.units import MAX_DECIMALS, MINUTES
from problems.inputs.values import Label
from problems.plant.description.parts import Hours, Span, StaffedSpan
from problems.plant.description.wall_clock import WallClock
from problems.readers.workbook.machines.periods import Period
from problems.readers.workbook.machines.shifts import WEEK, Ranked, Week, most_direct


class Stretch(NamedTuple):
    """A span of one row, in minutes from the plan's start. Its `people` are NaN where the row gives none."""

    start: float
    end: float
    kind: str
    people: float


def staffed_calendar(name: Label, usual: float, ranked: Sequence[Ranked], clock: WallClock) -> dict[str, Any]:
    """Return the ``hours``, ``closed`` and ``overtime`` of a crew of `usual` size.

    When it works is found as for a machine. Those spans are then cut wherever the headcount changes.
    """
    away = [period for _, period in ranked if period.kind == "break" and not isnan(period.people)]
    week = Week(name, [own for own in ranked if own[1] not in away], clock.start)
    opening, unit = week.opening(1), MINUTES[clock.unit]
    weekly = [*(week.shifts or week.last_week()), *week.weekly_overtime, *(p for p in away if isinstance(p.day, int))]
    dated = [period for own in week.dated.values() for period in most_direct(own)]
    dated += [period for own in week.dated.values() for _, period in own if period.kind == "overtime"]
    repeating, once = _stretches(week, weekly, folded=True), _stretches(week, dated, folded=False)
    hours = [(a, b, _headcount(repeating, (a + b) / 2, usual)) for a, b in _cut(opening.hours.spans, _edges(repeating))]
    closed: list[StaffedSpan] = [*opening.closed]
    closed += [
        (own.start, own.end, own.people) for own in _stretches(week, [p for p in away if p not in weekly], False)
    ]
    overtime: list[StaffedSpan] = []
    breaks, in_week = [own for own in repeating if own.kind == "break"], _edges(repeating)
    for start, end in opening.overtime:
        turns = range(int(start // WEEK), int(end // WEEK) + 1)
        for a, b in _cut([(start, end)], {*_edges(once), *(turn * WEEK + edge for turn in turns for edge in in_week)}):
            middle = (a + b) / 2
            count = max(0, _headcount(once, middle, usual) - sum(own.people for own in _over(breaks, middle % WEEK)))
            as_ever = sum(own for since, until, own in hours if since <= middle % WEEK < until)
            if count >= as_ever:
                overtime.append((a, b, count))
            elif any(own.kind == "shift" for own in _over(once, middle)):
                closed.append((a, b, as_ever - count))

    def converted(spans: Iterable[StaffedSpan], implied: float | None) -> list[StaffedSpan]:
        return [
            (
                *(round(max(0, edge) / unit, MAX_DECIMALS + 3) for edge in span[:2]),
                *(n for n in span[2:] if n != implied),
            )
            for span in spans
            if span[1] > 0
        ]

    return {
        "hours": Hours(WEEK / unit, converted(hours, usual)),
        "closed": converted(closed, None),
        "overtime": converted(overtime, usual),
    }


def _stretches(week: Week, periods: Iterable[Period], folded: bool) -> list[Stretch]:
    found = []
    for period in periods:
        timed = period._replace(spans=week.overtime_of(period))
        spans = week.folded([timed]) if folded else week.placed(timed, timed.spans)
        found += [Stretch(*span, period.kind, period.people) for span in spans]
    return found


def _headcount(stretches: list[Stretch], moment: float, usual: float) -> float:
    """Shifts with counts add up where they overlap. Those without are the one whole crew."""
    over = _over(stretches, moment)
    counted = {
        kind: sum(own.people for own in over if own.kind == kind and not isnan(own.people))
        for kind in ("shift", "overtime", "break")
    }
    working = [own for own in over if own.kind != "break"]
    whole = usual if not working or any(isnan(own.people) for own in working) else 0
    return max(0, max(counted["shift"], counted["overtime"], whole) - counted["break"])


def _over(stretches: list[Stretch], moment: float) -> list[Stretch]:
    return [own for own in stretches if own.start <= moment < own.end]


def _edges(stretches: list[Stretch]) -> set[float]:
    return {edge for own in stretches for edge in (own.start, own.end)}


def _cut(spans: Iterable[Span], edges: set[float]) -> Iterator[Span]:
    for start, end in spans:
        yield from pairwise([start, *sorted(edge for edge in edges if start < edge < end), end])
