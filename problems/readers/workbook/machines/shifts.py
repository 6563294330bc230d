"""Each machine's opening hours, from its shifts, its breaks and its overtime."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.limits import MAX_SPANS, within
from problems.inputs.units import MAX_DECIMALS, MINUTES
from problems.inputs.values import Label
from problems.plant.description.parts import Hours, Span
from problems.plant.description.wall_clock import WallClock
from problems.plant.timing.calendars import merged, without
from problems.readers.tables.dates import DAY
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.machines.periods import Period, Periods
from problems.readers.workbook.machines.scopes import BY_NAME, scopes
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.times import NEEDS_START, Times

WEEK = 7 * DAY

Ranked = tuple[int, Period]  # With how directly its row names the machine.


class Opening(NamedTuple):
    """When a machine works, in the plant's unit.

    Attributes
    ----------
    roster_end
        If its shifts all have dates: the last of those. After it, the last week repeats.
    """

    hours: Hours
    closed: list[Span]
    overtime: list[Span]
    roster_end: date | None


def read_shifts(
    sheets: Sequence[Sheet], centres: WorkCentres, times: Times, attended: Collection[Label]
) -> dict[Label, Opening]:
    """A machine with shifts of its own has only those; else its group's; else those for all.

    One that is `attended` by crews with shifts may well have none.
    """
    clock = _clock(sheets[0], times)
    ranked: dict[Label, list[Ranked]] = defaultdict(list)
    for sheet in sheets:
        listed = scopes(sheet, centres)
        periods = periods_of(sheet, times)
        within(sum(len(listed[period.row]) for period in periods), MAX_SPANS, "shifts of all machines")
        for period in periods:
            for directness, machine in listed[period.row]:
                ranked[machine].append((rank_of(sheet, directness), period))
    alone = (machine for machine in centres.machines if machine not in attended)
    always = [str(m) for m in alone if not any(period.kind == "shift" for _, period in ranked.get(m, ()))]
    if always and any(sheet.role == "shifts" for sheet in sheets):
        doubt(f"No shift is given for {some(always)}, so they are always open", "they are not", "give them shifts")
    openings: dict[tuple[Ranked, ...], Opening] = {}
    for machine, own in ranked.items():
        if tuple(own) not in openings:
            openings[tuple(own)] = Week(machine, own, clock.start).opening(MINUTES[clock.unit])
    return {machine: openings[tuple(own)] for machine, own in ranked.items()}


def periods_of(sheet: Sheet, times: Times) -> list[Period]:
    return list(Periods(sheet, times, _clock(sheet, times).start))


def rank_of(sheet: Sheet, directness: int) -> int:
    """A sheet of breaks or stops holds whoever's shifts count."""
    return directness if sheet.role in ("shifts", "overtime") else BY_NAME


def _clock(sheet: Sheet, times: Times) -> WallClock:
    if times.clock is None:
        raise InputError(f"The sheet {sheet.grid.sheet} has shifts. {NEEDS_START}.")
    return times.clock


