import time
from itertools import permutations

import numba
import numpy as np
import pytest

from operators.space import Walk
from problems.errors import InputError
from problems.permutation import Permutation
from tests.shops import assert_valid, space_of

WEIGHTS = np.random.default_rng(0).normal(size=(7, 7))


def assignment(order):
    total = 0.0
    for place in range(7):
        total += WEIGHTS[place, order[place]]
    return np.inf if order[0] == 3 else total


@pytest.mark.parametrize("cost", [assignment, numba.njit(assignment)], ids=["python", "numba"])
def test_against_brute_force(cost):
    problem = Permutation(7, cost)
    space = space_of(problem)
    walk = Walk.start(space.decode(np.array([3, 0, 1, 2, 4, 5, 6])), 5000)
    assert not walk.best.feasible
    while not walk.done:
        walk = space.improve(walk)
        assert_valid(problem, walk.current)
    assert_valid(problem, walk.best)
    assert walk.best.objective == min(map(assignment, permutations(range(7))))


def test_a_slow_function_gets_short_slices():
    assert space_of(Permutation(9, lambda order: time.sleep(0.01) or 0)).slice <= 16


@pytest.mark.parametrize(("size", "cost"), [(0, sum), (3, 5), (3, lambda order: None), (3, lambda order: float("nan"))])
def test_a_malformed_problem_is_refused(size, cost):
    with pytest.raises(InputError):
        Permutation(size, cost)
