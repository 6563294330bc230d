"""A routing problem as the plain arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from problems.routing.model import Routing

NEAR = 100


class Network(NamedTuple):
    """Nodes are the customers, then the vehicles. Places are the customers, then the depots."""

    distance: np.ndarray  # [from, to], by place.
    inward: np.ndarray  # [to, from]. The same array, where the two ways are equally long.
    nodes: np.ndarray
    place: np.ndarray  # By node, like the next seven. A vehicle is ready when its depot opens, and due when it closes.
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: np.ndarray
    max_distance: np.ndarray
    max_duration: np.ndarray
    release: np.ndarray  # By customer: when its goods may leave. A coupled search changes it as it goes.
    near: np.ndarray  # By customer: the nearest customers, itself among the first.
    centres: np.ndarray  # The customers around which a ruin may take place.
    orderings: np.ndarray  # [rule, customer]: keys by which removed customers are put back.
    per_distance: float
    per_storage: float  # For each unit of demand and of time between release and departure.
    per_vehicle: float
    has_limits: bool


def scale_of(routing: Routing) -> int:
    """Return the factor from distances to the kernels' units.

    Truncated legs are counted in tenths, which floats hold exactly.
    """
    return 10 if routing.rounding == "dimacs" else 1


def _legs(routing: Routing) -> np.ndarray:
    if routing.distances is None:
        x, y = (np.concatenate([routing.customers[axis], routing.depots[axis]]) for axis in "xy")
        legs = np.empty((len(x), len(x)))
        for row in range(len(x)):
            legs[row] = np.sqrt((x - x[row]) ** 2 + (y - y[row]) ** 2)
        return legs
    return np.roll(routing.distances, -len(routing.depots), axis=(0, 1))


def _round(legs: np.ndarray, rounding: str) -> None:
    if rounding == "dimacs":
        legs *= 10
    if rounding != "exact":
        legs += 0.5 if rounding == "nearest" else 1e-9
        np.floor(legs, out=legs)


def network_of(routing: Routing, per_distance: float = 1.0, per_storage: float = 0.0) -> Network:
    customers, vehicles = routing.customers, routing.depots[routing.home]
    size, scale = routing.size, scale_of(routing)
    distance, near = _legs(routing), np.empty((size, min(size, NEAR)), np.uint32)
    for row, lengths in enumerate(distance[:size, :size]):
        nearest = np.argpartition(lengths, near.shape[1] - 1)[: near.shape[1]]
        near[row] = nearest[np.argsort(lengths[nearest], kind="stable")]
    _round(distance, routing.rounding)
    remote, nothing = distance[:size, size:].min(axis=1), np.zeros(len(vehicles))
    width = customers["due"] - customers["ready"]
    return Network(
        distance,
        distance if routing.distances is None else np.ascontiguousarray(distance.T),
        nodes=np.arange(size + len(vehicles), dtype=np.uint32),
        place=np.concatenate([np.arange(size), size + routing.home]).astype(np.uint32),
        demand=np.concatenate([customers["demand"], nothing]),
        ready=scale * np.concatenate([customers["ready"], vehicles["open"]]),
        due=scale * np.concatenate([customers["due"], vehicles["close"]]),
        service=scale * np.concatenate([customers["service"], nothing]),
        capacity=np.concatenate([np.zeros(size), vehicles["capacity"]]),
        max_distance=scale * np.concatenate([np.zeros(size), routing.limits["max_distance"][routing.home]]),
        max_duration=scale * np.concatenate([np.zeros(size), routing.limits["max_duration"][routing.home]]),
        release=np.zeros(size),
        near=near,
        centres=np.arange(size, dtype=np.uint32),
        orderings=np.array([-customers["demand"], -remote, remote, width, customers["ready"], -customers["due"]]),
        per_distance=per_distance / scale,
        per_storage=per_storage / scale,
        per_vehicle=1 + 2 * size * float(distance.max()) / scale if routing.objective == "fleet" else 0.0,
        has_limits=routing.has_limits,
    )
