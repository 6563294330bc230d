from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from operators.space import Walk
from tests.routings import all_routes, cheapest, cheapest_delivery, random_delivery, random_routing
from tests.shops import SEEDS, assert_valid, space_of

ROUNDINGS = st.sampled_from(["exact", "dimacs"])


def assert_operators_are_valid(problem, seed):
    space = space_of(problem, seed)
    mother, father = space.construct(), space.decode(space.rng.permutation(space.size))
    walk = space.improve(Walk.start(father, 60))
    made = [space.blend(mother, father), space.perturb(mother, 3), space.rebuild(father, 20), walk.best, walk.current]
    for solution in (mother, father, *made, space.forage(np.ones(space.pairs, np.float32), 10, True)):
        assert sorted(solution.vector) == list(range(space.size))
        assert_valid(problem, solution)
    assert walk.best.cost <= (*father.cost[:-1], father.objective + 1e-6)
    assert len(space.footprint(mother)) == space.pairs
    assert space.distances(space.traits(mother), [space.traits(mother)]).tolist() == [0]


@given(
    st.integers(1, 25), SEEDS, st.integers(1, 3), st.integers(1, 6), st.sampled_from(["distance", "fleet"]), ROUNDINGS
)
def test_every_routing_operator_agrees_with_the_checker(customers, seed, depots, vehicles, objective, rounding):
    problem = random_routing(customers, seed, depots, vehicles, objective=objective, rounding=rounding)
    assert_operators_are_valid(problem, seed)


@given(st.integers(1, 9), SEEDS, st.integers(1, 2), st.sampled_from(["staged", "coupled"]), ROUNDINGS)
def test_every_delivery_operator_agrees_with_the_checker(orders, seed, depots, costing, rounding):
    assert_operators_are_valid(random_delivery(orders, seed, 3, depots, costing=costing, rounding=rounding), seed)


def test_a_problem_large_enough_for_nearby_insertion():
    assert_operators_are_valid(random_routing(260, vehicles=200), seed=0)


def best_of_walks(problem, effort):
    space, bests = space_of(problem), []
    for _ in range(4):
        walk = Walk.start(space.construct(), effort)
        while not walk.done:
            walk = space.improve(walk)
        bests.append(walk.best)
    return min(bests, key=lambda solution: solution.cost)


@pytest.mark.parametrize("seed", range(6))
def test_routing_against_brute_force(seed):
    problem = random_routing(5, seed, depots=1 + seed % 2, vehicles=2 - seed % 2)
    best = best_of_walks(problem, 500)
    assert (best.objective if best.feasible else inf) == pytest.approx(cheapest(problem, all_routes(problem)))


@pytest.mark.parametrize("seed", range(4))
def test_the_fleet_objective_against_brute_force(seed):
    problem = random_routing(5, seed, objective="fleet")
    expected = cheapest(problem, all_routes(problem), key=lambda answer: (len(answer.routes), answer.objective))
    assert best_of_walks(problem, 500).cost[1:] == pytest.approx(expected)


@pytest.mark.parametrize("costing", ["staged", "coupled"])
@pytest.mark.parametrize("seed", range(3))
def test_delivery_against_brute_force(costing, seed):
    problem = random_delivery(3, seed, costing=costing)
    assert best_of_walks(problem, 3000).objective == pytest.approx(cheapest_delivery(problem))
