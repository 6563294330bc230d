"""Routes as circular lists through their vehicle's node, with the times that make a feasibility test constant time."""

from typing import NamedTuple

import numpy as np

from operators.jit import Index, Int, copy, inline, kernel
from operators.routing.network import Network

SLACK = 1e-7  # For sums of floats. The checker allows ten times as much.
ABSENT, USED, LATE, SAVED, WAS_ABSENT = range(5)  # Counters.


class Tours(NamedTuple):
    next: np.ndarray  # By node, like all down to `touched`.
    prev: np.ndarray
    vehicle: np.ndarray  # -1 for a customer that is absent.
    next_place: np.ndarray
    leg: np.ndarray  # To the next node. Minus infinity if absent, so that no insertion after it looks cheap.
    leave: np.ndarray  # The earliest time of leaving. For a vehicle, its departure.
    driven: np.ndarray  # The time from the departure until leaving, had there been no waiting.
    deadline: np.ndarray  # The latest arrival at the next node.
    room: np.ndarray  # The capacity that its vehicle has left.
    load: np.ndarray  # Of a vehicle, like the next four.
    stops: np.ndarray
    cost: np.ndarray
    late: np.ndarray
    touched: np.ndarray  # Whether it is in `saved`.
    absent: np.ndarray
    saved: np.ndarray  # The routes changed since `begin` as they were: each vehicle, then its stops.
    was_absent: np.ndarray
    nearby: np.ndarray  # Scratch.
    counters: np.ndarray
    total: np.ndarray  # One number: the sum of `cost`.


def new_tours(network: Network) -> Tours:
    u, i, f, b = np.uint32, np.int32, np.float64, np.bool_
    by_node = [np.zeros(len(network.place), kind) for kind in (u, u, i, u, f, f, f, f, f, f, i, f, b, b, u, u, u, u)]
    return Tours._make([*by_node, np.zeros(5, np.int64), np.zeros(1)])


@inline
def link(network: Network, tours: Tours, a: int, b: int) -> None:
    tours.next[a], tours.prev[b], tours.next_place[a] = b, a, network.place[b]
    tours.leg[a] = network.distance[network.place[a], network.place[b]]


@inline
def set_absent(tours: Tours, customer: int) -> None:
    tours.vehicle[customer], tours.leg[customer] = -1, -np.inf
    tours.absent[tours.counters[ABSENT]] = customer
    tours.counters[ABSENT] += 1


@inline
def remove(network: Network, tours: Tours, customer: int) -> None:
    link(network, tours, tours.prev[customer], tours.next[customer])
    set_absent(tours, customer)


@kernel
def keeps_limits(network: Network, tours: Tours, vehicle: int, customer: int, after: int, slack: float) -> bool:
    """Whether a route is short enough in distance and in time, with a customer behind a node, or for -1 as it is.

    Its waiting does not count, as far as a later departure can save it.
    """
    node, clock, length, waited, postponable = Int(vehicle), network.ready[vehicle], 0.0, 0.0, np.inf
    while True:
        following = customer if node == after else Int(tours.next[after if node == customer else node])
        leg = network.distance[network.place[node], network.place[following]]
        node, clock, length = following, clock + leg, length + leg
        postponable = min(postponable, waited + network.due[node] - clock)
        if node == vehicle:
            break
        waited += max(0.0, network.ready[node] - clock)
        clock = max(clock, network.ready[node]) + network.service[node]
    duration = clock - network.ready[vehicle] - max(0.0, min(waited, postponable))
    return length <= network.max_distance[vehicle] + slack and duration <= network.max_duration[vehicle] + slack


@kernel
def refresh(network: Network, tours: Tours, vehicle: int) -> None:
    """Recompute all that follows from a route's order."""
    clock, load, waited, stops, node = network.ready[vehicle], 0.0, 0.0, 0, tours.next[vehicle]
    while node != vehicle:
        clock, load, stops = max(clock, network.release[node]), load + network.demand[node], stops + 1
        waited -= network.demand[node] * network.release[node]
        tours.vehicle[node], node = vehicle, tours.next[node]
    waited += load * clock
    ahead, back, deadline, length, driven, late = vehicle, tours.prev[vehicle], network.due[vehicle], 0.0, 0.0, False
    for _ in range(stops + 1):
        tours.leave[ahead], tours.driven[ahead], leg, ahead = clock, driven, tours.leg[ahead], tours.next[ahead]
        late |= clock + leg > network.due[ahead] + 2 * SLACK
        clock = max(clock + leg, network.ready[ahead]) + network.service[ahead]
        length, driven = length + leg, driven + leg + network.service[ahead]
        tours.deadline[back], tours.room[back] = deadline, network.capacity[vehicle] - load
        deadline, back = min(network.due[back], deadline - tours.leg[back] - network.service[back]), tours.prev[back]
    if network.has_limits:  # A route can grow longer by losing a stop, where the detour was a short cut.
        late |= not keeps_limits(network, tours, Index(vehicle), Int(-1), Int(-1), 2 * SLACK)
    cost = network.per_distance * length + network.per_storage * waited + network.per_vehicle * (stops > 0)
    tours.total[0] += cost - tours.cost[vehicle]
    tours.counters[USED] += Int(stops > 0) - Int(tours.stops[vehicle] > 0)
    tours.counters[LATE] += Int(late) - Int(tours.late[vehicle])
    tours.load[vehicle], tours.stops[vehicle], tours.cost[vehicle], tours.late[vehicle] = load, stops, cost, late


