"""What searching schedule and routes together saves under the coupled costing, on generated instances.

The rival schedules first and routes after. It is tried with two schedules: the shortest, as in the staged costing, and
the one that is cheapest to produce. Each stage gets as much time as the whole joint search. Where a rival finds
no feasible routes, that is counted apart and left out of the mean.
"""

import tempfile

import numpy as np

import skerry
from problems.delivery.generators import delivery_record

SECONDS = 2


def solve(problem):
    with tempfile.TemporaryDirectory() as folder:
        return skerry.solve(problem, time=SECONDS, seed=1, out=folder)


def build(record, **changes):
    return skerry.ProductionDelivery(
        *((record | changes)[key] for key in ("orders", "depots", "rates")), costing="coupled"
    )


def route_after(problem, schedule):
    """Return the cost of a fixed schedule with the best routes for it, or NaN if none are found."""
    from operators.delivery.space import DeliverySpace

    space = DeliverySpace(problem, np.random.default_rng(1))
    order = np.argsort(schedule["start"].to_numpy(), kind="stable")
    best = None
    while space.work < SECONDS * space.pace:
        solution = space.rebuild(
            space.decode(np.append(order, len(order) + space.rng.permutation(space.routing.size))), 1000
        )
        best = solution if best is None or solution.cost < best.cost else best
    return best.objective if best.feasible else np.nan


if __name__ == "__main__":
    for production in (100, 10):
        savings = []
        for number in range(1, 61, 10):
            record = delivery_record(number, "coupled")
            record["rates"]["production"] = production
            problem = build(record)
            making_alone = build(record, rates={"production": 1, "storage": 0, "distance": 0})
            rivals = [route_after(problem, solve(first).schedule) for first in (problem.shop, making_alone)]
            joint = solve(problem).objective
            savings.append([1 - joint / rival for rival in rivals])
            print(f"C{number:03}", *(f"{saving:7.2%}" for saving in savings[-1]), flush=True)
        means, failures = np.nanmean(savings, axis=0), np.isnan(savings).sum(axis=0)
        print(f"production rate {production}: mean", *(f"{mean:7.2%}" for mean in means), "without routes:", *failures)
