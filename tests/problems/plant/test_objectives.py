"""Weighted sums."""

import pytest

import skerry
from skerry import InputError, Job, Operation, Plant

JOBS = [
    Job(name, [Operation({"Dip": 10}, family=family, setup=4.5)], due=due)
    for name, family, due in (("A", "red", 15), ("B", "blue", 29), ("C", "red", 44))
]


@pytest.mark.parametrize(
    "objective",
    [
        "tardiness + 0.5*setup-time",
        "tardiness+setup_time * .5",
        "tardiness + 5e-1 setup-time",
        {"tardiness": 1, "setup-time": 0.5},
    ],
)
def test_a_sum_has_one_name_and_comes_back_from_its_file(objective):
    Plant(JOBS, objective=objective).write("plant.json")
    assert skerry.read("plant.json").objective == "tardiness + 0.5*setup-time"


@pytest.mark.parametrize(("weight", "terms"), [(0.5, (0, 13.5)), (3, (10, 9))])
def test_the_weights_decide(weight, terms):
    result = skerry.solve(Plant(JOBS), objective={"tardiness": 1, "setup-time": weight}, epochs=1, cores=1, seed=1)
    assert (tuple(result.terms.values()), result.objective) == (terms, terms[0] + weight * terms[1])


@pytest.mark.parametrize(
    ("objective", "complaint"),
    [
        ("tardiness + setups", "Did you mean setup-time"),
        ("tardiness - changes", "must be a sum"),
        ("tardiness + -2*changes", "not negative"),
        ("0*tardiness", "above 0"),
        ({"tardiness": "much"}, "must be a number"),
    ],
)
def test_a_malformed_sum(objective, complaint):
    with pytest.raises(InputError, match=complaint):
        Plant(JOBS, objective=objective)
