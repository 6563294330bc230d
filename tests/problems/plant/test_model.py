import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import skerry
from problems.plant.generators import STYLES
from problems.registry import restored, stored
from skerry import Hours, InputError, Job, Machine, Operation, Plant
from tests.plants import plants

DAYS = Hours(24, [(8, 16)])


def rows(plant, vector=None):
    """The setup's start, the start and the end of each operation, when each takes its first mode in the order
    listed.
    """
    answer = plant.answer(plant.numbered.first_mode[:-1] if vector is None else np.array(vector))
    assert plant.check(answer).violations == []
    return list(zip(*(answer.schedule[key] for key in ("setup_start", "start", "end")), strict=True))


@pytest.mark.parametrize(
    ("release", "operation", "times"),
    [
        (0, Operation({"m": 8}), (8, 8, 16)),  # It ends as the shift does, and not the next morning.
        (0, Operation({"m": 9}), (8, 8, 33)),
        (16, Operation({"m": 1}), (32, 32, 33)),
        (15, Operation({"m": 1}), (15, 15, 16)),
        (0, Operation({"m": 1}, setup=8), (8, 32, 33)),  # The setup takes the whole first shift.
        (33, Operation({"m": 1}, setup=3), (14, 33, 34)),  # It is done before the job arrives, across the night.
        (8, Operation({"m": 8}, unbroken=True), (8, 8, 16)),
        (9, Operation({"m": 8}, unbroken=True), (32, 32, 40)),
        (0, Operation({"m": 8}, setup=1, unbroken=True), (15, 32, 40)),
        (3, Operation({"m": 0}, setup=5), (3, 3, 3)),
    ],
)
def test_the_borders_of_a_shift(release, operation, times):
    assert rows(Plant([Job("j", [operation], release=release)], [Machine("m", hours=DAYS)])) == [times]


def test_a_night_shift_is_one_span_across_the_periods_end():
    nights = Machine("m", hours=Hours(24, [(0, 6), (22, 24)]))
    assert rows(Plant([Job("j", [Operation({"m": 8}, unbroken=True)])], [nights])) == [(22, 22, 30)]


def test_which_setup_applies():
    mill = Machine("m", mounted="steel", changeovers={"steel": {"brass": 20}, "brass": {"brass": 2}})
    families = ["steel", "brass", "brass", "steel", None, None, "steel"]
    plant = Plant([Job("j", [Operation({"m": 1}, family=family, setup=7) for family in families])], [mill])
    assert [start - setup_start for setup_start, start, _ in rows(plant)] == [0, 20, 2, 7, 7, 7, 7]


@pytest.mark.parametrize(
    ("objective", "value"),
    [("makespan", 7.5), ("tardiness", 4.75), ("late-jobs", 2.5), ("max-tardiness", 3.5), ("flow-time", 16.75)],
)
def test_each_objective_with_decimals(objective, value):
    jobs = [
        Job("a", [Operation({"m": 2}, wait=1.5)], due=2, weight=2),
        Job("b", [Operation({"m": 4})], after=["a"], release=2, due=4, weight=0.5),
        Job("c", [Operation({"n": 7})]),
    ]
    plant = Plant(jobs, objective=objective)
    answer = plant.answer(np.arange(3))
    assert (answer.objective, plant.check(answer)) == (value, (value, []))
    assert answer.details["jobs"][1].items() >= {"job": "b", "done": 7.5, "due": 4, "late": 3.5}.items()


@given(plants())
def test_a_plant_survives_json_storage_and_pickling(plant):
    plant.write("plant.json")
    vector = plant.numbered.first_mode[plant.numbered.in_order(np.zeros(plant.size))]
    for other in (skerry.read("plant.json"), restored(stored(plant)), pickle.loads(pickle.dumps(plant))):
        assert (other.jobs, other.machines, other.answer(vector)) == (plant.jobs, plant.machines, plant.answer(vector))


