import numpy as np
import pytest
from hypothesis import given

from operators.shop.graph import FINISH, TAIL, load
from operators.shop.large import LargeShopSearch
from operators.shop.local_search import windows
from operators.space import Walk
from tests.shops import SEEDS, assert_valid, classic, shops, space_of


@given(shops(), SEEDS)
def test_a_window_has_the_times_of_the_whole_graph(shop, seed):
    space = space_of(shop, seed)
    solution = space.evaluate(space.construct().vector)
    order, window = windows.draw(space.graph, windows.Window(), 4, (0.0, 1.0), space.rng)
    assert space.evaluate(order).cost == solution.cost
    ops = order[window.low : window.high]
    part, whole = windows.cut(space.graph, ops), space.graph
    longest = load(part, np.arange(len(ops), dtype=np.int32))
    assert (part.time[:, : len(ops)] == whole.time[:, ops]).all()
    assert longest == (whole.time[FINISH] + whole.time[TAIL] - whole.duration)[ops].max()


@given(shops(), SEEDS)
def test_a_walk_through_windows_stays_valid_and_its_best_never_worsens(shop, seed):
    space = space_of(shop, seed)
    space.large, space.pace = LargeShopSearch(space, 6), 50  # Slices so short that they end inside windows.
    walk = Walk.start(space.perturb(space.construct(), 10), 10**6)
    for _ in range(12):
        before, walk = walk.best, space.improve(walk)
        assert walk.best.cost <= before.cost
        assert_valid(shop, walk.best)
        assert_valid(shop, walk.current)


@pytest.mark.slow
def test_windows_beat_the_whole_graph_on_a_large_shop_for_the_same_work():
    def makespan(large):
        space = space_of(classic(70, 70))
        assert space.large
        space.large, walk = space.large if large else None, Walk.start(space.construct(), 10**9)
        while space.work < 150_000:
            walk = space.improve(walk)
        return walk.best.objective

    assert makespan(large=True) < makespan(large=False)
