import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.errors import InputError
from problems.plant.description.parts import Hours, Machine
from problems.plant.timing.calendars import Calendar
from tests.plants import is_open

SPANS = st.lists(st.tuples(st.integers(0, 9), st.integers(1, 10)).map(lambda s: (s[0], min(10, sum(s)))), min_size=1)
CLOSURES = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 25)).map(lambda s: (s[0], sum(s))), max_size=3)


@given(st.none() | SPANS, CLOSURES, CLOSURES)
def test_a_calendar_agrees_with_counting_ticks(hours, closed, overtime):
    machine = Machine("m", hours=hours and Hours(10, hours), closed=closed, overtime=overtime)
    calendar = Calendar(hours and 10, hours or (), closed, overtime)
    ticks = [tick for tick in range(400) if is_open(machine, tick)]
    for moment in range(120):
        assert calendar.open_time(moment) == sum(tick < moment for tick in ticks)
    for worked in range(20):
        assert (calendar.opening(worked), calendar.moment(worked + 1)) == (ticks[worked], ticks[worked] + 1)
        duration = min(3, calendar.longest)
        fits = next(k for k in range(worked, 99) if ticks[k + duration - 1] - ticks[k] == duration - 1)
        assert calendar.unbroken_from(worked, duration) == fits
    shut = [tick for start, end in calendar.closed_until(100, 99) for tick in range(start, end)]
    assert shut == sorted(set(range(100)) - set(ticks))


def test_there_is_no_horizon():
    calendar = Calendar(10, [(2, 5)], [(0, 10**12)])
    assert calendar.moment(3 * 10**9 + 1) == 10**12 + 10**10 + 3


def test_a_closure_that_is_absurdly_far_off_is_refused_at_once():
    with pytest.raises(InputError, match="open spans"):
        Calendar(10, [(2, 5)], [(10**14, 10**14 + 1)])
