"""Checks a schedule against a shop, from its start and end times alone."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Protocol

import numpy as np

from problems.inputs.units import MAX_DECIMALS
from problems.problem import Verdict
from problems.schedules.rows import indices, match_rows, operation_name


class Shop(Protocol):
    """What the checker reads of a shop. The model's docstring explains each."""

    ordered: ClassVar[bool]
    jobs: tuple[int | str, ...]
    machines: tuple[int | str, ...]
    first: np.ndarray
    job: np.ndarray
    machine: np.ndarray
    duration: np.ndarray
    release: np.ndarray
    decimals: int

    def in_user_units(self, objective: float) -> float: ...


def check_schedule(shop: Shop, schedule: dict[str, list[Any]] | None) -> Verdict:
    """Return the makespan and every violation. The makespan is None if operations are missing."""
    if schedule is None:
        return Verdict(None, ["there is no schedule"])
    row_of, violations = match_rows(shop.jobs, shop.first, schedule)
    timetable = _Timetable(shop, schedule, row_of)
    violations += [
        *timetable.wrong_machines(),
        *timetable.wrong_lengths(),
        *timetable.early_starts(),
        *timetable.overlaps(shop.machine, shop.machines, "machine"),
        *(timetable.wrong_order() if shop.ordered else timetable.overlaps(shop.job, shop.jobs, "job")),
    ]
    if np.any(row_of < 0):
        return Verdict(None, violations)
    return Verdict(schedule["end"][timetable.rows[timetable.end.argmax()]], violations)


class _Timetable:
    """The scheduled operations with their times, and one method for each constraint."""

    def __init__(self, shop: Shop, schedule: dict[str, list[Any]], row_of: np.ndarray) -> None:
        self.shop, self.schedule = shop, schedule
        self.ops = np.flatnonzero(row_of >= 0)
        self.rows = row_of[self.ops]
        # In ticks. A time that lies between two ticks stays there, so a planner may start at 7.5 in a shop of integers.
        self.start, self.end = (self._ticks(schedule[key])[self.rows] for key in ("start", "end"))
        self.slack = 0.4 * 10.0 ** (shop.decimals - MAX_DECIMALS)

    def _ticks(self, times: list[Any]) -> np.ndarray:
        scaled = np.array(times, np.float64) * 10**self.shop.decimals
        whole = np.rint(scaled)
        return np.where(np.abs(scaled - whole) <= 2 * np.spacing(np.abs(whole)), whole, scaled)

    def _span(self, at: Any) -> str:
        row = self.rows[at]
        return f"{_name(self.shop, self.ops[at])} ({self.schedule['start'][row]} to {self.schedule['end'][row]})"

    def wrong_machines(self) -> Iterator[str]:
        given = indices(self.shop.machines, self.schedule["machine"])[self.rows]
        for at in np.flatnonzero(given != self.shop.machine[self.ops]):
            stated, needed = (
                self.schedule["machine"][self.rows[at]],
                self.shop.machines[self.shop.machine[self.ops[at]]],
            )
            yield f"{_name(self.shop, self.ops[at])} is on machine {stated}, but needs machine {needed}"

    def wrong_lengths(self) -> Iterator[str]:
        duration = self.shop.duration[self.ops]
        for at in np.flatnonzero(~(np.abs(self.end - self.start - duration) <= self.slack)):
            yield f"{self._span(at)} must take {self.shop.in_user_units(duration[at])}"

    def early_starts(self) -> Iterator[str]:
        release = self.shop.release[self.shop.job[self.ops]]
        for at in np.flatnonzero(self.start < release - self.slack):
            yield f"{self._span(at)} starts before its job is released at {self.shop.in_user_units(release[at])}"

    def wrong_order(self) -> Iterator[str]:
        job = self.shop.job[self.ops]
        for at in np.flatnonzero((job[1:] == job[:-1]) & (self.start[1:] < self.end[:-1] - self.slack)):
            yield f"{self._span(at + 1)} starts before {self._span(at)} ends"

    def overlaps(self, owner: np.ndarray, labels: Sequence[Any], noun: str) -> Iterator[str]:
        busy = np.flatnonzero(self.shop.duration[self.ops] > 0)
        busy = busy[np.lexsort((self.start[busy], owner[self.ops[busy]]))]
        owners, start, end = owner[self.ops[busy]], self.start[busy], self.end[busy]
        # Whatever an operation overlaps, it overlaps the next one to start.
        for at in np.flatnonzero((owners[1:] == owners[:-1]) & (start[1:] < end[:-1] - self.slack)):
            other = at + 1
            while other < len(busy) and owners[other] == owners[at] and start[other] < end[at] - self.slack:
                yield f"{self._span(busy[at])} overlaps {self._span(busy[other])} on {noun} {labels[owners[at]]}"
                other += 1


def _name(shop: Shop, op: Any) -> str:
    return operation_name(shop.jobs, shop.first, op)
