"""Lower bounds that hold with every feature. Each leaves setups out, and lets operations pause at will."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from math import ceil

import numpy as np

from operators.plant.schedule.alone import times_alone
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.serial.loads import Pool, pools_of
from problems.plant.description.objectives import OBJECTIVES
from problems.plant.timing.calendars import FOR_EVER
from problems.plant.timing.numbered import NEVER_DUE, Numbered

MOST_GROUPS = 200


def lower_bound(evaluator: Evaluator, plant: Numbered) -> float:
    """Return the weighted sum of a bound on each term. Setups and changes count as none.

    The `evaluator` knows only machines, and the `plant` has the crews and tools as well.
    """
    head, alone = times_alone(evaluator.layout, evaluator.schedule)
    factors = evaluator.plant.pricing.factors
    return float(
        sum(factors[term] * _bound_on(term, evaluator, plant, head, alone) for term in factors if term in OBJECTIVES)
    )


def _bound_on(term: str, evaluator: Evaluator, numbered: Numbered, head: np.ndarray, alone: np.ndarray) -> float:
    """Return a term's value if no job met another or, if more, what some machines, a crew or a tool force."""
    shortest, due = numbered.shortest(), numbered.release if term == "flow-time" else numbered.due
    elapsed = np.cumsum(shortest + numbered.wait)
    tail = elapsed[numbered.first[numbered.job + 1] - 1] - elapsed + numbered.wait  # After it, until its job is done.
    bound = evaluator.plant.pricing.value_of(term, alone)
    for group, ops, load in (*_machines(evaluator, head), *_supplies(numbered, head)):
        if term == "makespan":
            bound = max(bound, group.finish_of_all(load[ops], head[ops], tail[ops]))
        elif term == "max-tardiness" and len(ops := ops[due[numbered.job[ops]] < NEVER_DUE]):
            bound = max(bound, group.finish_of_all(load[ops], head[ops], tail[ops] - due[numbered.job[ops]]))
        elif term in ("tardiness", "flow-time"):
            work = np.bincount(numbered.job[ops], load[ops], len(alone))
            bound = max(bound, _queueing(numbered, due, group, work, alone))
    return bound


def _machines(evaluator: Evaluator, head: np.ndarray) -> Iterator[tuple["_Store", np.ndarray, np.ndarray]]:
    """Yield stores of working time, each with the operations that draw on it, and by operation how much."""
    plant = evaluator.plant.numbered
    shortest = plant.shortest()
    for machines, ops in _groups(plant, evaluator.centre_of_machine, shortest > 0):
        yield _Group(plant, machines, int(head[ops].min())), ops, shortest


def _supplies(plant: Numbered, head: np.ndarray) -> Iterator[tuple["_Store", np.ndarray, np.ndarray]]:
    """Yield the same for each crew and each tool, and for all that share a skill."""
    for pool in pools_of(plant):
        if len(ops := np.flatnonzero(pool.work)):
            yield _Pool(pool, int(head[ops].min())), ops, pool.work * (1 - 1e-12)


def _groups(plant: Numbered, centre: np.ndarray, timed: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield groups of machines, each with the operations that can run nowhere else. The busiest come first."""
    first_choice = plant.machine[plant.first_mode[:-1]]
    bound_to_one = timed & (np.diff(plant.first_mode) == 1)
    for label, members in ((centre, timed), (np.arange(len(centre)), bound_to_one)):
        load = np.bincount(label[first_choice], members * plant.duration[plant.first_mode[:-1]], len(label))
        for group in np.argsort(-load / np.maximum(1, np.bincount(label, minlength=len(label))))[: MOST_GROUPS // 2]:
            if load[group]:
                yield np.flatnonzero(label == group), np.flatnonzero(members & (label[first_choice] == group))


class _Store(ABC):
    """What can be worked from a moment on."""

    @abstractmethod
    def finish(self, work: int, since: int | None = None) -> int:
        """Return the first moment by which so much work can be done."""

    def finish_of_all(self, work: np.ndarray, head: np.ndarray, tail: np.ndarray) -> int:
        """Bound the last completion of some operations, given their heads (soonest starts) and tails (work after).

        Any subset starts no sooner than its least head, takes its work, and is followed by its least tail. The subsets
        tried are those with the longest heads, and with the longest tails.
        """
        subsets = [side >= least for side in (head, tail) for least in np.unique(np.quantile(side, [0, 0.1, 0.3, 0.6]))]
        return max(self.finish(ceil(work[s].sum()), int(head[s].min())) + int(tail[s].min()) for s in subsets)


class _Group(_Store):
    """Some machines, as one store of open time."""

    def __init__(self, plant: Numbered, machines: np.ndarray, since: int) -> None:
        self.kinds = Counter((plant.calendars[machine], plant.free[machine]) for machine in machines)
        self.since = since

    def finish(self, work: int, since: int | None = None) -> int:
        since = self.since if since is None else since
        kinds = [(c, c.open_time(max(since, free)), count) for (c, free), count in self.kinds.items()]

        def offered(moment: int) -> int:
            return sum(count * max(0, calendar.open_time(moment) - spent) for calendar, spent, count in kinds)

        calendar, spent, _ = kinds[0]
        latest = min(FOR_EVER, calendar.moment(spent + work))
        return bisect_left(range(latest + 1), work, key=offered)


class _Pool(_Store):
    """Some crews or tools. Their work is in ticks times scaled amounts."""

    def __init__(self, pool: Pool, since: int) -> None:
        self.pool, self.since = pool, since

    def finish(self, work: int, since: int | None = None) -> int:
        return self.pool.moment_of(work + self.pool.offered_by(self.since if since is None else since))


def _queueing(numbered: Numbered, due: np.ndarray, group: _Store, work: np.ndarray, alone: np.ndarray) -> float:
    """Bound the weighted tardiness or flow time by the queue at a group of machines.

    The k-th job to be done has waited for at least the k least amounts of work, and at best it has the k-th due date.
    That holds for the weight that all jobs share. Any weight above that pays for what its job is late even alone.
    """
    jobs = np.flatnonzero((work > 0) & (due < NEVER_DUE) & (numbered.weight > 0))
    if not len(jobs):
        return 0.0
    waited = np.cumsum(np.sort(work[jobs]))
    sampled = np.unique(np.linspace(0, len(jobs) - 1, 12).astype(int))  # A later job is done no sooner than these.
    done = np.repeat([group.finish(ceil(waited[k])) for k in sampled], np.diff([*sampled, len(jobs)]))
    least = numbered.weight[jobs].min()
    shared = np.maximum(0, np.maximum(done, np.sort(alone[jobs])) - np.sort(due[jobs])).sum(dtype=np.float64)
    own = numbered.weight.copy()
    own[jobs] -= least
    return float(least * shared + (own * np.maximum(0, alone - due)).sum())