def test_fjs_keeps_its_machine_numbers_through_json():
    Path("tiny.fjs").write_text("2 3 1.5\n2 2 1 5 3 4 1 2 6\n1 1 3 9\n")
    plant = skerry.read("tiny.fjs")
    assert plant.jobs == (Job(0, [Operation({1: 5, 3: 4}), Operation({2: 6})]), Job(1, [Operation({3: 9})]))
    assert Plant.from_dict(json.loads(plant.to_json())).jobs == plant.jobs


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("2 3\n1 1 1 5\n", "promises 2 jobs"),
        ("1 3\n1 1 4 5\n", "line 2: machine 4 is not one of the 3"),
        ("1 3\n2 1 1 5 0\n", "operation 1 has no machine"),
        ("1 3\n1 2 1 5 2\n", "too few"),
        ("1 3\n1 1 1 5 7\n", "promises 1 operations"),
    ],
)
def test_a_malformed_fjs_file(text, complaint):
    Path("bad.fjs").write_text(text)
    with pytest.raises(InputError, match=complaint):
        skerry.read("bad.fjs")


def job(name="a", **more):
    return {"name": name, "operations": [{"on": {"m": 1}}]} | more


@pytest.mark.parametrize(
    ("record", "complaint"),
    [
        (
            {"jobs": [job(after=["b"]), job("b", after=["c"]), job("c", after=["a"])]},
            "cycle: a after b after c after a",
        ),
        ({"jobs": [job(after=["a"])]}, "cycle: a after a"),
        ({"jobs": [job("Pump", after=["Shft"]), job("Shaft")]}, "no such job. Did you mean Shaft"),
        ({"jobs": [job(operations=[{"on": {}}])]}, "Job a, operation 0 has no machine"),
        ({"jobs": [job(operations=[{"setup": 1}])]}, "Job a, operation 0 has no machine"),
        ({"jobs": [job(operations=[{"on": {"m": -1}}])]}, "not negative, not -1"),
        ({"jobs": [job(operations=[{"on": {"m": 1}, "operator": "Kim"}])]}, "names them in 'needs'"),
        ({"jobs": [job(dew=3)]}, "Job a has the unknown key 'dew'. Did you mean due"),
        ({"jobs": [job(), job()]}, "2 jobs are named a"),
        ({"jobs": []}, "at least one job"),
        ({"jobs": [job()], "objective": "tardyness"}, "Did you mean tardiness"),
        (
            {"jobs": [job()], "machines": [{"name": "m", "hours": {"every": 5, "open": [[2, 9]]}}]},
            "Machine m: .*period",
        ),
        ({"jobs": [job()], "machines": [{"name": "m", "closed": [5, 9]}]}, "pair of times"),
        (
            {
                "jobs": [job(operations=[{"on": {"m": 1e9}}])],
                "machines": [{"name": "m", "hours": {"every": 1e9, "open": [[0, 1]]}}],
            },
            "could last beyond",
        ),
    ],
)
def test_what_is_wrong_with_a_plant_is_named(record, complaint):
    Path("plant.json").write_text(json.dumps({"problem": "plant"} | record))
    with pytest.raises(InputError, match=complaint):
        skerry.read("plant.json")


def test_a_machine_that_looks_misspelt_is_warned_of():
    with pytest.warns(skerry.SkerryWarning, match="Mill1 is not listed.*Did you mean Mill 1"):
        Plant([Job("j", [Operation({"Mill1": 1})])], [Machine("Mill 1", hours=DAYS)])


@pytest.mark.parametrize(
    ("operation", "hours", "reason"),
    [
        (Operation({"m": 9}, unbroken=True), DAYS, "job j operation 0 is unbroken and fits nowhere: it takes 9 on m"),
        (Operation({"m": 1}), Hours(24, []), "job j operation 0 needs machine m, which is never open"),
    ],
)
def test_an_operation_that_can_never_run_makes_a_plant_infeasible(operation, hours, reason):
    result = skerry.solve(Plant([Job("j", [operation])], [Machine("m", hours=hours)]))
    assert (result.status, result.reason[: len(reason)]) == ("infeasible", reason)
    spared = Operation({"m": operation.on["m"], "n": 50}, unbroken=operation.unbroken)
    assert rows(Plant([Job("j", [spared])], [Machine("m", hours=hours)])) == [(0, 0, 50)]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("machines", [None, 1, 3])
def test_generated_plants_are_feasible_and_seeded(style, machines):
    plant = skerry.random_plant(12, machines, style, seed=4)
    assert plant.impossibility() is None
    assert {"setups", "calendars", "due dates"} <= set(plant.features()) | ({"setups"} if machines == 1 else set())
    assert (
        plant.jobs
        == skerry.random_plant(12, machines, style, seed=4).jobs
        != skerry.random_plant(12, machines, style).jobs
    )
