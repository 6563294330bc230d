"""A series of beam searches that close in on the least makespan.

A beam does far better when it must beat a makespan that it can barely reach: that prunes early, and decides at which
end to branch. So each probe aims well below the best so far, the further after a success, and less far but with a
wider beam after a failure.
"""

from typing import NamedTuple

import numpy as np

from operators.flow import beam
from operators.flow.beam import Beam, Shop

FIRST_WIDTH = 8
WIDENING = 1.5  # After a failure.
MOST_WORDS = 2**21  # Of four bytes, in a beam. Every snapshot holds one.
IDLE_WEIGHTS = 0.001, 1.0  # The range from which each probe draws one.


class Probe(NamedTuple):
    target: float  # The makespan to beat,
    leap: float  # and how far that is below the best.
    width: float
    idle_weight: float
    depth: int
    beam: Beam

    def packed(self) -> np.ndarray:
        """Return the state in the plain form that a walk's memory takes."""
        numbers = np.array([*self[:-1], len(self.beam.front)], np.float64)
        return np.concatenate([part.ravel().view(np.int32) for part in (numbers, *self.beam)])

    @classmethod
    def unpacked(cls, shop: Shop, memory: np.ndarray) -> "Probe":
        at = 2 * len(cls._fields)
        target, leap, width, idle_weight, depth, nodes = memory[:at].copy().view(np.float64).tolist()
        stored = beam.new_beam(shop, int(nodes))
        for part in stored:
            part.ravel().view(np.int32)[:] = memory[at : at + part.size]
            at += part.size
        return cls(target, leap, width, idle_weight, int(depth), stored)


def next_probe(shop: Shop, last: Probe | None, best: float, bound: float, rng: np.random.Generator) -> Probe:
    room = (best - bound) / 2
    if last is None:
        leap, width = room, FIRST_WIDTH * 1.0
    elif len(last.beam.front):
        leap, width = 1.5 * last.leap, last.width
    else:
        leap, width = rng.uniform(0.4, 0.8) * last.leap, WIDENING * last.width
    leap = max(1.0, min(leap, room))
    root = beam.root(shop)
    widest = max(1, MOST_WORDS // sum(part.size for part in root))
    idle_weight = float(np.exp(rng.uniform(*np.log(IDLE_WEIGHTS))))
    return Probe(best - int(leap) + 1, leap, min(width, widest), idle_weight, 0, root)


def is_over(probe: Probe) -> bool:
    """Whether the beam search under way has ended. It has failed if its beam is empty, and else succeeded."""
    nodes, jobs = probe.beam.order.shape
    return nodes == 0 or probe.depth == jobs


def deepened(shop: Shop, probe: Probe, best: float) -> Probe:
    to_beat = min(probe.target, best)
    children = beam.descend(shop, probe.beam, probe.depth, int(probe.width), to_beat, probe.idle_weight)
    return probe._replace(depth=probe.depth + 1, beam=children)
