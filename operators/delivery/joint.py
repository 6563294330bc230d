"""Annealing a schedule and its routes together, for the coupled costing."""

from math import log
from typing import NamedTuple

import numpy as np

from operators.chance import below, uniform
from operators.cooling import Cooling, cooling_factor
from operators.jit import Index, copy, inline, kernel
from operators.routing.network import Network
from operators.routing.sisr import recreate, ruin
from operators.routing.tours import ABSENT, Tours, begin, refresh, remove, store, touch, undo
from operators.shop.construction.open_builders import Calendar, fill_gaps
from operators.shop.layout import Layout

RESCHEDULE = 0.8  # The share of steps that change the schedule.
WHOLE_JOB = 0.2  # The share of those that move a whole job.


class Factory(NamedTuple):
    layout: Layout
    calendar: Calendar
    sequences: np.ndarray  # The current sequence of operations, and the one on trial.
    starts: np.ndarray
    releases: np.ndarray  # Those of the current sequence, while the network holds the trial's.
    tick: float  # In the network's time.
    per_completion: float  # For each unit of demand and of that time.


@kernel
def produce(factory: Factory, network: Network, sequence: np.ndarray) -> float:
    """Decode a sequence, release each order when it is finished, and return the cost of production."""
    layout, cost = factory.layout, 0.0
    fill_gaps(layout, factory.calendar, sequence, factory.starts)
    for job in range(len(network.release)):
        finish = 0
        for op in range(layout.job_first[job], layout.job_first[job + 1]):
            finish = max(finish, factory.starts[op] + layout.duration[op])
        network.release[job] = finish * factory.tick
        cost += network.demand[job] * network.release[job]
    return cost * factory.per_completion


@inline
def vary(job: np.ndarray, sequence: np.ndarray, trial: np.ndarray, seed: np.ndarray) -> None:
    """Move one operation, or all those of its job, to a random place."""
    size, written = len(sequence), 0
    origin, whole = below(seed, size), uniform(seed) < WHOLE_JOB
    chosen, reach = sequence[origin], size if whole else 2 + size // 8
    place = min(size, max(0, origin + below(seed, 2 * reach + 1) - reach))
    for at in range(size + 1):
        for op in sequence[: size * (at == place)]:
            if op == chosen or (whole and job[op] == job[chosen]):
                trial[written], written = op, written + 1
        if at < size and not (sequence[at] == chosen or (whole and job[sequence[at]] == job[chosen])):
            trial[written], written = sequence[at], written + 1


@inline
def unload_late(network: Network, tours: Tours) -> None:
    """After the releases have changed, take the latest orders off each vehicle until it is on time again."""
    for index in range(len(network.release), len(network.place)):
        vehicle = Index(index)
        if tours.stops[vehicle]:
            touch(tours, vehicle)
            refresh(network, tours, vehicle)
        while tours.late[vehicle]:
            latest = node = tours.next[vehicle]
            while node != vehicle:
                latest, node = node if network.release[node] > network.release[latest] else latest, tours.next[node]
            remove(network, tours, latest)
            refresh(network, tours, vehicle)


@kernel
def anneal(
    factory: Factory,
    network: Network,
    tours: Tours,
    best: tuple[np.ndarray, np.ndarray],
    record: tuple[int, float],
    steps: int,
    cooling: Cooling,
    seed: np.ndarray,
) -> bool:
    """Anneal the loaded solution. Return whether `best`, a sequence and a routing vector, holds a new record."""
    current, trial, improved = factory.sequences[0], factory.sequences[1], False
    production = produce(factory, network, current)
    temperature, factor = cooling.first, cooling_factor(cooling, steps)
    for _ in range(steps):
        temperature *= factor
        ceiling = tours.counters[ABSENT], production + tours.total[0] - temperature * log(1 - uniform(seed))
        reschedule, proposed = uniform(seed) < RESCHEDULE, production
        begin(tours)
        copy(network.release, factory.releases)
        if reschedule:
            vary(factory.layout.job, current, trial, seed)
            proposed = produce(factory, network, trial)
            unload_late(network, tours)
        else:
            ruin(network, tours, seed)
        on_time = recreate(network, tours, len(network.place), np.inf, seed)
        cost = absent, money = tours.counters[ABSENT], proposed + tours.total[0]
        if not on_time or cost > ceiling:
            copy(factory.releases, network.release)
            undo(network, tours)
            continue
        if reschedule:
            current, trial, production = trial, current, proposed
        if (absent, money * (1 + 1e-12)) < record:
            record, improved = cost, True
            store(network, tours, best[1])
            copy(current, best[0])
    copy(current, factory.sequences[0])
    return improved
