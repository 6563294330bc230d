"""Lower bounds that hold with every feature. Each leaves setups out, and lets operations pause at will."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator

import numpy as np

from operators.plant.schedule.alone import times_alone
from operators.plant.schedule.evaluator import Evaluator
from problems.plant.model import Plant
from problems.plant.timing.calendars import FOR_EVER
from problems.plant.timing.numbered import NEVER_DUE, Numbered

MOST_GROUPS = 200


def lower_bound(evaluator: Evaluator) -> float:
    """Return the objective if no job met another, or what the capacity of a group of machines forces, if more."""
    plant, numbered = evaluator.plant, evaluator.plant.numbered
    head, alone = times_alone(evaluator.layout, evaluator.schedule)
    shortest = numbered.shortest()
    elapsed = np.cumsum(shortest + numbered.wait)
    tail = elapsed[numbered.first[numbered.job + 1] - 1] - elapsed + numbered.wait  # After it, until its job is done.
    bound = plant.objective_of(alone)
    for machines, ops in _groups(numbered, evaluator.centre_of_machine, shortest > 0):
        group = _Group(numbered, machines, int(head[ops].min()))
        if plant.objective == "makespan":
            bound = max(bound, group.finish_of_all(shortest[ops], head[ops], tail[ops]))
        elif plant.objective == "max-tardiness" and len(ops := ops[numbered.due[numbered.job[ops]] < NEVER_DUE]):
            bound = max(
                bound, group.finish_of_all(shortest[ops], head[ops], tail[ops] - numbered.due[numbered.job[ops]])
            )
        elif plant.objective in ("tardiness", "flow-time"):
            bound = max(
                bound, _queueing(plant, group, np.bincount(numbered.job[ops], shortest[ops], len(alone)), alone)
            )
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


def _queueing(plant: Plant, group: _Group, work: np.ndarray, alone: np.ndarray) -> float:
    """Bound the weighted tardiness or flow time by the queue at a group of machines.

    The k-th job to be done has waited for at least the k least amounts of work, and at best it has the k-th due date.
    That holds for the weight that all jobs share. Any weight above that pays for what its job is late even alone.
    """
    numbered = plant.numbered
    due = numbered.release if plant.objective == "flow-time" else numbered.due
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
