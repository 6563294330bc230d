import pytest

from problems.problem import Answer
from problems.shop.model import JobShop

SHOP = JobShop({"door": [("saw", 3), ("drill", 2)], "lid": [("drill", 4), ("saw", 1), ("drill", 0)]}, releases=[0, 1])
ROWS = [("door", 0, "saw", 0, 3), ("door", 1, "drill", 5, 7), ("lid", 0, "drill", 1, 5), ("lid", 1, "saw", 5, 6)]
ROWS += [("lid", 2, "drill", 6, 6)]


def verdict(rows, objective=None, shop=SHOP):
    columns = {
        name: [row[at] for row in rows] for at, name in enumerate(["job", "operation", "machine", "start", "end"])
    }
    return shop.check(Answer(objective, columns))


def changed(at, row):
    return [*ROWS[:at], row, *ROWS[at + 1 :]]


def test_a_valid_schedule_passes_in_any_row_order():
    assert verdict(ROWS, 7) == verdict(ROWS[::-1]) == (7, [])


def test_a_start_between_two_ticks_is_valid():
    assert verdict(changed(1, ("door", 1, "drill", 5.1, 7.1))) == (7.1, [])


@pytest.mark.parametrize(
    ("rows", "violation"),
    [
        (ROWS[1:], "job door operation 0 is missing"),
        ([*ROWS, ROWS[0]], "job door operation 0 appears 2 times"),
        ([*ROWS, ("dor", 0, "saw", 9, 12)], "job dor operation 0 is not in the problem. Did you mean door?"),
        ([*ROWS, ("door", 2, "saw", 9, 12)], "job door operation 2 is not in the problem"),
        (changed(0, ("door", 0, "drill", 0, 3)), "job door operation 0 is on machine drill, but needs machine saw"),
        (changed(0, ("door", 0, "saw", 0, 2)), "job door operation 0 (0 to 2) must take 3"),
        (
            changed(0, ("door", 0, "saw", -1, 2)),
            "job door operation 0 (-1 to 2) starts before its job is released at 0",
        ),
        (changed(2, ("lid", 0, "drill", 0, 4)), "job lid operation 0 (0 to 4) starts before its job is released at 1"),
        (
            changed(3, ("lid", 1, "saw", 4, 5)),
            "job lid operation 1 (4 to 5) starts before job lid operation 0 (1 to 5) ends",
        ),
        (
            changed(4, ("lid", 2, "drill", 5, 5)),
            "job lid operation 2 (5 to 5) starts before job lid operation 1 (5 to 6) ends",
        ),
        (
            changed(1, ("door", 1, "drill", 4.5, 6.5)),
            "job lid operation 0 (1 to 5) overlaps job door operation 1 (4.5 to 6.5) on machine drill",
        ),
    ],
)
def test_each_kind_of_violation_is_named(rows, violation):
    assert verdict(rows).violations == [violation]


def test_a_misstated_makespan_is_a_violation():
    assert verdict(ROWS, 6).violations == ["the makespan is 7, not 6 as stated"]


def test_a_long_operation_overlaps_all_that_it_covers():
    rows = [(0, 0, 0, 0, 9), (1, 0, 0, 1, 2), (2, 0, 0, 4, 5)]
    assert len(verdict(rows, shop=JobShop([[(0, 9)], [(0, 1)], [(0, 1)]])).violations) == 2


def test_an_empty_schedule_misses_everything():
    assert len(verdict([]).violations) == 5
