"""A long annealing is good at any time, and a later one builds on it."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skerry
from islands.algorithms.memetic.coolings import stage_at
from islands.island import Island, Task
from islands.registry import recipe


def cold_moments(began, ends, anytime=True):
    """The seconds after which it is warm again."""
    seconds = np.geomspace(began, ends, 20_000)
    cooled = [stage_at(second, began, ends, False, anytime).cooled for second in seconds]
    return [second for second, (now, then) in zip(seconds, pairwise(cooled), strict=False) if now > 0.99 > then]


@pytest.mark.parametrize("ends", [11, 28, 300, 3600])
def test_a_long_run_has_been_cold_by_ten_seconds_and_again_before_its_time_is_fourfold(ends):
    moments = [*cold_moments(0.5, ends), ends]
    assert moments[0] < 10
    assert all(later < 4.01 * earlier for earlier, later in pairwise(moments))


@pytest.mark.parametrize("ends", [11, 28, 300, 3600])
def test_only_the_first_cooling_begins_hot(ends):
    assert stage_at(0.5, 0.5, ends, False, True).cooled == 0
    assert min(stage_at(second, 0.5, ends, False, True).cooled for second in np.linspace(10, ends, 5000)) > 1 / 3


@pytest.mark.parametrize(("ends", "anytime"), [(9, True), (300, False)])
def test_a_short_run_cools_once_and_so_does_one_that_is_told_to(ends, anytime):
    assert cold_moments(0.5, ends, anytime) == []


@given(st.floats(0, 1e6), st.floats(0, 1e6), st.floats(0, 1e6), st.booleans())
def test_any_stage_is_within_its_range_and_the_end_is_cold(second, began, ends, is_warm_start):
    assert 0 <= stage_at(second, began, ends, is_warm_start, True).cooled <= 1
    last = stage_at(max(began, ends), began, ends, is_warm_start, True)
    assert (last.cooled, last.is_final) == (1, True)


def test_a_little_further_time_reheats_a_little_and_much_reheats_much():
    little, much = (stage_at(60, 60, 60 + further, True, False).cooled for further in (5, 600))
    assert much < 0.2 < 0.9 < little


@pytest.fixture
def advance(monkeypatch):
    """Runs an epoch of a tenth of a second on a large shop."""
    monkeypatch.setattr("islands.island.EPOCH_SECONDS", 0.1)
    island = Island(skerry.random_job_shop(70, 70), {"memetic": recipe("memetic", {})})
    return lambda epoch, epochs: island.advance(Task("memetic", None, epoch / epochs, 1 / epochs, epochs / 10, 0, 0))


def test_an_island_says_that_it_is_annealing_until_it_has_cooled(advance):
    assert [advance(epoch, 5).is_annealing for epoch in (0, 1, 2, 3, 5)] == [True, True, True, True, False]


def test_a_short_further_cycle_improves_on_a_longer_first_one(advance):
    first, second = ([advance(epoch, epochs) for epoch in range(epochs)][-1].best for epochs in (10, 3))
    assert second.cost < first.cost
