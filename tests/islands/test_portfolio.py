from collections import Counter

import pytest

from islands.portfolio import TRIAL_EVERY, Portfolio

ALGORITHMS = ["memetic", "pso", "aco", "bees"]


def simulate(cores, epochs, earner):
    """Return the algorithms in the order in which they were given epochs."""
    portfolio = Portfolio.of(ALGORITHMS)
    given = [portfolio.assign() for _ in range(cores)]
    for turn in range(epochs - cores):
        portfolio.release(given[turn], given[turn] == earner)
        given.append(portfolio.assign())
    return given


def test_a_short_run_tries_nothing():
    assert set(simulate(2, TRIAL_EVERY - 1, earner=None)) == {"memetic"}


@pytest.mark.parametrize("cores", [1, 2, 64])
def test_cores_go_to_the_algorithm_that_earns_them(cores):
    assert Counter(simulate(cores, 3000, earner="aco")[-1000:])["aco"] > 700


@pytest.mark.parametrize("cores", [1, 2, 64])
def test_all_are_tried_but_those_that_earn_nothing_cost_little(cores):
    counts = Counter(simulate(cores, 3000, earner=None))
    assert set(counts) == set(ALGORITHMS)
    assert counts["memetic"] > 0.95 * 3000


def test_trials_that_bring_nothing_grow_rare():
    given = simulate(2, 6000, earner=None)
    early, late = (sum(name != "memetic" for name in part) for part in (given[:600], given[-600:]))
    assert early > 3 * late > 0


def test_migrants_that_others_take_in_earn_cores_when_the_best_stands_still():
    portfolio = Portfolio.of(ALGORITHMS)
    given = []
    for _ in range(20):
        given.append(portfolio.assign())
        portfolio.release(given[-1], False)
        portfolio.credit("aco", 1.0)
    assert (given[0], given[-1]) == ("memetic", "aco")