class Week:
    """The periods of one machine or crew. All spans here are in minutes from the plan's start."""

    def __init__(self, machine: Label, ranked: list[Ranked], start: datetime) -> None:
        self.machine, self.start = machine, start
        weekly = [(rank, period) for rank, period in ranked if isinstance(period.day, int)]
        dated = [(rank, period) for rank, period in ranked if not isinstance(period.day, int)]
        self.shifts, self.roster = most_direct(weekly), most_direct(dated)
        overruled = {rank for rank, period in weekly if period.kind == "shift" and period not in self.shifts}
        self.breaks = [period for rank, period in weekly if period.kind == "break" and rank not in overruled]
        self.weekly_overtime = [period for _, period in weekly if period.kind == "overtime"]
        self.dated = defaultdict(list)
        for rank, period in dated:
            self.dated[period.day].append((rank, period))
        self._doubt(weekly)

    def opening(self, unit: float) -> Opening:
        is_roster = not self.shifts and any(period.spans for period in self.roster)
        hours, closed, overtime = self._by_roster() if is_roster else self._by_week()
        for period in (period for own in self.dated.values() for _, period in own):
            if period.kind == "overtime":
                spans = self.placed(period, self.overtime_of(period))
                overtime, closed = [*overtime, *spans], without(closed, spans)
            elif period.kind == "break":
                closed += self.placed(period, period.spans)

        def converted(spans: Iterable[Span]) -> list[Span]:
            ahead = [(max(0.0, start), end) for start, end in merged(spans) if end > 0]
            return [
                (round(start / unit, MAX_DECIMALS + 3), round(end / unit, MAX_DECIMALS + 3)) for start, end in ahead
            ]

        end = max(period.day for period in self.roster) if is_roster else None
        assert not isinstance(end, int)
        return Opening(Hours(WEEK / unit, converted(hours)), converted(closed), converted(overtime), end)

    def last_week(self) -> list[Period]:
        """The dated shifts that repeat after a roster's end."""
        worked = [period for period in self.roster if period.spans]
        last = max((self._midnight(period.day) for period in worked), default=0)
        return [period for period in worked if self._midnight(period.day) > last - WEEK]

    def _by_week(self) -> tuple[list[Span], list[Span], list[Span]]:
        """A dated shift that overlaps the usual ones replaces them for its day. Any other is added."""
        usual = self.folded(self.shifts) if self.shifts else [(0.0, float(WEEK))]
        extra = [period._replace(spans=self.overtime_of(period)) for period in self.weekly_overtime]
        hours = [*without(usual, self.folded(self.breaks)), *self.folded(extra)]
        closed: list[Span] = []
        overtime: list[Span] = []
        for own in filter(None, map(most_direct, self.dated.values())):
            spans = [span for period in own for span in self._worked(period)]
            replaced = self.placed(own[0], self._usual(own[0].day) if self.shifts else [(0, DAY)])
            if not spans or without(spans, replaced) != merged(spans):
                closed += without(replaced, spans)
            overtime += spans
        return hours, closed, overtime

    def _by_roster(self) -> tuple[list[Span], list[Span], list[Span]]:
        worked = [period for period in self.roster if period.spans]
        spans = [span for period in worked for span in self._worked(period)]
        end = max(*(end for _, end in spans), *(self._midnight(period.day) + DAY for period in self.roster))
        repeated = without(self.folded(self.last_week()), self.folded(self.breaks))
        return repeated, without([(0.0, end)], spans), spans

    def _usual(self, day: date | int) -> list[Span]:
        """The spans of a day's weekly shifts, from its midnight."""
        weekday = day if isinstance(day, int) else day.weekday()
        return [span for period in self.shifts if period.day == weekday for span in period.spans]

    def overtime_of(self, period: Period) -> tuple[Span, ...]:
        """Overtime at no stated time follows the day's last shift, or begins when shifts do."""
        if not period.extra:
            return period.spans
        today = [span for own in self.roster if own.day == period.day for span in own.spans] or self._usual(period.day)
        earliest = min((start for own in (*self.shifts, *self.roster) for start, _ in own.spans), default=0)
        begins = max((end for _, end in today), default=earliest)
        return ((begins, begins + period.extra),)

    def _worked(self, period: Period) -> list[Span]:
        """A dated shift without the weekly breaks."""
        assert isinstance(period.day, date)
        days = (period.day, period.day + timedelta(1))
        breaks = [own._replace(day=day) for day in days for own in self.breaks if own.day == day.weekday()]
        return without(
            self.placed(period, period.spans), [span for own in breaks for span in self.placed(own, own.spans)]
        )

    def _midnight(self, day: date | int) -> float:
        if isinstance(day, int):
            day = self.start.date() + timedelta(day - self.start.weekday())
        return (datetime.combine(day, time()) - self.start).total_seconds() / 60

    def placed(self, period: Period, spans: Iterable[Span]) -> list[Span]:
        midnight = self._midnight(period.day)
        return [(midnight + start, midnight + end) for start, end in spans]

    def folded(self, periods: Iterable[Period]) -> list[Span]:
        """The spans of some periods within the first week."""
        spans: list[Span] = []
        for start, end in (span for period in periods for span in self.placed(period, period.spans)):
            start, end = start % WEEK, start % WEEK + min(WEEK, end - start)
            spans += [(start, min(WEEK, end)), (0, max(0, end - WEEK))]
        return merged(spans)

    def _doubt(self, weekly: list[Ranked]) -> None:
        own_days = {period.day for period in self.shifts if period.spans}
        lost_days = {p.day for _, p in weekly if p.kind == "shift" and p.spans and p not in self.shifts}
        if lost_days and own_days and len(own_days) < len(lost_days) and own_days.isdisjoint(lost_days):
            taken = f"{self.machine} has shifts of its own, so it works on those days only"
            doubt(taken, "they are beside the others", "put them on a sheet Overtime")
        if any(_lies_within(inner, outer) for inner in self.shifts for outer in self.shifts):
            doubt("A short shift lies within another, and so adds nothing", "it is a break", "name it Break")


def _lies_within(inner: Period, outer: Period) -> bool:
    """Whether a shift of two hours at most lies in the middle of another row's."""
    if inner.day != outer.day or inner.row == outer.row or len(inner.spans) != 1:
        return False
    start, end = inner.spans[0]
    return end - start <= 2 * 60 and any(opens < start and end < closes for opens, closes in outer.spans)


def most_direct(ranked: list[Ranked]) -> list[Period]:
    shifts = [(rank, period) for rank, period in ranked if period.kind == "shift"]
    top = max((rank for rank, _ in shifts), default=0)
    return [period for rank, period in shifts if rank == top]
