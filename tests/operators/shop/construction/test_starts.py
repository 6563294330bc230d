import numpy as np

from operators.shop.construction.starts import Starts
from operators.shop.layout import layout_of
from problems.shop.model import JobShop
from tests.shops import classic, space_of


def test_only_a_staged_shop_has_a_slope_and_it_follows_johnson():
    assert Starts(layout_of(classic(20, 15))).slope is None
    flow = JobShop([list(enumerate(times)) for times in [(9, 8, 5, 2, 1), (1, 2, 5, 8, 9), (5, 5, 5, 5, 5)]])
    assert np.argsort(-Starts(layout_of(flow)).slope).tolist() == [1, 2, 0]


def test_at_an_even_pace_no_job_is_done_before_all_are_half_done():
    shop = classic(10, 30)
    jobs = shop.job[Starts(layout_of(shop)).paced(np.random.default_rng(0))]
    turns = np.array([np.flatnonzero(jobs == job) for job in range(10)])
    assert turns[:, 15].max() < turns[:, -1].min()


def test_dispatching_back_and_forth_brings_a_crowded_shop_to_its_bound():
    space = space_of(classic(300, 10))
    assert space.construct().objective == space.lower_bound()
