import numpy as np
from hypothesis import given

from operators.shop.local_search.splicing import splice
from operators.space import Walk
from tests.shops import SEEDS, assert_valid, classic, shops, space_of


@given(shops(), SEEDS)
def test_a_splice_is_valid_and_no_worse_than_either_schedule(shop, seed):
    space = space_of(shop, seed)
    first, second = space.construct(), space.perturb(space.construct(), 5)
    spliced = splice(first, second, space.evaluate)
    assert_valid(shop, spliced)
    assert spliced.cost <= min(first.cost, second.cost)


def test_gains_in_two_halves_of_a_large_shop_add_up():
    shop = classic(70, 70)
    space = space_of(shop)
    assert space.large
    walks = [Walk.start(space.construct(), 10**9)] * 2
    for _ in range(6):
        walks = [space.improve_part(walk, part, 0.5) for walk, part in zip(walks, (0.0, 0.5), strict=True)]
    joined = space.join(walks[0], space.position(walks[1])).best
    assert_valid(shop, joined)
    assert joined.objective < np.min([walk.best.objective for walk in walks])
