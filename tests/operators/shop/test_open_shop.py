import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from operators.capabilities import Mixture
from operators.shop.proofs import exact
from operators.shop.space import ShopSpace
from operators.space import Walk
from problems.shop.model import JobShop, OpenShop
from tests.operators.shop.local_search.test_moves import assert_consistent
from tests.shops import SEEDS, assert_valid, optimum, shops, space_of, tiny_shops


@given(shops(kind=OpenShop), SEEDS)
def test_every_operator_gives_a_valid_solution(shop, seed):
    space = space_of(shop, seed)
    mother, father = space.construct(), space.decode(space.rng.permutation(shop.size))
    made = [space.blend(mother, father), space.perturb(father, 9), space.build_from_both_ends(3)]
    made += [space.forage(np.ones(space.pairs, np.float32), 2, seed % 2), space.improve(Walk.start(father, 100)).best]
    made += [space.resequence(father, resource, seed % 2)[0] for resource in range(space.resources)]
    for solution in (mother, father, *made):
        assert_valid(shop, solution)
    assert space.decode(space.sequence(made[0])).cost <= made[0].cost


@given(shops(kind=OpenShop), SEEDS)
def test_moves_on_machines_and_in_jobs_keep_the_graph_consistent(shop, seed):
    space = space_of(shop, seed)
    walk = ShopSpace.improve(space, Walk.start(space.build_from_both_ends(9), 100))
    assert_consistent(shop, space.graph)
    assert_valid(shop, space.mixed_search(Walk.start(walk.current, 100), Mixture(0.5, 0.6, 2, 5, 1, 4)).best)
    assert_consistent(shop, space.graph)


@given(tiny_shops(OpenShop), SEEDS)
def test_the_search_finds_and_proves_the_optimum(shop, seed):
    space = space_of(shop, seed)
    best = space.improve(Walk.start(space.build_from_both_ends(9), 10**6)).best
    assert space.lower_bound() <= best.objective == space.proved == optimum(shop)


@given(st.one_of(tiny_shops(OpenShop), tiny_shops(JobShop)))
def test_the_complete_search_refutes_exactly_what_brute_force_does(shop):
    model = exact.new_model(space_of(shop).layout, shop.ordered)
    tree, shortest, outcomes = exact.new_tree(model), optimum(shop), []
    for horizon in (shortest - 1, shortest):
        guide, weight = np.zeros(shop.size, np.int64), np.ones(len(model.ends))
        outcomes.append(exact.search(model, tree, horizon, guide, weight, 10**6, 10**9)[0])
    assert outcomes == [exact.REFUTED, exact.FOUND]
    assert shop.check(shop.answer(np.argsort(guide, kind="stable"))) == (shortest, [])


def test_a_search_that_runs_out_of_steps_proves_nothing():
    shop = OpenShop([[(0, 5), (1, 4)], [(0, 4), (1, 5)]])
    model = exact.new_model(space_of(shop).layout, ordered=False)
    arrays = np.zeros(4, np.int64), np.ones(4)
    outcomes = {exact.search(model, exact.new_tree(model), 9, *arrays, 99, limit)[0] for limit in range(200)}
    assert outcomes == {exact.GAVE_UP, exact.FOUND}
