import pytest

from operators.cooling import Cooling


def test_the_temperature_falls_by_equal_factors_or_by_equal_steps():
    cooling = Cooling(8.0, 2.0)
    assert [cooling.at(progress) for progress in (0, 0.5, 1)] == [8, 4, 2]
    assert cooling.linearly_at(0.5) == 5
    assert cooling.scaled(10) == (80, 20)


def test_a_part_of_the_schedule_ends_with_the_whole():
    assert Cooling(8.0, 2.0).between(0.5, 1.5) == pytest.approx((4, 2))
