"""Iterated greedy, after Ruiz and Stützle, with Dubois-Lacoste, Pagnozzi and Stützle's search of the partial order."""

from math import log

import numpy as np

from operators.chance import below, uniform
from operators.flow.line import Line, best_other_place, insert_next, load, move, retime
from operators.jit import Int, copy, kernel

REMOVED = 2


@kernel
def build(line: Line, order: np.ndarray, placed: int, seed: np.ndarray) -> None:
    """Insert the first jobs of an order one by one, each at its best place (Nawaz, Enscore and Ham). In place."""
    load(line, order)
    retime(line, Int(1), Int(1), Int(1))
    for count in range(1, placed):
        insert_next(line, count, seed)
    copy(line.order[1 : len(order) + 1], order)


@kernel
def descend(line: Line, count: int, makespan: int, limit: int, seed: np.ndarray) -> tuple[int, int]:
    """Move jobs to places that are no worse, until a round has gained nothing. Return the makespan and the tries."""
    tries, idle, column = 0, 0, below(seed, count)
    while idle < count and tries < limit and count > 1:
        column = column % count + 1
        goal, span = best_other_place(line, count, column, seed)
        tries, idle = tries + 1, 0 if span < makespan else idle + 1
        if span <= makespan:
            move(line, column, goal)
            makespan = retime(line, count, min(column, goal), max(column, goal))
            tries += 1
    return makespan, tries


@kernel
def iterate(
    line: Line, best: np.ndarray, current: np.ndarray, record: int, temperature: float, limit: int, seed: np.ndarray
) -> int:
    """Destroy, rebuild and descend for about `limit` tries. Update both orders in place, and return the tries."""
    jobs, tries = len(current), 0
    accepted = load(line, current)
    kept = max(1, jobs - REMOVED)
    while tries < limit:
        for last in range(jobs, kept, -1):
            move(line, 1 + below(seed, last), last)
        makespan, partial = descend(line, kept, retime(line, kept, Int(1), kept), limit, seed)
        for count in range(kept, jobs):
            makespan = insert_next(line, count, seed)
        makespan, whole = descend(line, jobs, makespan, limit, seed)
        tries += partial + whole + 4 * REMOVED
        if makespan > accepted - temperature * log(1 - uniform(seed)):
            load(line, current)
            continue
        accepted = makespan
        copy(line.order[1 : jobs + 1], current)
        if makespan < record:
            record = makespan
            copy(current, best)
    return tries
