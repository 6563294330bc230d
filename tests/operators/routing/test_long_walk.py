import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from operators.routing.long_walk import DONORS, Stock
from operators.space import Share, Walk
from problems.routing.model import Routing
from tests.routings import random_routing
from tests.shops import SEEDS, assert_valid, space_of

BUDGET = 3000


def walk_together(spaces, steps=12, budget=BUDGET):
    """Yield the peers' walks after each round of a step and an exchange."""
    walks = [Walk.start(space.construct(), 10**9) for space in spaces]
    for step in range(steps):
        shares = [Share(step / steps, place, len(spaces), 0, budget) for place in range(len(spaces))]
        walks = [space.improve_long(walk, share) for space, walk, share in zip(spaces, walks, shares, strict=True)]
        news = [solution for space, walk in zip(spaces, walks, strict=True) for solution in space.news(walk)]
        for place, space in enumerate(spaces):
            for solution in news:
                walks[place] = space.join(walks[place], solution, shares[place], None)
        yield walks


@given(st.integers(1, 25), SEEDS, st.integers(1, 3), st.integers(1, 6))
def test_long_walks_stay_valid_and_their_bests_never_worsen(customers, seed, depots, vehicles):
    problem = random_routing(customers, seed, depots, vehicles)
    spaces, before = [space_of(problem, seed + place) for place in range(2)], None
    for space in spaces:
        space.pace = 1000
    for walks in walk_together(spaces):
        for solution in (walks[0].best, walks[0].current, *Stock.of(walks[0]).donors):
            assert sorted(solution.vector) == list(range(spaces[0].size))
            assert_valid(problem, solution)
        assert before is None or walks[0].best.cost <= (before.cost[0], before.objective + 1e-6)
        before = walks[0].best


def test_each_district_is_served_by_the_solution_that_is_cheaper_there():
    east, west = ([{"x": side * x, "y": y, "demand": 1} for x, y in ((10, 0), (20, 0), (20, 5))] for side in (1, -1))
    space = space_of(Routing([{"x": 0, "y": 0, "vehicles": 2, "capacity": 3}], east + west))
    good_east, good_west = space.decode([6, 0, 1, 2, 7, 4, 3, 5]), space.decode([6, 3, 4, 5, 7, 1, 0, 2])
    joined = space.join(Walk.start(good_east, 1), good_west, Share(0.9, 0, 2), 1)
    assert joined.best.objective == pytest.approx(2 * (10 + 10 + 5 + np.hypot(20, 5)))
    assert joined.best.objective < min(good_east.objective, good_west.objective)


def test_a_hot_annealing_neither_speaks_nor_follows():
    space = space_of(random_routing(40, vehicles=40))
    share = Share(0.1, 0, 2, 0, BUDGET)
    walk = space.improve_long(Walk.start(space.decode(space.rng.permutation(space.size)), 10**9), share)
    assert space.news(walk) == []
    polished = space.rebuild(space.improve(Walk.start(walk.best, 2000)).best, 2000)
    assert space.join(walk, polished, share, 1).current is walk.current


def test_donors_are_few_and_differ():
    space = space_of(random_routing(40, vehicles=40))
    walk, share = Walk.start(space.construct(), 1), Share(0.9, 0, 2)
    for _ in range(2 * DONORS):
        walk = space.join(walk, space.decode(space.rng.permutation(space.size)), share, 1)
    donors = Stock.of(walk).donors
    assert len(donors) == DONORS
    assert space.join(walk, donors[3], share, 1) is walk


def test_transplants_beat_the_best_of_the_annealings():
    problem = random_routing(200, vehicles=200)
    rounds = list(map(list, walk_together([space_of(problem, seed) for seed in range(4)], 24, 30_000)))
    annealed = next(walks for walks in rounds if Stock.of(walks[0]).donors)
    assert rounds[-1][0].best.objective < annealed[0].best.objective


def test_a_walk_from_a_run_that_kept_only_absences_goes_on():
    space = space_of(problem := random_routing(20, vehicles=20))
    walk = space.improve(Walk.start(space.construct(), 10**6))
    assert_valid(problem, space.improve_long(walk, Share(0.3, 0, 1, 0, BUDGET)).best)
