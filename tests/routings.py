"""Random routing and production-delivery problems, and their optima by brute force."""

from itertools import permutations, product
from math import inf

import numpy as np

from problems.delivery.model import ProductionDelivery
from problems.routing.model import Routing


def random_places(customers, seed, depots=1, vehicles=3):
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return int(rng.integers(low, high))

    homes = [
        {
            "x": draw(0, 30),
            "y": draw(0, 30),
            "vehicles": vehicles,
            "capacity": draw(12, 30),
            "open": draw(0, 9),
            "close": 300,
        }
        for _ in range(depots)
    ]
    stops = [
        {"x": draw(0, 300) / 10, "y": draw(0, 30), "demand": draw(0, 10), "service": draw(0, 3) * 5}
        | {"ready": (ready := draw(0, 120)), "due": ready + draw(40, 90)}
        for _ in range(customers)
    ]
    return homes, stops


def random_routing(customers, seed=0, depots=1, vehicles=3, **rules):
    return Routing(*random_places(customers, seed, depots, vehicles), **rules)


def random_delivery(orders, seed=0, machines=2, depots=1, vehicles=2, **rules):
    homes, stops = random_places(orders, seed, depots, vehicles)
    times = np.random.default_rng(seed).integers(0, 40, (orders, machines)) / 2
    records = [stop | {"operations": list(enumerate(row))} for stop, row in zip(stops, times, strict=True)]
    return ProductionDelivery(records, homes, {"production": 3, "storage": 2, "distance": 20}, **rules)


def all_routes(routing):
    """Every vector in which all customers are served."""
    size, nodes = routing.size, routing.size + len(routing.home)
    for rest in permutations([*range(size), *range(size + 1, nodes)]):
        if (vehicles := [node for node in rest if node >= size]) == sorted(vehicles):
            yield np.array([size, *rest])


def cheapest(problem, vectors, key=lambda answer: answer.objective):
    answers = (problem.answer(vector) for vector in vectors)
    return min((key(answer) for answer in answers if not problem.check(answer).violations), default=inf)


def cheapest_delivery(problem):
    shop = problem.shop
    schedules = {}
    for order in map(np.array, permutations(range(shop.size))):
        schedules[tuple(np.maximum.reduceat(shop.starts(order) + shop.duration, shop.first[:-1]))] = order
    halves = product(schedules.values(), list(all_routes(problem.routing)))
    return cheapest(problem, (np.concatenate([order, routes + shop.size]) for order, routes in halves))
