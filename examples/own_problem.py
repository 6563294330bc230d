"""Your own permutation problem: python examples/own_problem.py

One machine runs 40 jobs. Each has a due date, and a weight that is paid for every hour it is late.
"""

import numba
import numpy as np

import skerry

rng = np.random.default_rng(1)
HOURS, WEIGHT, DUE = rng.integers(1, 100, 40), rng.integers(1, 10, 40), rng.integers(200, 1500, 40)


@numba.njit  # Plain Python works too, more slowly.
def weighted_tardiness(order):
    clock = cost = 0
    for job in order:
        clock += HOURS[job]
        cost += WEIGHT[job] * max(0, clock - DUE[job])
    return cost


if __name__ == "__main__":
    problem = skerry.Permutation(40, weighted_tardiness, name="tardiness")
    print(skerry.solve(problem, epochs=4, seed=1, backend="ray"))
