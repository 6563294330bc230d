from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from operators.chance import seed_from
from operators.flow import beam
from operators.flow.line import best_other_place
from operators.space import Share, Walk
from problems.shop.flow_shop import FlowShop
from tests.shops import SEEDS, assert_valid, space_of


@st.composite
def lines(draw, jobs=9, machines=9):
    """With zero durations, release dates, and numbers of machines that do not fill a band."""
    rng = np.random.default_rng(draw(SEEDS))
    shape = draw(st.integers(1, jobs)), draw(st.integers(1, machines))
    return FlowShop(rng.choice([0, 1, 2, 5, 13], shape).tolist(), releases=rng.choice([0, 0, 9, 40], shape[0]).tolist())


def makespan(shop, order):
    free = [0] * len(shop.machines)
    for job in order:
        ready = shop.release[job]
        for machine, duration in enumerate(shop.times[job]):
            ready = free[machine] = max(ready, free[machine]) + duration
    return free[-1]


@given(lines(), SEEDS)
def test_the_accelerated_rating_finds_what_trying_every_place_does(shop, seed):
    space = space_of(shop, seed)
    order = space.rng.permutation(space.size).tolist()
    assert space.decode(np.array(order)).objective == makespan(shop, order)
    for at in range(space.size if space.size > 1 else 0):
        rest = order[:at] + order[at + 1 :]
        spans = {to: makespan(shop, [*rest[:to], order[at], *rest[to:]]) for to in range(space.size) if to != at}
        column, span = best_other_place(space.line, space.size, at + 1, seed_from(space.rng))
        assert span == spans[column - 1] == min(spans.values())


@given(lines(jobs=6, machines=5), SEEDS)
def test_iterated_greedy_reaches_the_optimum_and_the_bound_stays_below(shop, seed):
    space = space_of(shop, seed)
    found = space.improve(Walk.start(space.construct(), 5000)).best
    assert_valid(shop, found)
    assert space.lower_bound() <= found.objective
    assert found.objective == min(makespan(shop, order) for order in permutations(range(space.size)))


@given(lines(jobs=5, machines=5))
def test_a_beam_that_holds_every_node_finds_the_optimum_and_refutes_anything_less(shop):
    shop = FlowShop(shop.times.tolist())
    optimum = min(makespan(shop, order) for order in permutations(range(len(shop.jobs))))

    def last_level(to_beat):
        nodes = beam.root(beam_shop := beam.shop_of(shop))
        for depth in range(len(shop.jobs)):
            nodes = beam.descend(beam_shop, nodes, depth, 120, to_beat, 1.0)
        return nodes.order

    assert {makespan(shop, order) for order in last_level(optimum + 1)} == {optimum}
    assert len(last_level(optimum)) == 0


@given(lines(), SEEDS)
def test_a_long_walk_stays_valid_across_slices(shop, seed):
    space = space_of(shop, seed)
    space.pace = 200  # Slices so short that they end inside a beam search.
    walk = Walk.start(space.perturb(space.construct(), 3), 10**6)
    for _ in range(8):
        before, walk = walk.best, space.improve_long(walk, Share(0.5))
        assert walk.best.cost <= before.cost
        assert_valid(shop, walk.best)


def test_beams_beat_iterated_greedy_on_a_long_line_for_the_same_work():
    def best(long):
        space = space_of(FlowShop(np.random.default_rng(1).integers(1, 100, (150, 15)).tolist()))
        space.goal, walk = space.lower_bound(), Walk.start(space.construct(), 10**9)
        while space.work < 200_000:
            walk = space.improve_long(walk, Share(0.5)) if long else space.improve(walk)
        return walk.best.objective

    assert best(long=True) < best(long=False)
