"""A plant as a few streams of capacity, one for each busy work centre, on which orders are put in sequence.

An order is done once every centre that it needs has worked off all orders up to it. Routes and single machines are left
out, so this is quick enough to find which orders a crowded plant should give up, and when the others are best done.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from math import log
from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.cooling import Cooling, cooling_factor
from operators.jit import Index, Int, inline, kernel
from operators.plant.schedule.alone import times_alone
from operators.plant.schedule.evaluator import Evaluator
from operators.plant.schedule.objective import Objective, penalty
from operators.plant.serial.evaluator import SerialEvaluator
from operators.plant.serial.loads import Pool
from problems.plant.timing.numbered import NEVER_DUE
from problems.plant.timing.supplies import Stock

REACH = 400  # Places that an order is moved by.
MOST_CENTRES = 12
STEPS, MOMENTS = 4096, 512  # Of a centre's clock, and those at which its calendars are read.
# These were fitted on generated plants.
SLOWER = 1.04  # An operation's duration, beside that on its quickest machine.
POOL_SLOWER = 1.04
LEAD = 2.0  # From a delivery to the end of an order that has waited for it, beside a mean order's work.
AHEAD = 2  # Mean operations of later orders that each machine has done by the time an order is.


class Fluid(NamedTuple):
    work: np.ndarray  # [order, centre], in steps of the `clock`.
    clock: np.ndarray  # [centre, step]: when it has done that much work. The last step repeats.
    soonest: np.ndarray  # By order: when it could be done alone.
    objective: Objective  # By order.
    sequence: np.ndarray
    worked: np.ndarray  # [place, centre]: the work of all orders before that place.
    done: np.ndarray  # By order.
    order_of: np.ndarray  # By job. An order is a job, or a whole assembly.


class _Stream(NamedTuple):
    work: np.ndarray  # By operation.
    length: float  # About when it has done all that.
    clock: Callable[[np.ndarray, np.ndarray], np.ndarray]  # Tells when amounts of work are done, from some moments.


def fluid_of(full: Evaluator) -> Fluid:
    evaluator = full.relaxation
    plant, objective, order_of = evaluator.plant.numbered, evaluator.objective, evaluator.assemblies
    orders, streams = int(order_of.max()) + 1, [*_centres(evaluator)]
    streams += [*_pools(full), *_materials(full)] if isinstance(full, SerialEvaluator) else []
    streams = sorted(streams, key=lambda stream: -stream.length)
    streams = [stream for stream in streams[:MOST_CENTRES] if stream.work.any()] or streams[:1]
    totals = np.array([stream.work.sum() for stream in streams])
    work = np.array([np.bincount(order_of[plant.job], stream.work, orders) for stream in streams]).T
    done_alone = times_alone(evaluator.layout, evaluator.schedule)[1]
    moments = np.linspace(0, done_alone.max() + 2 * streams[0].length, MOMENTS).astype(np.int64)
    soonest, due = np.zeros(orders), np.zeros(orders, np.int64)
    np.maximum.at(soonest, order_of, done_alone)
    np.maximum.at(due, order_of, np.where(objective.weight > 0, objective.due, 0))
    weight = np.bincount(order_of, objective.weight)
    return Fluid(
        work=np.ascontiguousarray(work * (STEPS - 1) / np.maximum(1, totals)),
        clock=np.array([stream.clock(np.linspace(0, stream.work.sum(), STEPS), moments) for stream in streams]),
        soonest=soonest,
        objective=objective._replace(due=np.where(weight > 0, due, NEVER_DUE), weight=weight),
        sequence=np.zeros(orders, np.int64),
        worked=np.zeros((orders + 1, len(streams))),
        done=np.zeros(orders),
        order_of=order_of,
    )


def _centres(evaluator: Evaluator) -> Iterator[_Stream]:
    each = SLOWER * evaluator.plant.numbered.shortest() + evaluator.usual_setups
    totals = np.bincount(evaluator.centres, each)
    lengths = totals / np.maximum(1e-9, evaluator.capacities[: len(totals)])
    for centre in np.argsort(-lengths, kind="stable")[:MOST_CENTRES]:
        yield _Stream(each * (evaluator.centres == centre), lengths[centre], partial(_clock, evaluator, centre))


def _clock(evaluator: Evaluator, centre: int, work: np.ndarray, moments: np.ndarray) -> np.ndarray:
    plant, offered = evaluator.plant.numbered, np.zeros(len(moments))
    machines = np.flatnonzero(evaluator.centre_of_machine == centre).tolist()
    for (calendar, free), count in Counter((plant.calendars[m], plant.free[m]) for m in machines).items():
        open_times = np.array([calendar.open_time(moment) for moment in moments.tolist()])
        offered += count * np.maximum(0, open_times - calendar.open_time(free))
    return np.interp(work + AHEAD * evaluator.mean_duration * len(machines), offered, moments)


def _pools(evaluator: SerialEvaluator) -> Iterator[_Stream]:
    def clock(pool: Pool, work: np.ndarray, moments: np.ndarray) -> np.ndarray:
        ahead = AHEAD * evaluator.mean_duration * sum(headcount.most for headcount in pool.headcounts)
        return np.interp(work + ahead, [pool.offered_by(moment) for moment in moments.tolist()], moments)

    for pool in evaluator.pools:
        work = POOL_SLOWER * pool.work + pool.setup_amount * evaluator.usual_setups
        yield _Stream(work, pool.moment_of(work.sum()), partial(clock, pool))


def _materials(evaluator: SerialEvaluator) -> Iterator[_Stream]:
    """Yield those that are not all in stock. An order is done some time after its material has come."""
    plant = evaluator.plant.numbered
    lead = LEAD * plant.shortest().sum() / (1 + evaluator.assemblies.max())

    def clock(stock: Stock, work: np.ndarray, moments: np.ndarray) -> np.ndarray:
        times = np.array(stock.times)[np.searchsorted(stock.totals[:-1], work)]
        return times + lead * (times > 0)

    for stock, takers, amounts in sorted(evaluator.deliveries, key=lambda own: own.stock.times[-1])[-MOST_CENTRES:]:
        takes = np.bincount(takers, amounts, evaluator.operations)
        yield _Stream(takes, float(clock(stock, takes.sum(), takes)), partial(clock, stock))


@inline
def done_at(fluid: Fluid, order: int, place: int, other: int, sign: float) -> float:
    """Return when an order is done behind those before a place, with the work of one other added or taken away."""
    done = fluid.soonest[Index(order)]
    for centre in range(len(fluid.clock)):
        own = fluid.work[Index(order), centre]
        steps = fluid.worked[Index(place), centre] + own + sign * fluid.work[Index(other), centre]
        moment = fluid.clock[centre, Index(min(Int(steps), fluid.clock.shape[1] - 1))] if own > 0 else 0.0
        done = moment if moment > done else done
    return done


@inline
def cost_at(fluid: Fluid, order: int, done: float) -> float:
    return fluid.objective.weight[Index(order)] * penalty(fluid.objective, done - fluid.objective.due[Index(order)])


@inline
def retime(fluid: Fluid, first: int, stop: int) -> None:
    for place in range(first, stop):
        order = fluid.sequence[place]
        fluid.done[order] = done_at(fluid, order, Int(place), order, 0.0)
        for centre in range(len(fluid.clock)):
            fluid.worked[place + 1, centre] = fluid.worked[place, centre] + fluid.work[order, centre]


@inline
def draw_place(fluid: Fluid, source: int, step: int, temperature: float, seed: np.ndarray) -> int:
    """Draw a place on one side of its own for an order: the farthest that costs less than a random threshold."""
    order, chosen, others = fluid.sequence[source], source, 0.0
    limit = cost_at(fluid, order, fluid.done[order]) - temperature * log(1 - uniform(seed))
    for distance in range(1, 2 + below(seed, min(REACH, len(fluid.sequence)))):
        place = source + step * distance
        if not 0 <= place < len(fluid.sequence):
            break
        passed = fluid.sequence[place]
        others += cost_at(fluid, passed, done_at(fluid, passed, place, order, -1.0 * step))
        others -= cost_at(fluid, passed, fluid.done[passed])
        if others > limit:
            continue
        own = done_at(fluid, order, place + (step > 0), order, -1.0 * (step > 0))
        if others + cost_at(fluid, order, own) <= limit:
            chosen = place
    return chosen


@kernel
def anneal(fluid: Fluid, cooling: Cooling, moves: int, seed: np.ndarray) -> None:
    """Improve the sequence by so many insertions, and leave in `done` when each order is done."""
    sequence, temperature, factor = fluid.sequence, cooling.first, cooling_factor(cooling, moves)
    retime(fluid, Int(0), len(sequence))
    for _ in range(moves):
        source, step = below(seed, len(sequence)), 2 * below(seed, 2) - 1
        target, order = draw_place(fluid, source, step, temperature, seed), sequence[source]
        for place in range(source, target, step):
            sequence[place] = sequence[place + step]
        sequence[target] = order
        retime(fluid, min(source, target), max(source, target) + 1)
        temperature *= factor
