"""The crews and tools as the plant has them, with their shifts and their absences."""

from collections import defaultdict
from math import isnan
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.doubts import doubt, some
from problems.inputs.limits import MAX_SPANS, within
from problems.inputs.values import Label
from problems.plant.description.parts import StaffedSpan
from problems.plant.description.resources import Crew, Tool
from problems.readers.tables.numbers import counts
from problems.readers.tables.sheet import Sheet
from problems.readers.workbook.crews.headcounts import staffed_calendar
from problems.readers.workbook.crews.needs import Needs
from problems.readers.workbook.crews.pools import Pool
from problems.readers.workbook.crews.scopes import claim_rows
from problems.readers.workbook.machines.downtime import recurs, stops_of
from problems.readers.workbook.machines.scopes import FOR_ALL, Scope
from problems.readers.workbook.machines.shifts import Ranked, periods_of, rank_of
from problems.readers.workbook.machines.work_centres import WorkCentres
from problems.readers.workbook.references import loose, parts_of
from problems.readers.workbook.sheets.book import Book
from problems.readers.workbook.sheets.schema import CALENDARS
from problems.readers.workbook.times import Times


class Rosters:
    """Takes the rows of crews and tools from the calendars, and so comes before the machines read theirs.

    Attributes
    ----------
    attended
        The machines that never work without a crew that has shifts, and so need none of their own.
    """

    def __init__(self, book: Book, needs: Needs, centres: WorkCentres, times: Times) -> None:
        self.times, self.pools = times, needs.pools
        self.periods: dict[Label, list[Ranked]] = defaultdict(list)
        self.stops: dict[Label, list[StaffedSpan]] = defaultdict(list)
        for sheet in (sheet for role in CALENDARS for sheet in book.sheets[role]):
            for kind in sheet.columns.keys() & {"crew", "tool"} - self.pools.keys():
                sheet.set_aside(kind)
            if self.pools:
                self._read(sheet, claim_rows(sheet, list(self.pools.values()), centres))
            elif "count" in sheet.columns:
                sheet.set_aside("count")
        self.crews = [Crew(**own) for own in self._parts("crew")]
        self.tools = [Tool(**own) for own in self._parts("tool")]
        self.attended: set[Label] = set()
        if crews := self.pools.get("crew"):
            self._doubt_the_patterns(crews)
            always = [label for label in crews.labels.values() if not self._has_shifts(label)]
            if always and book.sheets["shifts"]:
                taken = f"No shift is given for {some(always)}, so they are always there"
                doubt(taken, "they are not", "give them shifts")
            elif not always:
                alone = np.unique(centres.choice[~needs.has_crew | (needs.sizes == 0)]).tolist()
                self.attended = set(centres.machines) - {name for at in alone for name in centres.choices[at]}

    def _read(self, sheet: Sheet, listed: list[Scope]) -> None:
        within(sum(map(len, listed)), MAX_SPANS, "shifts and absences of all crews")
        numbers = self._counts(sheet, listed)
        if not any(listed):
            return
        if sheet.role == "downtime" and not recurs(sheet):
            for scope, (start, end), count in zip(listed, stops_of(sheet, self.times), numbers, strict=True):
                for _, label in scope if end > 0 else ():
                    self.stops[label].append((max(0, start), end, *[count] * (not isnan(count))))
            return
        for period in periods_of(sheet, self.times):
            for directness, label in listed[period.row]:
                self.periods[label].append((rank_of(sheet, directness), period._replace(people=numbers[period.row])))

    def _counts(self, sheet: Sheet, listed: list[Scope]) -> list[float]:
        """Return each row's count, where it is plain whom that counts. A row for all has to have one crew for that."""
        numbers = np.full(len(sheet), np.nan)
        if (column := sheet.get("count")) is None:
            return numbers.tolist()
        leniency = next(iter(self.pools.values())).leniency
        try:
            numbers = counts(column.alone())
        except InputError as error:
            leniency.object_to(error, f"So {column.name!r} is ignored")
            sheet.set_aside("count", explained=True)
        is_plain = np.array([len(own) == 1 or any(rank != FOR_ALL for rank, _ in own) for own in listed])
        if np.any(unclear := ~is_plain & ~np.isnan(numbers)):
            taken = f"{column.where(int(unclear.argmax()))}{sheet.place} counts no one crew, and is ignored"
            doubt(taken, "it is a headcount", "give each crew a row of its own")
        return np.where(is_plain, numbers, np.nan).tolist()

    def _parts(self, kind: str) -> list[dict[str, Any]]:
        if (pool := self.pools.get(kind)) is None:
            return []
        parts = []
        for name, label in pool.labels.items():
            own: dict[str, Any] = {"name": label, "count": pool.counts[name], "closed": []}
            if (periods := self.periods.get(label)) and (clock := self.times.clock):
                own |= staffed_calendar(label, pool.counts[name], periods, clock)
            own["closed"] += self.stops[label]
            parts.append(own | ({"skills": list(pool.skills[name])} if kind == "crew" else {}))
        return parts

    def _has_shifts(self, label: Label) -> bool:
        return any(period.kind == "shift" for _, period in self.periods.get(label, ()))

    def _doubt_the_patterns(self, crews: Pool) -> None:
        cells = {str(cell): None for own in crews.calendars.values() for cell in own}
        followed = set(map(loose, crews.followed))
        lost = [
            cell
            for cell in cells
            if loose(cell) not in followed and not followed >= set(map(loose, parts_of(cell.replace("+", ","))))
        ]
        if lost and crews.sheet:
            name = crews.sheet.columns["calendar"].name
            taken = f"{name!r}{crews.sheet.place} holds {some(lost)}, for which no shifts are given"
            doubt(taken, "those limit the crews", f"name the shifts so on their sheet, and else pass --ignore {name!r}")
