import pytest
from hypothesis import given
from hypothesis import strategies as st

from operators.shop.large import LargeShopSearch
from operators.shop.local_search.splicing import splice
from operators.space import Share, Walk
from tests.shops import SEEDS, assert_valid, classic, shops, space_of

HOT, POLISHING = 0.5, 0.9  # Of a run's progress.


@given(shops(), SEEDS)
def test_a_splice_is_valid_and_no_worse_than_either_schedule(shop, seed):
    space = space_of(shop, seed)
    first, second = space.construct(), space.perturb(space.construct(), 5)
    spliced = splice(first, second, space.evaluate)
    assert_valid(shop, spliced)
    assert spliced.cost <= min(first.cost, second.cost)


@given(shops(), SEEDS, st.floats(0, 1), st.floats(0, 0.4))
def test_annealing_leaves_a_valid_schedule_and_keeps_to_its_zone(shop, seed, cooled, begin):
    space = space_of(shop, seed)
    search, start = LargeShopSearch(space, 6), space.construct()
    annealed = search.anneal(start, cooled, (begin, 1.0))
    assert_valid(shop, annealed)
    frozen = int(begin * shop.size)
    assert (annealed.vector[:frozen] == search.in_time(start).vector[:frozen]).all()


@given(shops(), SEEDS)
def test_a_long_walk_stays_valid_through_its_stages_and_its_best_never_worsens(shop, seed):
    space = space_of(shop, seed)
    space.large, space.pace = LargeShopSearch(space, 6), 50  # Slices so short that they end inside windows.
    walk = Walk.start(space.construct(), 10**9)
    for turn, progress in enumerate([0, 0, 0.05, 0.1, 0.1, HOT, POLISHING, POLISHING, 0.99, 0.99]):
        before, share = walk.best, Share(progress, 0, 2, turn)
        walk = space.improve_long(walk, share)
        walk = space.join(walk, *space.news(Walk.start(space.construct(), 1)), share, 1) if turn % 3 else walk
        assert walk.best.cost <= min(before.cost, walk.current.cost)
        assert_valid(shop, walk.best)
        assert_valid(shop, walk.current)


def halves(space, progress):
    """Two peers' walks, after each has worked on its zone of one schedule."""
    walks = [Walk.start(space.construct(), 10**9)] * 2
    for _ in range(6):
        walks = [space.improve_long(walk, Share(progress, place, 2)) for place, walk in enumerate(walks)]
    return walks


@pytest.mark.parametrize("progress", [HOT, POLISHING])
@pytest.mark.parametrize("place", [0, 1])
def test_gains_in_two_zones_add_up(progress, place):
    space = space_of(shop := classic(70, 70))
    walks = halves(space, progress)
    joined = space.join(walks[place], *space.news(walks[1 - place]), Share(progress, place, 2), 1 - place)
    assert_valid(shop, joined.current)
    assert joined.current.objective < min(walk.best.objective for walk in walks)


@pytest.mark.parametrize(("peers", "sender"), [(2, None), (16, 15), (64, 1)])
def test_an_annealing_is_not_diverted_by_a_better_schedule_from_outside_its_team(peers, sender):
    space = space_of(classic(70, 70))
    better, walk = halves(space, POLISHING)[0].best, Walk.start(space.construct(), 10**9)
    joined = space.join(walk, better, Share(HOT, 0, peers), sender)
    assert joined.best is better
    assert joined.current is walk.current


@pytest.mark.slow
def test_a_long_walk_beats_tabu_search_in_windows_for_the_same_work():
    def makespan(long, work=200_000):
        space = space_of(classic(80, 80))
        walk = Walk.start(space.construct(), 10**9)
        while space.work < work:
            walk = space.improve_long(walk, Share(space.work / work)) if long else space.improve(walk)
        return walk.best.objective

    assert makespan(long=True) < makespan(long=False)
