import numpy as np
from hypothesis import given

from operators.space import Walk
from problems.shop.model import JobShop
from tests.shops import SEEDS, assert_valid, classic, optimum, shops, space_of, tiny_shops


@given(shops(), SEEDS)
def test_every_operator_gives_a_valid_solution(shop, seed):
    space = space_of(shop, seed)
    mother, father = space.construct(), space.perturb(space.construct(), 20)
    for solution in (mother, father, *(space.blend(mother, father) for _ in range(4))):
        assert_valid(shop, solution)


@given(tiny_shops(), SEEDS)
def test_the_search_finds_the_optimum_and_the_bound_never_exceeds_it(shop, seed):
    space = space_of(shop, seed)
    walks = [space.improve(Walk.start(space.perturb(space.construct(), 5), 100)) for _ in range(5)]
    assert space.lower_bound() <= optimum(shop) == min(walk.best.objective for walk in walks)


def test_the_bound_is_preemptive():
    # Alone, the two late operations bound it by 5 + 4 + 4 + 6. The machine's whole load gives only 9.
    shop = JobShop([[("m", 1)], [("a", 5), ("m", 4), ("b", 6)], [("c", 5), ("m", 4), ("d", 6)]])
    assert space_of(shop).lower_bound() == 19


def test_a_walk_ends_at_the_goal_and_a_slice_is_bounded():
    space = space_of(classic(15, 15))
    start = space.construct()
    before = space.work
    assert not space.improve(Walk.start(start, 10**9)).done
    assert space.work - before < 1.1 * space.slice
    space.goal = start.objective - 1
    assert space.improve(Walk.start(start, 10**9)).done


def test_distance_is_zero_only_between_equal_schedules():
    space = space_of(classic(6, 6))
    one = space.construct()
    same = space.evaluate(np.argsort(space.starts(one), kind="stable"))
    others = [space.traits(same), space.traits(space.perturb(one, 1))]
    assert space.distances(space.traits(one), others).tolist() == [0, 2]


def test_times_beyond_32_bits():
    small = classic(3, 3)
    large = JobShop.from_arrays("large", [3] * 3, small.machine, small.duration * 10**10)
    space = space_of(large)
    best = space.improve(Walk.start(space.construct(), 500)).best
    assert_valid(large, best)
    assert space.lower_bound() <= best.objective == optimum(small) * 10**10
