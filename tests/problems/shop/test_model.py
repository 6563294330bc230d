import numpy as np
import pytest

from problems.best_known import best_known
from problems.errors import InputError, SkerryWarning
from problems.readers import read
from problems.shop import taillard
from problems.shop.model import JobShop
from tests.command import shared
from tests.shops import routes_of


def test_labels_and_decimals_come_back_as_given():
    shop = JobShop({"door": [("saw", 0.1), (7, 0.2)], 5: [(7, 1.25)]}, releases={5: 0.5})
    answer = shop.answer(np.arange(3))
    assert answer.objective == 1.75
    assert answer.schedule == {
        "job": ["door", "door", 5],
        "operation": [0, 1, 0],
        "machine": ["saw", 7, 7],
        "start": [0, 0.1, 0.5],
        "end": [0.1, 0.3, 1.75],
    }


def test_a_zero_duration_does_not_wait_for_its_machine():
    shop = JobShop([[("a", 10)], [("b", 2), ("a", 0), ("b", 1)]])
    assert shop.answer(np.arange(4)).schedule["start"] == [0, 0, 2, 2]


def test_more_than_six_decimals_are_rounded_with_a_warning():
    with pytest.warns(SkerryWarning, match="6 decimals"):
        assert JobShop([[(0, 1 / 3)]]).duration.tolist() == [333333]


def test_a_shop_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        JobShop([[(0, 1)]]).duration[0] = 2


@pytest.mark.parametrize(
    ("jobs", "releases", "complaint"),
    [
        ([], None, "at least one job"),
        ("ta41", None, "list or a mapping"),
        ([[(0, 1)], []], None, "Job 1 has no operations"),
        ([[(0, -1)]], None, "Job 0, operation 0: the duration"),
        ([[(0, float("nan"))]], None, "the duration"),
        ([[(0, "3")]], None, "the duration"),
        ([[(0, 1, 2)]], None, "pair"),
        ([[(None, 1)]], None, "integer or a string"),
        ([[(0, 1e15), (0, 1e15)]], None, "larger unit"),
        ([[(0, 1)]], [1, 2], "each of the 1 jobs"),
        ([[(0, 1)]], {"x": 2}, "no such job"),
        ([[(0, 1)]], [-2], "release date"),
    ],
)
def test_a_malformed_shop_is_refused(jobs, releases, complaint):
    with pytest.raises(InputError, match=complaint):
        JobShop(jobs, releases=releases)


def test_ta01_begins_as_published():
    assert routes_of(read("ta01"))[0][:3] == [(6, 94), (12, 66), (4, 10)]
    assert best_known(read("ta41")) == 2005
    assert best_known(JobShop([[(0, 1)]], name="ta41")) is None


def test_every_built_in_shop_equals_its_public_file():
    for name, entry in taillard.BUILT_IN.items():
        kind = entry.kind.kind
        if kind == "flowshop" and name[-1] not in "123":  # The public data have the first three of each size.
            continue
        assert routes_of(read(name)) == routes_of(read(shared(f"{kind}/{name}.txt"), problem=kind)), name


@pytest.mark.parametrize("release", [10**25, 10**400, "soon"])
def test_a_release_date_that_is_no_ordinary_number_is_refused(release):
    with pytest.raises(InputError):
        JobShop.from_arrays("shop", [1], [0], [3], [release])
