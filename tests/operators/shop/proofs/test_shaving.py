"""A wrong bound would call a schedule optimal that is not, so the prover is held against other ways to the optimum."""

import numpy as np
import pytest
from hypothesis import given, settings

from operators.shop.proofs import exact, shaving
from operators.shop.proofs.propagation import HEAD, TAIL, new_scratch, propagate
from operators.space import Walk
from problems.shop.model import JobShop
from tests.shops import SEEDS, assert_valid, classic, optimum, shops, space_of


def decide(space, horizon, limit=10**6):
    """Return a schedule that ends by the horizon, or None if that is refuted."""
    nodes = space.cases()
    while nodes:
        starts, _ = shaving.explore(space.layout, nodes, horizon, limit)
        if starts is not None:
            return space.evaluate(np.argsort(starts, kind="stable"))
    return None


def assert_proves(shop, best, limit=10**6):
    space = space_of(shop)
    assert decide(space, best - 1, limit) is None
    assert_valid(shop, found := decide(space, best, limit))
    assert found.objective == best


@settings(max_examples=300)
@given(shops(jobs=4, length=3, machines=3))
def test_exactly_the_horizons_below_the_optimum_are_refuted(shop):
    assert_proves(shop, optimum(shop))


@pytest.mark.parametrize("seed", range(12))
def test_a_proof_may_be_interrupted_after_any_step(seed):
    shop = classic(3, 2, seed, passes=2) if seed % 2 else classic(4, 3, seed)
    assert_proves(shop, optimum(shop), limit=1)


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_the_search_over_pairs_where_brute_force_cannot_go(seed):
    shop = classic(5, 3, seed, passes=2) if seed % 2 else classic(7, 7, seed)
    space = space_of(shop)
    model = exact.new_model(space.layout, ordered=True)
    tree, weight, guide = exact.new_tree(model), np.ones(len(model.ends)), np.zeros(shop.size, np.int64)
    best = int(space.improve(Walk.start(space.construct(), 2000)).best.objective)
    while (outcome := exact.search(model, tree, best - 1, guide, weight, 10**9, 10**12)[0]) == exact.FOUND:
        best = int((guide + shop.duration).max())
    assert outcome == exact.REFUTED
    assert_proves(shop, best)


@given(shops(jobs=8, length=8), SEEDS)
def test_propagation_never_cuts_a_schedule_off(shop, seed):
    space = space_of(shop, seed)
    solution = space.improve(Walk.start(space.construct(), 200)).best
    node, horizon, starts = shaving.root(space.layout), int(solution.objective), space.starts(solution)
    assert propagate(space.layout, new_scratch(space.layout), node, horizon)
    assert (node[HEAD] <= starts).all()
    assert (starts + shop.duration + node[TAIL] <= horizon).all()


def test_edge_finding_sees_what_no_pair_shows():
    # By 11, the first could precede either of the others, but not both: 3 + 3 + 3 and their tails of 3 make 12.
    shop = JobShop([[("m", 3)], [("m", 3), ("a", 3)], [("m", 3), ("b", 3)]])
    layout = space_of(shop).layout
    node = shaving.root(layout)
    assert propagate(layout, new_scratch(layout), node, 11)
    assert node[HEAD, 0] == 6


def test_durations_that_differ_hugely():
    small = classic(3, 3, seed=4)
    shop = JobShop.from_arrays("uneven", [3] * 3, small.machine, small.duration * 10 ** (10 * (np.arange(9) % 2)))
    assert_proves(shop, optimum(shop))
