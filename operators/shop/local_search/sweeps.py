"""Annealing on a large job shop, by sweeps through time.

Tabu search retimes the graph for every move, and sees one critical path. A sweep retimes it once, and on its way
offers every operation the swap with its machine's predecessor. The times behind it are fresh and those ahead still
hold, so each swap is rated exactly in constant time. What is rated is the longest path through the pair, critical or
not, so slack is won everywhere at once. Maxima are rounded off, which lets paths that are almost as long count too.
"""

from typing import Any, NamedTuple

import numpy as np

from operators.chance import word
from operators.cooling import Cooling
from operators.jit import Index, Int, copy, inline, kernel
from operators.shop.graph import BACKWARD, FORWARD, JOB, MACHINE, Graph, View

# In mean durations. Both were fitted on a 100 x 100 shop.
TEMPERATURE = Cooling(0.26, 0.07)  # The mean loss that a swap may bring.
SOFTNESS = Cooling(0.5, 0.12)  # How near two paths must be for both to count.
NOISE_BITS = 10
MOVED = 2**32 - 1  # In the queue, the old place of an operation that another has passed.


class Sweeps(NamedTuple):
    duration: np.ndarray  # By node, as floats.
    time: np.ndarray  # As the graph's, but with rounded maxima.
    line: np.ndarray  # The operations in the order in which the next sweep meets them.
    queue: np.ndarray  # The order that the sweep under way has given them.
    place: np.ndarray  # By node: where it stands in the queue.
    met: np.ndarray  # By node: the last sweep that has met it.
    buckets: np.ndarray  # For sorting.
    noise: np.ndarray  # Quantiles of the exponential distribution.


class Acceptance(NamedTuple):
    """What decides whether a swap is made, in ticks."""

    temperature: float
    softness: float


def exponential_quantiles() -> np.ndarray:
    """Return a table from which `NOISE_BITS` random bits draw a threshold at temperature 1."""
    draws = 1 << NOISE_BITS
    return -np.log((np.arange(draws) + 0.5) / draws)


def new_sweeps(graph: Graph) -> Sweeps:
    size, nodes = len(graph.order), len(graph.duration)
    return Sweeps(
        duration=graph.duration.astype(np.float64),
        time=graph.time.astype(np.float64),
        line=np.zeros(size, np.uint32),
        queue=np.zeros(2 * size, np.uint32),
        place=np.zeros(nodes, np.uint32),
        met=np.zeros(nodes, np.int32),
        buckets=np.zeros(size + 2, np.uint32),
        noise=exponential_quantiles(),
    )


def acceptance_at(cooled: float, mean_duration: float) -> Acceptance:
    """Return the acceptance once an annealing has got so far, from 0 to 1."""
    return Acceptance(TEMPERATURE.linearly_at(cooled) * mean_duration, SOFTNESS.at(cooled) * mean_duration)


@inline
def soft_view(graph: Graph, sweeps: Sweeps, direction: int) -> View:
    along, across, time = graph.link[MACHINE], graph.link[JOB], sweeps.time
    back, ahead = Index(direction), Index(1 - direction)
    owner = graph.owner[MACHINE]
    return View(sweeps.duration, owner, along[back], along[ahead], across[back], across[ahead], time[back], time[ahead])


@inline
def soft_max(one: float, other: float, softness: float) -> float:
    """The maximum, with its corner rounded off by a parabola."""
    nearness = softness - abs(one - other)
    nearness = nearness if nearness > 0.0 else 0.0
    return (one if one > other else other) + nearness * nearness * (0.25 / softness)


@inline
def finish_after(side: View, op: int, machine_free: float, softness: float) -> float:
    return soft_max(machine_free, side.finish[side.cross_before[op]], softness) + side.duration[op]


@inline
def longest_through(side: View, ops: tuple[int, int, int], finishes: tuple[float, float], softness: float) -> float:
    """The longest path through the first two of three neighbours on a machine, if they finish at these times."""
    first, second, third = ops
    leaving_early = finishes[0] + side.tail[side.cross_after[first]]
    leaving_late = finishes[1] + soft_max(side.tail[third], side.tail[side.cross_after[second]], softness)
    return soft_max(leaving_early, leaving_late, softness)


