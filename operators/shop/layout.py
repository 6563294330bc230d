"""A shop as the plain arrays that constructive kernels read."""

from typing import NamedTuple

import numpy as np

from operators.shop.graph import machines_of
from problems.shop.model import Shop


class Layout(NamedTuple):
    job: np.ndarray  # By operation, like the next four.
    machine: np.ndarray
    duration: np.ndarray
    head: np.ndarray  # The least time before it can start.
    tail: np.ndarray  # The least time after it ends.
    job_first: np.ndarray  # Job j has the operations job_first[j] up to job_first[j + 1].
    machine_first: np.ndarray  # Likewise, into `by_machine`.
    by_machine: np.ndarray
    release: np.ndarray  # By job.


def layout_of(shop: Shop) -> Layout:
    done = np.concatenate([[0], np.cumsum(shop.duration)])
    head = shop.release[shop.job] + shop.ordered * (done[:-1] - done[shop.first[shop.job]])
    tail = shop.ordered * (done[shop.first[shop.job + 1]] - done[1:])
    return _layout(shop.job, machines_of(shop), shop.duration, head, tail, shop.release)


def mirrored(layout: Layout) -> Layout:
    """Reverse time: operation i becomes n - 1 - i. Release dates turn into tails."""
    return _layout(
        job=layout.job[-1] - layout.job[::-1],
        machine=layout.machine[::-1],
        duration=layout.duration[::-1],
        head=layout.tail[::-1],
        tail=layout.head[::-1],
        release=np.zeros_like(layout.release),
    )


def _layout(
    job: np.ndarray, machine: np.ndarray, duration: np.ndarray, head: np.ndarray, tail: np.ndarray, release: np.ndarray
) -> Layout:
    job_first, machine_first = (np.concatenate([[0], np.cumsum(np.bincount(owner))]) for owner in (job, machine))
    arrays = job, machine, duration, head, tail, job_first, machine_first, np.argsort(machine, kind="stable"), release
    return Layout(*(np.array(array, np.int64) for array in arrays))
