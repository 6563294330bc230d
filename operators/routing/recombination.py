"""New solutions from the whole routes of two others."""

from typing import NamedTuple

import numpy as np

from operators.routing.network import Network
from operators.routing.tours import SLACK


class Priced(NamedTuple):
    """A solution that serves every customer, with what its routes cost."""

    vector: np.ndarray
    vehicle: np.ndarray  # By customer.
    cost: np.ndarray  # By vehicle's node.


def routes_of(network: Network, vector: np.ndarray) -> list[np.ndarray]:
    """Each vehicle in use, with its stops."""
    routes = np.split(vector, np.flatnonzero(vector >= len(network.release)))[1:]
    return [route for route in routes if len(route) > 1]


def transplant(
    network: Network, donor: np.ndarray, host: np.ndarray, centre: int, share: float
) -> tuple[np.ndarray, np.ndarray]:
    """Take a share of the donor's routes around a customer, and elsewhere those of the host that stay mostly whole.

    Return a sequence to decode, and the seam: the customers left in the host's routes that have lost others.
    """
    routes, reach = routes_of(network, donor), network.distance[centre]
    routes.sort(key=lambda route: reach[route[1:]].min())
    routes = routes[: 1 + int(share * len(routes))]
    taken, seam = np.zeros(len(host), np.bool_), np.zeros(len(host), np.bool_)
    for route in routes:
        taken[route[1:]] = True
    for route in routes_of(network, host):
        stops = route[1:][~taken[route[1:]]]
        seam[stops] = len(stops) < len(route) - 1
        if 2 * len(stops) > len(route) - 1:
            routes.append(np.append(route[0], stops))
    return _sequence(network, routes), np.flatnonzero(seam)


def merge(network: Network, one: Priced, other: Priced) -> np.ndarray | None:
    """Serve each district as the solution does that is cheaper there. Return None if that is always the first."""
    district = _districts(one.vehicle, other.vehicle, len(one.vector))
    saving = _district_costs(one, district) - _district_costs(other, district)
    changes = (saving > SLACK)[district]
    if not changes.any():
        return None
    kept = [route for route in routes_of(network, one.vector) if not changes[route[1]]]
    taken = [route for route in routes_of(network, other.vector) if changes[route[1]]]
    return _sequence(network, kept + taken)


def _districts(vehicle: np.ndarray, other_vehicle: np.ndarray, nodes: int) -> np.ndarray:
    """Label the customers by district: a least set of them that both solutions serve by whole routes."""
    district = vehicle
    while True:
        before = district
        for serving in (other_vehicle, vehicle):
            lowest = np.full(nodes, nodes, district.dtype)
            np.minimum.at(lowest, serving, district)
            district = lowest[serving]
        if np.array_equal(district, before):
            return district


def _district_costs(solution: Priced, district: np.ndarray) -> np.ndarray:
    vehicles, customers = np.unique(solution.vehicle, return_index=True)
    return np.bincount(district[customers], solution.cost[vehicles], len(solution.vector))


def _sequence(network: Network, routes: list[np.ndarray]) -> np.ndarray:
    """Give each route a vehicle of its depot, while there is one. All other nodes go first."""
    free, driven = np.ones(len(network.place), np.bool_), []
    for route in routes:
        spare = free & (network.place == network.place[route[0]])
        if spare.any():
            driven.append(np.append(spare.argmax(), route[1:]))
            free[driven[-1]] = False
    return np.concatenate([np.flatnonzero(free), *driven])
