"""The precedences of a plant's operations, in both directions of time."""

from typing import NamedTuple

import numpy as np

from problems.plant.timing.numbered import Numbered

FORWARD, BACKWARD = 0, 1


class Network(NamedTuple):
    """Each array goes by direction first, and then by operation.

    An operation is ready at its `floor` or when those before it are done, and then its `lead` later. It is done its
    `lag` after its end. A plan lasts until the floor of the other direction has passed after that.
    """

    first: np.ndarray  # Into `earlier`, up to the next one's.
    earlier: np.ndarray
    floor: np.ndarray
    lead: np.ndarray
    lag: np.ndarray


def network_of(plant: Numbered) -> Network:
    size, first = len(plant.job), plant.first.tolist()
    later = np.setdiff1d(np.arange(size), plant.first)
    joints = [(first[part + 1] - 1, first[job]) for job, parts in enumerate(plant.parts) for part in parts]
    arcs = np.hstack([[later - 1, later], np.array(joints, np.int64).reshape(-1, 2).T])
    ranked = [np.argsort(heads, kind="stable") for heads in arcs[::-1]]
    zeros = np.zeros(size, np.int64)
    return Network(
        first=np.array([np.searchsorted(np.sort(heads), np.arange(size + 1)) for heads in arcs[::-1]], np.uint32),
        earlier=np.array([tails[own] for tails, own in zip(arcs, ranked, strict=True)], np.uint32),
        floor=np.array([plant.earliest, zeros]),
        lead=np.array([zeros, plant.wait]),
        lag=np.array([plant.wait, zeros]),
    )
