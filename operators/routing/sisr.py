"""Ruin and recreate by string removal, after Christiaens and Vanden Berghe's SISR."""

from math import log

import numpy as np

from operators.chance import below, uniform
from operators.cooling import Cooling, cooling_factor
from operators.jit import Index, Int, inline, kernel
from operators.routing.network import Network
from operators.routing.tours import (
    ABSENT,
    LATE,
    SLACK,
    USED,
    WAS_ABSENT,
    Tours,
    begin,
    fits,
    insert,
    refresh,
    remove,
    set_absent,
    store,
    touch,
    undo,
)

MEAN_REMOVED = 12
LONGEST_STRING = 15
SPLIT = 0.5  # The chance that a string spares some customers in its middle,
SPARE_MORE = 0.8  # and then that it spares one more.
NEIGHBOURS = 60
LOOK_EVERYWHERE = 0.05
BLINK = 0.01  # The chance that a place is overlooked.


@inline
def remove_string(network: Network, tours: Tours, customer: int, longest: float, seed: np.ndarray) -> None:
    """Remove consecutive stops around a customer."""
    vehicle = Index(tours.vehicle[customer])
    stops = tours.stops[vehicle]
    length, spared = min(stops, 1 + int(uniform(seed) * min(stops, longest))), 0
    if 1 < length < stops and uniform(seed) < SPLIT:
        spared = 1
        while length + spared < stops and uniform(seed) < SPARE_MORE:
            spared += 1
    first = last = customer
    behind = below(seed, length + spared)
    for grown in range(length + spared - 1):
        if tours.next[last] == vehicle or (grown < behind and tours.prev[first] != vehicle):
            first = tours.prev[first]
        else:
            last = tours.next[last]
    touch(tours, vehicle)
    gap = 1 + below(seed, length - 1)
    for at in range(length + spared):
        node, first = first, tours.next[first]
        if not gap <= at < gap + spared:
            remove(network, tours, node)
    refresh(network, tours, vehicle)


