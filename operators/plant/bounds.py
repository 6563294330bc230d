"""Lower bounds that hold with every feature. Each leaves setups out, and lets operations pause at will."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator

import numpy as np

from operators.plant.schedule.alone import times_alone
from operators.plant.schedule.evaluator import Evaluator
from problems.plant.description.objectives import OBJECTIVES
from problems.plant.timing.calendars import FOR_EVER
from problems.plant.timing.numbered import NEVER_DUE, Numbered

MOST_GROUPS = 200


def lower_bound(evaluator: Evaluator) -> float:
    """Return the weighted sum of a bound on each term. Setups and changes count as none."""
    head, alone = times_alone(evaluator.layout, evaluator.schedule)
    factors = evaluator.plant.pricing.factors
    return float(sum(factors[term] * _bound_on(term, evaluator, head, alone) for term in factors if term in OBJECTIVES))


def _bound_on(term: str, evaluator: Evaluator, head: np.ndarray, alone: np.ndarray) -> float:
    """Return a term's value if no job met another, or what the capacity of a group of machines forces, if more."""
    numbered = evaluator.plant.numbered
    shortest, due = numbered.shortest(), numbered.release if term == "flow-time" else numbered.due
    elapsed = np.cumsum(shortest + numbered.wait)
    tail = elapsed[numbered.first[numbered.job + 1] - 1] - elapsed + numbered.wait  # After it, until its job is done.
    bound = evaluator.plant.pricing.value_of(term, alone)
    for machines, ops in _groups(numbered, evaluator.centre_of_machine, shortest > 0):
        group = _Group(numbered, machines, int(head[ops].min()))
        if term == "makespan":
            bound = max(bound, group.finish_of_all(shortest[ops], head[ops], tail[ops]))
        elif term == "max-tardiness" and len(ops := ops[due[numbered.job[ops]] < NEVER_DUE]):
            bound = max(bound, group.finish_of_all(shortest[ops], head[ops], tail[ops] - due[numbered.job[ops]]))
        elif term in ("tardiness", "flow-time"):
            work = np.bincount(numbered.job[ops], shortest[ops], len(alone))
            bound = max(bound, _queueing(numbered, due, group, work, alone))
    return bound


def _groups(plant: Numbered, centre: np.ndarray, timed: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield groups of machines, each with the operations that can run nowhere else. The busiest come first."""
    first_choice = plant.machine[plant.first_mode[:-1]]
    bound_to_one = timed & (np.diff(plant.first_mode) == 1)
    for label, members in ((centre, timed), (np.arange(len(centre)), bound_to_one)):
        load = np.bincount(label[first_choice], members * plant.duration[plant.first_mode[:-1]], len(label))
        for group in np.argsort(-load / np.maximum(1, np.bincount(label, minlength=len(label))))[: MOST_GROUPS // 2]:
            if load[group]:
                yield np.flatnonzero(label == group), np.flatnonzero(members & (label[first_choice] == group))


class _Group:
    """Some machines, as one store of open time from a moment on."""

    def __init__(self, plant: Numbered, machines: np.ndarray, since: int) -> None:
        self.kinds = Counter((plant.calendars[machine], plant.free[machine]) for machine in machines)
        self.since = since

    def finish(self, work: int, since: int | None = None) -> int:
        """Return the first moment by which so much work can be done."""
        since = self.since if since is None else since
        kinds = [(c, c.open_time(max(since, free)), count) for (c, free), count in self.kinds.items()]

        def offered(moment: int) -> int:
            return sum(count * max(0, calendar.open_time(moment) - spent) for calendar, spent, count in kinds)

        calendar, spent, _ = kinds[0]
        latest = min(FOR_EVER, calendar.moment(spent + work))
        return bisect_left(range(latest + 1), work, key=offered)

    def finish_of_all(self, work: np.ndarray, head: np.ndarray, tail: np.ndarray) -> int:
        """Bound the last completion of some operations, given their heads (soonest starts) and tails (work after).

        Any subset starts no sooner than its least head, takes its work, and is followed by its least tail. The subsets
        tried are those with the longest heads, and with the longest tails.
        """
        subsets = [side >= least for side in (head, tail) for least in np.unique(np.quantile(side, [0, 0.1, 0.3, 0.6]))]
        return max(self.finish(int(work[s].sum()), int(head[s].min())) + int(tail[s].min()) for s in subsets)


def _queueing(numbered: Numbered, due: np.ndarray, group: _Group, work: np.ndarray, alone: np.ndarray) -> float:
    """Bound the weighted tardiness or flow time by the queue at a group of machines.

    The k-th job to be done has waited for at least the k least amounts of work, and at best it has the k-th due date.
    That holds for the weight that all jobs share. Any weight above that pays for what its job is late even alone.
    """
    jobs = np.flatnonzero((work > 0) & (due < NEVER_DUE) & (numbered.weight > 0))
    if not len(jobs):
        return 0.0
    waited = np.cumsum(np.sort(work[jobs]))
    sampled = np.unique(np.linspace(0, len(jobs) - 1, 12).astype(int))  # A later job is done no sooner than these.
    done = np.repeat([group.finish(int(waited[k])) for k in sampled], np.diff([*sampled, len(jobs)]))
    least = numbered.weight[jobs].min()
    shared = np.maximum(0, np.maximum(done, np.sort(alone[jobs])) - np.sort(due[jobs])).sum(dtype=np.float64)
    own = numbered.weight.copy()
    own[jobs] -= least
    return float(least * shared + (own * np.maximum(0, alone - due)).sum())