@inline
def fits(network: Network, tours: Tours, customer: int, after: int) -> bool:
    """Whether a customer can be served right after a node."""
    vehicle, release = Index(tours.vehicle[after]), network.release[customer]
    row = network.distance[customer]
    arrival = max(tours.leave[after], release + tours.driven[after]) + network.inward[customer, network.place[after]]
    onward = max(arrival, network.ready[customer]) + network.service[customer] + row[tours.next_place[after]]
    in_time = (arrival <= network.due[customer] + SLACK) & (onward <= tours.deadline[after] + SLACK)
    may_wait = release <= tours.deadline[vehicle] - tours.leg[vehicle] + SLACK
    possible = in_time & may_wait & (network.demand[customer] <= tours.room[after] + SLACK)
    if network.has_limits and possible:
        return keeps_limits(network, tours, vehicle, Int(customer), Int(after), SLACK)
    return possible


@inline
def insert(network: Network, tours: Tours, customer: int, after: int) -> None:
    link(network, tours, customer, tours.next[after])
    link(network, tours, after, customer)
    refresh(network, tours, Index(tours.vehicle[after]))


@inline
def write_route(tours: Tours, vehicle: int, target: np.ndarray, at: int) -> int:
    node = vehicle
    for offset in range(tours.stops[vehicle] + 1):
        target[at + offset], node = node, tours.next[node]
    return at + tours.stops[vehicle] + 1


@inline
def begin(tours: Tours) -> None:
    """Mark the state that `undo` goes back to."""
    for node in tours.saved[: tours.counters[SAVED]]:
        tours.touched[node] = False
    tours.counters[SAVED], tours.counters[WAS_ABSENT] = 0, tours.counters[ABSENT]
    copy(tours.absent[: tours.counters[ABSENT]], tours.was_absent)


@inline
def touch(tours: Tours, vehicle: int) -> None:
    """Save a route that is about to change."""
    if not tours.touched[vehicle]:
        tours.touched[vehicle] = True
        tours.counters[SAVED] = write_route(tours, vehicle, tours.saved, tours.counters[SAVED])


@kernel
def undo(network: Network, tours: Tours) -> None:
    first = last = Index(0)
    for at in range(tours.counters[SAVED] - 1, -1, -1):  # Backwards, so that a vehicle closes its route.
        node = tours.saved[at]
        if at == tours.counters[SAVED] - 1 or first >= len(network.release):
            last = node
        else:
            link(network, tours, node, first)
        first = node
        if node >= len(network.release):
            link(network, tours, last, node)
            refresh(network, tours, node)
    tours.counters[ABSENT] = 0
    for customer in tours.was_absent[: tours.counters[WAS_ABSENT]]:
        set_absent(tours, customer)


@kernel
def clear(network: Network, tours: Tours) -> None:
    tours.counters[:], tours.total[0] = 0, 0.0
    for node in range(len(network.place)):
        tours.stops[node], tours.cost[node], tours.late[node], tours.touched[node] = 0, 0.0, False, False
        tours.vehicle[node], tours.leg[node], tours.prev[node] = -1, -np.inf, node
        if node >= len(network.release):
            tours.vehicle[node] = node
            link(network, tours, Index(node), Index(node))
            refresh(network, tours, Index(node))


@kernel
def load(network: Network, tours: Tours, vector: np.ndarray) -> None:
    """Take any permutation of the nodes. A customer that its route cannot take at its end stays absent."""
    clear(network, tours)
    last = Int(-1)
    for node in vector:
        if node >= len(network.release):
            last = node
        elif last >= 0 and fits(network, tours, Index(node), Index(last)):
            insert(network, tours, Index(node), Index(last))
            last = node
        else:
            set_absent(tours, Index(node))


@kernel
def store(network: Network, tours: Tours, vector: np.ndarray) -> None:
    at = tours.counters[ABSENT]
    copy(tours.absent[:at], vector)
    for vehicle in range(len(network.release), len(network.place)):
        at = write_route(tours, Index(vehicle), vector, at)
