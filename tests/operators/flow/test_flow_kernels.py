from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from operators.chance import seed_from
from operators.flow.line import best_other_place
from operators.space import Walk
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