@inline
def line_up(tail: np.ndarray, sweeps: Any, count: int) -> None:
    """Fill the line from the first `count` entries of the queue, last one first, and sort it by latest start.

    `sweeps` has the arrays `line`, `queue`, `place` and `buckets`.
    """
    queue, buckets = sweeps.queue, sweeps.buckets[: count // 4 + 2]
    longest, shortest = 0.0, np.inf
    for op in queue[:count]:
        longest = tail[op] if tail[op] > longest else longest
        shortest = tail[op] if tail[op] < shortest else shortest
    scale = (len(buckets) - 2) / (longest - shortest + 1)
    buckets[:] = 0
    for op in queue[:count]:
        sweeps.place[op] = bucket = Index((longest - tail[op]) * scale)
        buckets[bucket + Index(1)] += 1
    for bucket in range(1, len(buckets)):
        buckets[bucket] += buckets[bucket - 1]
    for at in range(count - 1, -1, -1):
        op = queue[Index(at)]
        sweeps.line[buckets[sweeps.place[op]]] = op
        buckets[sweeps.place[op]] += 1


@inline
def sweep(side: View, sweeps: Sweeps, count: int, number: int, acceptance: Acceptance, seed: np.ndarray) -> None:
    """Time the line anew, with swaps, and leave its new order in the queue."""
    temperature, softness = acceptance
    queue, place, met, end = sweeps.queue, sweeps.place, sweeps.met, 0
    for op in sweeps.line[:count]:
        previous = side.before[op]
        side.finish[op] = finish_after(side, op, side.finish[previous], softness)
        met[op], place[op], queue[Index(end)] = number, end, op
        end += 1
        if met[previous] != number or met[side.cross_after[previous]] == number:
            continue  # It is frozen, or its job has gone on. While that has not, no swap can close a cycle.
        earlier, later = side.before[previous], side.after[op]
        first = finish_after(side, op, side.finish[earlier], softness)
        second = finish_after(side, previous, first, softness)
        kept = longest_through(side, (previous, op, later), (side.finish[previous], side.finish[op]), softness)
        swapped = longest_through(side, (op, previous, later), (first, second), softness)
        if swapped - kept < temperature * sweeps.noise[word(seed) >> np.uint64(64 - NOISE_BITS)]:
            side.after[earlier], side.after[op], side.after[previous] = op, previous, later
            side.before[op], side.before[previous], side.before[later] = earlier, op, previous
            side.finish[op], side.finish[previous] = first, second
            queue[place[previous]] = MOVED
            place[previous], queue[Index(end)] = end, previous
            end += 1
    filled = 0
    for op in queue[:end]:
        queue[Index(filled)] = op
        filled += op != MOVED


@kernel
def anneal(
    graph: Graph, sweeps: Sweeps, stretch: np.ndarray, rounds: int, acceptance: Acceptance, seed: np.ndarray
) -> None:
    """Sweep forth and back over a stretch of the loaded order, and rewrite that. The graph must then be loaded anew."""
    order, count = graph.order, len(stretch)
    ahead, back = soft_view(graph, sweeps, Int(FORWARD)), soft_view(graph, sweeps, Int(BACKWARD))
    for rank in range(len(order)):
        early, late = order[rank], order[len(order) - 1 - rank]
        ahead.finish[early] = finish_after(ahead, early, ahead.finish[ahead.before[early]], acceptance.softness)
        back.finish[late] = finish_after(back, late, back.finish[back.before[late]], acceptance.softness)
    sweeps.met[:] = 0
    copy(stretch, sweeps.queue)
    for number in range(1, 2 * rounds + 1):
        side = soft_view(graph, sweeps, number % 2)
        line_up(side.tail, sweeps, count)
        sweep(side, sweeps, count, number, acceptance, seed)
    copy(sweeps.queue[:count], stretch)
