"""The machines as the plant has them: with their speeds, their calendars and their changeovers."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from problems.inputs.doubts import doubt, some
from problems.inputs.values import Label
from problems.plant.description.parts import Job, Machine
from problems.plant.timing.calendars import without
from problems.readers.tables.numbers import counts, is_percent, shares
from problems.readers.tables.roles import fits
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.machines.changeovers import read_changeovers
from problems.readers.workbook.machines.downtime import read_downtime, recurs
from problems.readers.workbook.machines.families import Families
from problems.readers.workbook.machines.shifts import read_shifts
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.moments import moments
from problems.readers.workbook.sheets.book import Book
from problems.readers.workbook.sheets.schema import CALENDARS, guess_pattern
from problems.readers.workbook.sheets.selection import is_over
from problems.readers.workbook.times import Times

FASTEST = 10  # A speed above this is no factor.


class Fleet:
    """What the sheets say of each machine.

    Attributes
    ----------
    speeds
        Of those that do not work at the listed times. 2 is twice as fast.
    down
        Those that are out of service, with no downtime to say until when.
    """

    def __init__(
        self, book: Book, centres: WorkCentres, times: Times, families: Families, attended: Collection[Label]
    ) -> None:
        """The `attended` machines work only with crews that have shifts."""
        self.centres, self.times, self.sheet = centres, times, centres.sheet
        facts: dict[Label, dict[str, Any]] = defaultdict(lambda: {"closed": []})
        stops = [sheet for sheet in book.sheets["downtime"] if not recurs(sheet)]
        periodic = [sheet for role in CALENDARS for sheet in book.sheets[role] if sheet not in stops]
        self.openings = read_shifts(periodic, centres, times, attended) if periodic else {}
        for name, opening in self.openings.items():
            facts[name] = {"hours": opening.hours, "closed": [*opening.closed], "overtime": opening.overtime}
        self.stopped_now: set[Label] = set()
        for closures in (*(read_downtime(sheet, centres, times) for sheet in stops), self._until_available()):
            for name, spans in closures.items():
                facts[name]["closed"] += spans
                self.stopped_now |= {name} if min(spans)[0] == 0 else set()
                self._doubt_lost_overtime(name, spans)
        if sheets := book.sheets["changeovers"]:
            for name, table in read_changeovers(sheets, centres, times, families).items():
                facts[name]["changeovers"] = table
        self.machines = [
            Machine(name, mounted=families.mounted.get(name), **facts.get(name, {})) for name in centres.machines
        ]
        self.are_plain = not facts
        self.speeds, self.down = self._speeds(), self._down()
        if self.sheet and (column := self.sheet.get("calendar")) and column.name not in self.sheet.explained:
            self.sheet.set_aside("calendar")

    def doubt_short_rosters(self, jobs: list[Job]) -> None:
        """Doubt the shifts of the machines whose work may well outlast their roster."""
        rosters = {name: opening for name, opening in self.openings.items() if opening.roster_end}
        work: dict[Label | None, float] = defaultdict(float)
        for operation in (operation for job in jobs for operation in job.operations) if rosters else ():
            for name, duration, _ in (ways := operation.ways()):
                work[name] += (duration + operation.setup) / len(ways)
        short = [name for name, opening in rosters.items() if 2 * work[name] > sum(b - a for a, b in opening.overtime)]
        if short:
            end = min(str(rosters[name].roster_end) for name in short)
            taken = f"The shifts of {some(short)} are listed until {end}, and after that their last week repeats"
            doubt(taken, "the plan goes beyond that with other shifts", "list those too")

    def _by_machine(self, values: np.ndarray) -> dict[Label, Any]:
        return {machine: values[row].item() for machine, row in self.centres.row_of.items()}

    def _until_available(self) -> dict[Label, list[tuple[float, float]]]:
        if self.sheet is None or not self.sheet.get("release"):
            return {}
        free = self._by_machine(moments(self.sheet, "release", self.times, closing=False))
        return {machine: [(0, moment)] for machine, moment in free.items() if moment > 0}

    def _speeds(self) -> dict[Label, float]:
        speeds = speed_factors(self.sheet) if self.sheet else None
        return {} if speeds is None else {name: speed for name, speed in self._by_machine(speeds).items() if speed != 1}

    def _down(self) -> set[Label]:
        if self.sheet is None:
            return set()
        down = [name for name, is_down in self._by_machine(is_over(self.sheet)).items() if is_down]
        down = [name for name in down if name not in self.stopped_now]
        if down and self.sheet.get("status"):
            taken = f"By {self.sheet.columns['status'].name!r}, no work goes to {some(down)} for the whole plan"
            self.sheet.doubt_role("status", taken, "that is too long", "give the stop on a sheet Downtime")
        self.sheet.notes += [f"out of service: {some(down)}"] if down else []
        return set(down)

    def _doubt_lost_overtime(self, name: Label, stops: list[tuple[float, float]]) -> None:
        opening = self.openings.get(name)
        if opening and not opening.roster_end and any(not without([span], stops) for span in opening.overtime):
            taken = f"Some overtime of {name} falls within a stop, which wins"
            doubt(taken, "it is worked all the same", "shorten the stop")


def speed_factors(sheet: Sheet) -> np.ndarray | None:
    """Read a column of speeds as factors. One whose numbers cannot be such, as 1200 rpm cannot, is set aside."""
    if (column := sheet.get("speed")) is None:
        return None
    factors = np.nan_to_num(shares(column), nan=1)
    is_bare = not is_percent(column) and not fits(column.name, guess_pattern("speed"))
    if not column.is_chosen and is_bare and np.nanmax(counts(column)) > FASTEST:
        sheet.set_aside("speed")
        return None
    column.refuse(factors == 0, "holds {}, at which nothing would ever be done")
    return factors
