"""Construction guided by pheromone on pairs of related operations (Blum and Sampels)."""

from typing import NamedTuple

import numpy as np

from operators.chance import uniform
from operators.jit import NEVER, Int, inline, kernel
from operators.shop.construction.decoders import Front, append, earliest
from operators.shop.layout import Layout


class Relations(NamedTuple):
    """Row `op` of the pheromone has an entry for each operation of its machine, in an open shop also of its job.

    The entry for `op` itself stands for the pair with its job successor, which every schedule has in that order.
    """

    first: np.ndarray  # Row `op` spans first[op] up to first[op + 1].
    partner: np.ndarray


def count_pairs(layout: Layout, ordered: bool) -> int:
    groups = [layout.machine_first] if ordered else [layout.machine_first, layout.job_first]
    return sum(int((np.diff(first) ** 2).sum()) for first in groups)


def relations_of(layout: Layout, ordered: bool) -> Relations:
    on_machine = np.split(layout.by_machine, layout.machine_first[1:-1])
    in_job = np.split(np.arange(len(layout.job)), layout.job_first[1:-1])
    rows = [
        on_machine[machine] if ordered else np.concatenate([on_machine[machine], in_job[job]])
        for job, machine in zip(layout.job, layout.machine, strict=True)
    ]
    return Relations(np.cumsum([0, *map(len, rows)]), np.concatenate(rows, dtype=np.int32))


class Ant(NamedTuple):
    candidates: np.ndarray  # The operations that may be scheduled next, at the front.
    weights: np.ndarray  # By place among the candidates.
    weakest: np.ndarray  # By operation: the entry with the least pheromone towards an unscheduled one, or -1.
    scheduled: np.ndarray


def new_ant(size: int) -> Ant:
    return Ant(np.empty(size, np.int64), np.empty(size), np.full(size, -1), np.zeros(size, np.bool_))


@inline
def least_pheromone(relations: Relations, pheromone: np.ndarray, ant: Ant, op: int) -> float:
    if ant.weakest[op] < 0 or ant.scheduled[relations.partner[ant.weakest[op]]]:
        least = np.inf
        for entry in range(relations.first[op], relations.first[op + 1]):
            if pheromone[entry] < least and not ant.scheduled[relations.partner[entry]]:
                least, ant.weakest[op] = pheromone[entry], entry
    return pheromone[ant.weakest[op]]


@inline
def draw(ant: Ant, count: int, seed: np.ndarray) -> int:
    """Draw a candidate in proportion to its weight, given the cumulative weights."""
    mark, pick = uniform(seed) * ant.weights[count - 1], 0
    while pick < count - 1 and ant.weights[pick] <= mark:
        pick += 1
    return pick


@kernel
def build(
    layout: Layout,
    relations: Relations,
    pheromone: np.ndarray,
    front: Front,
    ant: Ant,
    beta: float,
    non_delay: bool,
    ordered: bool,
    seed: np.ndarray,
    order: np.ndarray,
) -> None:
    count = Int(0)
    for op in range(len(order)):
        if not ordered or op == layout.job_first[layout.job[op]]:
            ant.candidates[count], count = op, count + 1
    for step in range(len(order)):
        soonest, total = NEVER, 0.0
        for op in ant.candidates[:count]:
            soonest = min(soonest, earliest(layout, front, op))
        for at in range(count):
            op = ant.candidates[at]
            start = earliest(layout, front, op)
            if start == soonest:  # Equations 1 and 2, scaled so that the soonest has a heuristic value of 1.
                total += least_pheromone(relations, pheromone, ant, op)
            elif not non_delay:
                total += least_pheromone(relations, pheromone, ant, op) * ((soonest + 1) / (start + 1)) ** beta
            ant.weights[at] = total
        pick = draw(ant, count, seed)
        order[step] = op = ant.candidates[pick]
        ant.scheduled[op] = True
        append(layout, front, op)
        if ordered and op + 1 < layout.job_first[layout.job[op] + 1]:
            ant.candidates[pick] = op + 1
        else:
            count -= 1
            ant.candidates[pick] = ant.candidates[count]
