"""Routes built by an ant, along pheromone on the arcs."""

import numpy as np

from operators.chance import below, uniform
from operators.jit import Index, kernel
from operators.routing.network import Network
from operators.routing.tours import Tours, clear, fits, insert, set_absent


@kernel
def build(
    network: Network, tours: Tours, pheromone: np.ndarray, beta: float, weights: np.ndarray, seed: np.ndarray
) -> None:
    """Extend one route at a time. `pheromone` is by place and next place, and the heuristic favours near customers."""
    clear(network, tours)
    customers = len(network.release)
    vehicles = len(network.place) - customers
    offset = below(seed, vehicles)
    for turn in range(vehicles):
        last = Index(customers + (offset + turn) % vehicles)
        while True:
            here, total = network.place[last], 0.0
            for customer in range(customers):
                if tours.vehicle[customer] < 0 and fits(network, tours, Index(customer), last):
                    delay = max(network.distance[here, customer], network.ready[customer] - tours.leave[last])
                    total += pheromone[here, customer] * (1 + delay) ** -beta
                weights[customer] = total
            mark, pick = uniform(seed) * total, 0
            if mark >= total:
                break
            while weights[pick] <= mark:
                pick += 1
            insert(network, tours, Index(pick), last)
            last = Index(pick)
    for customer in range(customers):
        if tours.vehicle[customer] < 0:
            set_absent(tours, Index(customer))