@kernel
def ruin(network: Network, tours: Tours, seed: np.ndarray) -> None:
    """Remove a string from each of a few routes that pass near one customer."""
    customers, absent = len(network.release), tours.counters[ABSENT]
    longest = max(1.0, min(LONGEST_STRING, (customers - absent) / max(1, tours.counters[USED])))
    strings = 1 + int(uniform(seed) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    centres = tours.absent[:absent] if absent and below(seed, 2) else network.centres
    for customer in network.near[centres[below(seed, len(centres))]]:
        if tours.vehicle[customer] >= 0 and not tours.touched[tours.vehicle[customer]]:
            remove_string(network, tours, customer, longest, seed)
            strings -= 1
            if strings == 0:
                break


@inline
def order_absent(network: Network, tours: Tours, seed: np.ndarray) -> None:
    """Shuffle the absent customers, and mostly sort them by one of the network's rules."""
    absent, rule = tours.absent, below(seed, len(network.orderings) + 3)
    for at in range(tours.counters[ABSENT]):
        other = below(seed, at + 1)
        absent[at], absent[other] = absent[other], absent[at]
    for at in range(tours.counters[ABSENT] if rule < len(network.orderings) else 0):
        keys, customer, place = network.orderings[rule], absent[at], at
        while place > 0 and keys[absent[place - 1]] > keys[customer]:
            absent[place], place = absent[place - 1], place - 1
        absent[place] = customer


@inline
def cheapest_among(
    network: Network, tours: Tours, customer: int, nodes: np.ndarray, may_open: bool, seed: np.ndarray
) -> int:
    """Return the one of some nodes after which a customer costs least, or -1."""
    inward, onward, best, lowest = network.inward[customer], network.distance[customer], -1, np.inf
    ready, due, demand = (
        network.ready[customer] - SLACK,
        network.due[customer] + SLACK,
        network.demand[customer] - SLACK,
    )
    for after in nodes:
        detour = inward[network.place[after]] + onward[tours.next_place[after]] - tours.leg[after]
        cost = detour * network.per_distance
        # One branch that is seldom taken costs far less than several that cannot be foreseen.
        hopeful = (tours.leave[after] <= due) & (tours.deadline[after] >= ready) & (tours.room[after] >= demand)
        if (cost < lowest) & hopeful and fits(network, tours, customer, after):
            vehicle = Index(tours.vehicle[after])
            delay = network.release[customer] - tours.leave[vehicle]
            cost += network.per_storage * max(delay * tours.load[vehicle], -delay * network.demand[customer])
            if tours.stops[vehicle] == 0:
                cost += network.per_vehicle if may_open else np.inf
            if cost < lowest and (best < 0 or uniform(seed) >= BLINK):
                best, lowest = Int(after), cost
    return best


@inline
def cheapest_place(network: Network, tours: Tours, customer: int, may_open: bool, seed: np.ndarray) -> int:
    """Find where a customer adds the least distance.

    In a large problem it mostly looks only on either side of the nearest customers.
    """
    if len(network.release) > 4 * NEIGHBOURS and uniform(seed) >= LOOK_EVERYWHERE:
        for at in range(NEIGHBOURS):
            other = network.near[customer, at]
            tours.nearby[2 * at], tours.nearby[2 * at + 1] = other, tours.prev[other]
        best = cheapest_among(network, tours, customer, tours.nearby[: 2 * NEIGHBOURS], may_open, seed)
        if best >= 0:
            return best
    return cheapest_among(network, tours, customer, network.nodes, may_open, seed)


@kernel
def recreate(network: Network, tours: Tours, fleet: int, ceiling: float, seed: np.ndarray) -> bool:
    """Insert the absent customers where they fit, using `fleet` vehicles at most.

    Under a finite `ceiling`, give up and return False as soon as the cost passes it or a customer fits nowhere.
    """
    order_absent(network, tours, seed)
    waiting, tours.counters[ABSENT] = tours.counters[ABSENT], 0
    for customer in tours.absent[:waiting]:
        after = cheapest_place(network, tours, customer, tours.counters[USED] < fleet, seed)
        if after >= 0:
            touch(tours, Index(tours.vehicle[after]))
            insert(network, tours, customer, Index(after))
        else:
            set_absent(tours, customer)
        if tours.total[0] > ceiling or (after < 0 and ceiling < np.inf):
            return False
    return tours.counters[LATE] == 0


@inline
def dissolve_shortest(network: Network, tours: Tours) -> None:
    shortest = Index(len(network.release))
    for vehicle in range(len(network.release), len(network.place)):
        if tours.stops[vehicle] and not 0 < tours.stops[shortest] <= tours.stops[vehicle]:
            shortest = Index(vehicle)
    while tours.next[shortest] != shortest:
        remove(network, tours, tours.next[shortest])
    refresh(network, tours, shortest)


@inline
def eases(tours: Tours, absences: np.ndarray) -> bool:
    """Whether fewer customers are absent than before, or ones that have been absent less often."""
    balance = 0.0
    for customer in tours.absent[: tours.counters[ABSENT]]:
        balance += absences[customer]
    for customer in tours.was_absent[: tours.counters[WAS_ABSENT]]:
        balance -= absences[customer]
    return tours.counters[ABSENT] < tours.counters[WAS_ABSENT] or balance < 0


@kernel
def anneal(
    network: Network,
    tours: Tours,
    best: np.ndarray,
    record: tuple[int, float],
    steps: int,
    cooling: Cooling,
    fleet: tuple[int, int],
    absences: np.ndarray,
    seed: np.ndarray,
) -> bool:
    """Anneal the loaded routes from one temperature to another. Return whether `best` holds a new record.

    While customers are absent, only bringing them in counts. Whenever none is, and more vehicles are in use than the
    second number of `fleet`, a route is dissolved. The first number is the most that may be in use.
    """
    (most, wanted), improved = fleet, False
    temperature, factor = cooling.first, cooling_factor(cooling, steps)
    for _ in range(steps):
        if tours.counters[ABSENT] == 0 and tours.counters[USED] > wanted:
            dissolve_shortest(network, tours)
            most = tours.counters[USED]
        complete, temperature = tours.counters[ABSENT] == 0, temperature * factor
        ceiling = tours.total[0] - temperature * log(1 - uniform(seed)) if complete else np.inf
        begin(tours)
        ruin(network, tours, seed)
        if not (recreate(network, tours, most, ceiling, seed) and (complete or eases(tours, absences))):
            undo(network, tours)
        elif (tours.counters[ABSENT], tours.total[0] + 1e-7) < record:
            record, improved = (tours.counters[ABSENT], tours.total[0]), True
            store(network, tours, best)
        for customer in tours.absent[: tours.counters[ABSENT]]:
            absences[customer] += 1
    return improved
