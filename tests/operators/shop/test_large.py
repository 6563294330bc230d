import pytest
from hypothesis import given
from hypothesis import strategies as st

from operators.shop.large import RECOVERY, Consensus, LargeShopSearch
from operators.shop.local_search.splicing import splice
from operators.space import Share, Walk
from tests.shops import SEEDS, assert_valid, classic, shops, space_of

HOT, COOL, POLISHING = 0.5, 0.85, 0.9  # Of a walk.
EFFORT = 10**9


def at(progress, walk):
    return walk._replace(effort=EFFORT, age=int(progress * EFFORT))


@given(shops(), SEEDS)
def test_a_splice_is_valid_and_no_worse_than_either_schedule(shop, seed):
    space = space_of(shop, seed)
    first, second = space.construct(), space.perturb(space.construct(), 5)
    spliced = splice(first, second, space.evaluate)
    assert_valid(shop, spliced)
    assert spliced.cost <= min(first.cost, second.cost)


@given(shops(), SEEDS, st.floats(0, 1))
def test_annealing_leaves_a_valid_schedule(shop, seed, cooled):
    space = space_of(shop, seed)
    assert_valid(shop, LargeShopSearch(space, 6).anneal(space.construct().vector, cooled, 5))


@given(shops(), SEEDS)
def test_the_mean_of_any_schedules_is_a_valid_one(shop, seed):
    space = space_of(shop, seed)
    search, walk = LargeShopSearch(space, 6), at(HOT, Walk.start(space.construct(), 1))
    walk = walk._replace(memory=Consensus(RECOVERY)._asdict())
    for sender in (1, 2):
        walk = search.join(walk, space.decode(space.rng.permutation(space.size)), Share(HOT, 0, 3), sender)
    assert Consensus.of(walk).moments is not None
    assert_valid(shop, search.improve_long(walk, Share(HOT, 0, 3)).current)


@given(shops(), SEEDS)
def test_a_long_walk_stays_valid_through_its_stages_and_its_best_never_worsens(shop, seed):
    space = space_of(shop, seed)
    space.large, space.pace = LargeShopSearch(space, 6), 50  # Slices so short that they end inside windows.
    walk = Walk.start(space.construct(), 10**9)
    for turn, progress in enumerate([0, 0, 0.05, 0.1, HOT, COOL, POLISHING, POLISHING, 0.99, 0.99]):
        before, share = walk.best, Share(progress, 0, 2, turn)
        walk = space.improve_long(at(progress, walk), share)
        walk = space.join(walk, *space.news(Walk.start(space.construct(), 1)), share, 1) if turn % 3 else walk
        assert walk.best.cost <= min(before.cost, walk.current.cost)
        assert_valid(shop, walk.best)
        assert_valid(shop, walk.current)


def halves(space, progress):
    """Two peers' walks, after each has worked on its zone of one schedule."""
    walks = [at(progress, Walk.start(space.construct(), 1))] * 2
    for _ in range(6):
        walks = [space.improve_long(walk, Share(progress, place, 2)) for place, walk in enumerate(walks)]
    return walks


@pytest.mark.parametrize("place", [0, 1])
def test_gains_in_two_zones_add_up(place):
    space = space_of(shop := classic(70, 70))
    walks = halves(space, POLISHING)
    joined = space.join(walks[place], *space.news(walks[1 - place]), Share(POLISHING, place, 2), 1 - place)
    assert_valid(shop, joined.current)
    assert joined.current.objective < min(walk.best.objective for walk in walks)


@pytest.mark.parametrize("sender", [None, 1])
def test_a_hot_annealing_is_not_diverted_by_a_better_schedule(sender):
    space = space_of(classic(70, 70))
    better, walk = halves(space, POLISHING)[0].best, at(HOT, Walk.start(space.construct(), 1))
    joined = space.join(walk, better, Share(HOT, 0, 2), sender)
    assert joined.best is better
    assert joined.current is walk.current


@pytest.mark.parametrize("peers", [2, 25, 500])
def test_peers_go_on_from_their_mean_however_many_they_are(peers):
    space = space_of(classic(70, 70))
    first, second = halves(space, HOT)
    first = first._replace(memory=Consensus(RECOVERY)._asdict())
    assert Consensus.of(space.join(first, second.current, Share(HOT, 0, peers), peers - 1)).moments is not None


@pytest.mark.slow
def test_a_long_walk_beats_tabu_search_in_windows_for_the_same_work():
    def makespan(long, work=200_000):
        space = space_of(classic(80, 80))
        walk = Walk.start(space.construct(), 10**9)
        while space.work < work:
            progress = space.work / work
            walk = space.improve_long(at(progress, walk), Share(progress)) if long else space.improve(walk)
        return walk.best.objective

    assert makespan(long=True) < makespan(long=False)
