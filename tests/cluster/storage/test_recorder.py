from math import inf

import pytest

from cluster.storage.recorder import pause_after_saving


@pytest.mark.parametrize(
    ("took", "now", "pause"),
    [
        pytest.param(0.001, 1, 0.2, id="a small shop is saved five times a second"),
        pytest.param(0.03, 1, 1.5, id="a larger one takes a fiftieth of the time"),
        pytest.param(0.1, 1, 2, id="a young run is never far behind"),
        pytest.param(0.5, 1, 2.5, id="but saving takes at most a fifth of it"),
        pytest.param(0.5, 100, 10, id="a large plant is behind by a tenth of its run"),
        pytest.param(0.5, 3600, 25, id="and in a long run takes a fiftieth too"),
    ],
)
def test_the_saved_best_keeps_up_with_the_search(took, now, pause):
    assert pause_after_saving(took, now, deadline=inf) == pytest.approx(pause)


def test_a_brief_run_keeps_its_time_for_the_search():
    assert pause_after_saving(0.1, 1, deadline=10) == pytest.approx(5)
