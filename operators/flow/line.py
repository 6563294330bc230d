"""An order of jobs on a line of machines, with the heads and tails that rate all places for a job at once (Taillard).

Matrices have a row for each machine, and a column for each place in the order, both from 1. Row 0 stands for the
release dates. Laid out so, the places are rated side by side in vector instructions.
"""

from typing import NamedTuple

import numpy as np

from operators.chance import below
from operators.jit import Index, Int, inline, kernel
from operators.shop.graph import needs_64_bits
from problems.shop.flow_shop import FlowShop

BAND = 4  # Machines that are timed together. Each waits for its own last result, so their work overlaps.
HEAD, TAIL, HEAD_WITHOUT, TAIL_WITHOUT = range(4)  # The last two are as if one job were gone.


class Line(NamedTuple):
    times: np.ndarray  # [job, row]. Idle machines fill the last band.
    order: np.ndarray  # By column.
    work: np.ndarray  # The times, by row and column.
    path: np.ndarray  # [kind, row, column]: the longest path up to a cell or from it on, itself included.
    reach: np.ndarray  # By the column that a job might follow: when it would leave the machine at hand,
    span: np.ndarray  # and the makespan.


def new_line(shop: FlowShop) -> Line:
    jobs, machines = shop.times.shape
    rows, width = 1 + BAND * -(-machines // BAND), np.int64 if needs_64_bits(shop) else np.int32
    times = np.zeros((jobs, rows), width)
    times[:, 0], times[:, 1 : 1 + machines] = shop.release, shop.times
    work, path = np.zeros((rows, jobs + 2), width), np.zeros((4, rows + 1, jobs + 2), width)
    return Line(times, np.zeros(jobs + 2, np.int32), work, path, *np.zeros((2, jobs + 2), width))


@inline
def put(line: Line, job: int, column: int) -> None:
    line.order[Index(column)] = job
    for row in range(len(line.work)):
        line.work[row, Index(column)] = line.times[Index(job), row]


@inline
def time_heads(line: Line, kind: int, after: int, first: int, last: int) -> None:
    """Time the columns from `first` to `last`, as if they followed the column `after`."""
    known, heads, work = line.path[HEAD], line.path[Index(kind)], line.work
    for column in range(first, last + 1):
        heads[0, Index(column)] = work[0, Index(column)]
    for row in range(1, len(work), BAND):
        edge = known[row : row + BAND, Index(after)]
        a, b, c, d = Int(edge[0]), Int(edge[1]), Int(edge[2]), Int(edge[3])
        above, out, times = heads[row - 1], heads[row : row + BAND], work[row : row + BAND]
        for column in range(first, last + 1):
            at = Index(column)
            out[0, at] = a = max(a, above[at]) + times[0, at]
            out[1, at] = b = max(b, a) + times[1, at]
            out[2, at] = c = max(c, b) + times[2, at]
            out[3, at] = d = max(d, c) + times[3, at]


@inline
def time_tails(line: Line, kind: int, before: int, last: int) -> None:
    """Time the columns from `last` down to 1, as if they led to the column `before`."""
    known, tails, work = line.path[TAIL], line.path[Index(kind)], line.work
    for row in range(len(work) - BAND, 0, -BAND):
        edge = known[row : row + BAND, Index(before)]
        a, b, c, d = Int(edge[3]), Int(edge[2]), Int(edge[1]), Int(edge[0])
        beneath, out, times = tails[row + BAND], tails[row : row + BAND], work[row : row + BAND]
        for column in range(last, 0, -1):
            at = Index(column)
            out[3, at] = a = max(a, beneath[at]) + times[3, at]
            out[2, at] = b = max(b, a) + times[2, at]
            out[1, at] = c = max(c, b) + times[1, at]
            out[0, at] = d = max(d, c) + times[0, at]
    longest = known[0, Index(before)]  # Of the paths that begin at a release date.
    for column in range(last, 0, -1):
        at = Index(column)
        tails[0, at] = longest = max(longest, work[0, at] + tails[1, at])


@kernel
def retime(line: Line, count: int, first: int, last: int) -> int:
    """Update the first `count` columns after those from `first` to `last` have changed; return the makespan."""
    if last >= count:
        line.path[TAIL, :, count + 1] = 0
    time_heads(line, Int(HEAD), first - 1, first, count)
    time_tails(line, Int(TAIL), min(last, count) + 1, min(last, count))
    return line.path[TAIL, 0, 1]


@kernel
def load(line: Line, order: np.ndarray) -> int:
    for place in range(len(order)):
        put(line, Int(order[place]), place + 1)
    return retime(line, len(order), Int(1), len(order))


@inline
def rate(line: Line, job: int, head_kind: int, tail_kind: int, first: int, stop: int) -> None:
    """Set `span` for a job behind each column from `first` up to `stop`."""
    reach, span = line.reach[first:stop], line.span[first:stop]
    narrow = line.times.dtype.type  # numba would widen each sum, which halves the vectors.
    released = line.path[Index(tail_kind), 0, first + 1 : stop + 1]
    for at in range(len(span)):
        reach[at], span[at] = line.times[Index(job), 0], released[at]
    for row in range(1, len(line.work)):
        heads = line.path[Index(head_kind), row, first:stop]
        tails = line.path[Index(tail_kind), row, first + 1 : stop + 1]
        duration = line.times[Index(job), row]
        for at in range(len(span)):
            reach[at] = leaves = narrow(max(reach[at], heads[at]) + duration)
            span[at] = max(span[at], narrow(leaves + tails[at]))


@inline
def cheapest(span: np.ndarray, seed: np.ndarray) -> int:
    """Return the place of the least makespan. Ties are broken at random."""
    lowest, ties = span[0], 0
    for at in range(len(span)):
        lowest = min(lowest, span[at])
    for at in range(len(span)):
        ties += span[at] == lowest
    skipped = below(seed, ties)
    for at in range(len(span)):
        skipped -= span[at] == lowest
        if skipped < 0:
            return at
    return 0


@kernel
def move(line: Line, origin: int, goal: int) -> None:
    """Take the job in one column to another, without timing anything."""
    job = Int(line.order[origin])
    _close_up(line.order, origin, goal)
    for row in range(len(line.work)):
        _close_up(line.work[row], origin, goal)
    put(line, job, goal)


@inline
def _close_up(cells: np.ndarray, origin: int, goal: int) -> None:
    for at in range(origin, goal):
        cells[Index(at)] = cells[Index(at + 1)]
    for at in range(origin, goal, -1):
        cells[Index(at)] = cells[Index(at - 1)]


@kernel
def insert_next(line: Line, count: int, seed: np.ndarray) -> int:
    """Give the job behind the first `count` its best place among them; return the makespan."""
    rate(line, Int(line.order[count + 1]), Int(HEAD), Int(TAIL), Int(0), count + 1)
    column = cheapest(line.span[: count + 1], seed) + 1
    move(line, count + 1, column)
    return retime(line, count + 1, column, count + 1)


@kernel
def best_other_place(line: Line, count: int, column: int, seed: np.ndarray) -> tuple[int, int]:
    """Return the column that a job had best go to, and the makespan then. Only half of all cells need new times."""
    job = Int(line.order[column])
    time_heads(line, Int(HEAD_WITHOUT), column - 1, column + 1, count)
    time_tails(line, Int(TAIL_WITHOUT), column + 1, column - 1)
    rate(line, job, Int(HEAD), Int(TAIL_WITHOUT), Int(0), column - 1)
    rate(line, job, Int(HEAD_WITHOUT), Int(TAIL), column + 1, count + 1)
    line.span[column - 1 : column + 1] = np.iinfo(line.span.dtype).max
    after = cheapest(line.span[: count + 1], seed)
    return after + (after < column), line.span[after]
