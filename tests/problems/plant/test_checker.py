import numpy as np
import pytest
from hypothesis import given

from problems.problem import Answer
from skerry import Hours, Job, Machine, Operation, Plant
from tests.plants import plants

PLANT = Plant(
    [
        Job(
            "shaft", [Operation({"mill": 4, "lathe": 6}, family="steel", wait=2), Operation({"oven": 3}, unbroken=True)]
        ),
        Job("gear", [Operation({"mill": 2}, family="brass")], release=5),
        Job("pump", [Operation({"bench": 1})], after=["shaft"], due=10, weight=2),
    ],
    [Machine("mill", changeovers={"steel": {"brass": 3}}), Machine("oven", hours=Hours(10, [(0, 9)]))],
    objective="tardiness",
)
VALID = [
    ("shaft", 0, "mill", 0, 4),
    ("shaft", 1, "oven", 6, 9),
    ("gear", 0, "mill", 7, 9),
    ("pump", 0, "bench", 11, 12),
]


def verdict(rows, objective=None):
    columns = zip(("job", "operation", "machine", "start", "end"), zip(*rows, strict=True), strict=True)
    return PLANT.check(Answer(objective, {name: list(column) for name, column in columns}))


def test_a_valid_schedule_and_its_objective():
    assert verdict(VALID) == (4, [])
    assert verdict(VALID, objective=3).violations == ["the tardiness is 4, not 3 as stated"]


@pytest.mark.parametrize(
    ("at", "row", "complaint"),
    [
        (0, ("shaft", 0, "bench", 0, 4), "is on machine bench, but needs machine mill or lathe"),
        (0, ("shaft", 0, "lathe", 0, 4), "must take 6 of open time on machine lathe, and has 4"),
        (1, ("shaft", 1, "oven", 7, 10), "must take 3 of open time on machine oven, and has 2"),
        (1, ("shaft", 1, "oven", 7, 11), "must be unbroken, but machine oven is closed"),
        (1, ("shaft", 1, "oven", 3, 6), "starts before job shaft operation 0 (0 to 4) ends"),
        (1, ("shaft", 1, "oven", 5, 8), "starts before the wait of 2"),
        (2, ("gear", 0, "mill", 6.5, 8.5), "needs a setup of 3 on machine mill, and has 2.5"),
        (3, ("pump", 0, "bench", 8, 9), "starts before job shaft is done at 9"),
    ],
)
def test_each_kind_of_violation(at, row, complaint):
    (violation,) = verdict([*VALID[:at], row, *VALID[at + 1 :]]).violations
    assert complaint in violation


def test_overlaps_releases_and_rows_that_are_missing_or_repeated():
    early = verdict([*VALID[:2], ("gear", 0, "mill", 3, 5), VALID[3]]).violations
    assert ["is released at 5" in early[0], "overlaps job gear operation 0 (3 to 5)" in early[1]] == [True, True]
    assert verdict(VALID[:3]) == (None, ["job pump operation 0 is missing"])
    assert verdict([*VALID, VALID[3]]).violations == ["job pump operation 0 appears 2 times"]


@given(plants())
def test_no_operation_of_a_tight_schedule_can_be_a_tick_earlier(plant):
    numbered = plant.numbered
    schedule = plant.answer(numbered.first_mode[numbered.in_order(np.zeros(plant.size))]).schedule
    assert plant.violations(Answer(schedule=schedule)).violations == []
    for op in range(plant.size):
        earlier = {key: [time - (at == op) for at, time in enumerate(schedule[key])] for key in ("start", "end")}
        assert plant.violations(Answer(schedule=schedule | earlier)).violations
