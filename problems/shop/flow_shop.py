"""The permutation flow shop: all jobs pass the same machines, and none overtakes another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.inputs.values import Label, is_collection
from problems.problem import Answer, Verdict
from problems.schedules.rows import match_rows
from problems.shop.checker import check_schedule
from problems.shop.model import Shop


class FlowShop(Shop):
    """A line that all jobs go through in one order. The makespan is minimized.

    A solution vector is that order. A job with no work on a machine still keeps its turn there.

    Parameters
    ----------
    jobs
        For each job its durations, machine by machine, or its ``(machine, duration)`` pairs. A mapping also names
        the jobs.
    machines
        Names for the machines, beside plain durations. By default they count from 0.
    releases, name
        As for `JobShop`.

    Examples
    --------
    >>> FlowShop([[3, 2], [1, 4], [2, 2]])
    <shop: flow shop, 3 jobs, 2 machines, 6 operations>
    """

    kind = "flowshop"
    space = "operators.flow.space.FlowShopSpace"
    title = "flow shop"
    ordered = True

    def __init__(
        self,
        jobs: Iterable[Any] | Mapping[Any, Any],
        *,
        machines: Sequence[Label] | None = None,
        releases: Iterable[float] | Mapping[Any, float] | None = None,
        name: str = "shop",
    ) -> None:
        if not is_collection(jobs):
            raise InputError("Jobs must be a list or a mapping of lists of durations.")
        rows = jobs.items() if isinstance(jobs, Mapping) else enumerate(jobs)
        super().__init__({job: _pairs(job, row, machines) for job, row in rows}, releases=releases, name=name)
        if len(set(np.diff(self.first))) > 1 or np.any(self.machine != np.arange(self.size) % len(self.machines)):
            raise InputError("In a flow shop every job has one duration for each machine, in the same order.")

    @classmethod
    def of(cls, shop: Shop) -> "FlowShop":
        """Take a job shop whose routes all follow its longest. Where a job skips a machine, it has no work there."""
        longest = int(np.diff(shop.first).argmax())
        line = shop.machine[shop.first[longest] : shop.first[longest + 1]]
        place = np.full(len(shop.machines), -1)
        place[line] = np.arange(len(line))
        column = place[shop.machine]
        goes_back = np.append(False, (np.diff(column) <= 0) & (np.diff(shop.job) == 0))
        if (astray := goes_back | (column < 0)).any():
            machines = ", ".join(str(shop.machines[at]) for at in line[:12])
            raise InputError(
                f"This is no flow shop: job {shop.jobs[shop.job[astray.argmax()]]} does not visit the machines once "
                f"each in the order {machines}. Read it with --problem jobshop."
            )
        times = np.zeros((len(shop.jobs), len(line)))
        times[shop.job, column] = shop.duration / 10**shop.decimals
        names = [shop.machines[at] for at in line]
        flow = cls.from_matrix(shop.name, times, shop.release / 10**shop.decimals, shop.jobs, names)
        for fact in ("origin", "understood", "time_unit", "due", "weight"):
            setattr(flow, fact, getattr(shop, fact))
        return flow

    @classmethod
    def from_matrix(cls, name: str, times: np.ndarray, *further: Any) -> "FlowShop":
        """`times` has a row for each job. The further arguments are those of `from_arrays`."""
        lengths = [times.shape[1]] * len(times)
        return cls.from_arrays(name, lengths, np.indices(times.shape)[1].ravel(), times.ravel(), *further)

    @property
    def times(self) -> np.ndarray:
        """In ticks, by job and machine."""
        return self.duration.reshape(len(self.jobs), -1)

    def starts(self, order: np.ndarray) -> np.ndarray:
        starts, ready = np.full(self.times.shape, -1), self.release[order]
        for machine, work in enumerate(self.times[order].T):
            before = np.cumsum(work) - work
            starts[order, machine] = begin = before + np.maximum.accumulate(ready - before)
            ready = begin + work
        return starts.ravel()

    def answer(self, vector: np.ndarray) -> Answer:
        answer = super().answer(vector)
        return replace(answer, details=answer.details | {"sequence": [self.jobs[job] for job in vector.tolist()]})

    def violations(self, answer: Answer) -> Verdict:
        verdict = check_schedule(self, answer.schedule)
        if verdict.violations:
            return verdict
        order = self.vector(answer)
        start, end = (self._matrix(answer, key)[order] for key in ("start", "end"))
        overtakings = [
            f"job {self.jobs[order[at + 1]]} overtakes job {self.jobs[order[at]]} on machine {self.machines[machine]}"
            for at, machine in np.argwhere(start[1:] < end[:-1] - 1e-7)
        ]
        return Verdict(verdict.objective, overtakings)

    def vector(self, answer: Answer) -> np.ndarray:
        times = np.hstack([self._matrix(answer, key) for key in ("start", "end")])
        return np.lexsort(times.T[::-1])

    def _matrix(self, answer: Answer, key: str) -> np.ndarray:
        schedule = answer.schedule or {}
        return np.array(schedule[key])[match_rows(self.jobs, self.first, schedule)[0]].reshape(self.times.shape)

    def summary(self, answer: Answer) -> dict[str, str]:
        order = answer.details.get("sequence", [])
        shown = [*order[:30], "..."] if len(order) > 30 else order
        return super().summary(answer) | ({"sequence": " ".join(map(str, shown))} if order else {})


def _pairs(job: Any, row: Any, machines: Sequence[Label] | None) -> list[Any]:
    if not is_collection(row):
        raise InputError(f"Job {job} must be a list of durations, not {row!r}.")
    cells = list(row.items() if isinstance(row, Mapping) else row)
    if all(map(is_collection, cells)):
        return cells
    if machines is not None and len(machines) != len(cells):
        raise InputError(f"Job {job} has {len(cells)} durations, and there are {len(machines)} machines.")
    return list(zip(range(len(cells)) if machines is None else machines, cells, strict=True))
