"""Crews, tools and materials in JSON and in Python: what is read, and what is refused by name."""

import json
from pathlib import Path

import pytest

import skerry
from skerry import Crew, InputError, Job, Material, Mode, Operation, Plant, Tool

KINDS = {"crews": Crew, "tools": Tool, "materials": Material}
SUPPLIES = {
    "crews": [{"name": "Fitters", "count": 2, "skills": ["weld"]}],
    "tools": [{"name": "Jig"}],
    "materials": [{"name": "Wire", "stock": 5, "arrivals": [[10, 5]]}],
}
SAWING = {"on": {"Saw": 5}}


def from_json(operation, supplies):
    jobs = [{"name": "Frame", "operations": [operation]}]
    Path("plant.json").write_text(json.dumps({"problem": "plant", "jobs": jobs} | SUPPLIES | supplies))
    return skerry.read("plant.json")


def from_python(operation, supplies):
    modes = [Mode(**mode) for mode in operation.get("modes", ())]
    parts = {key: [KINDS[key](**own) for own in listed] for key, listed in (SUPPLIES | supplies).items()}
    return Plant([Job("Frame", [Operation(**operation | {"modes": modes})])], **parts)


either_way = pytest.mark.parametrize("build", [from_json, from_python])


def test_json_and_python_give_the_same_plant_which_survives_being_written():
    modes = [{"machine": "Saw", "duration": 5}, {"duration": 9, "needs": {"weld": 2}}]
    operation = {"modes": modes, "needs": {"Jig": 1, "Wire": 7.5}, "setup": 2, "setup_needs": {"Fitters": 0.5}}
    built = from_python(operation, {})
    built.write("written.json")
    for read in (from_json(operation, {}), skerry.read("written.json")):
        assert (read.jobs, read.resources) == (built.jobs, built.resources)


@either_way
@pytest.mark.parametrize(
    ("operation", "complaint"),
    [
        (SAWING | {"needs": {"Fiters": 1}}, "Job Frame, operation 0 needs Fiters, which is no crew.*you mean Fitters"),
        (SAWING | {"setup": 1, "setup_needs": {"Setter": 1}}, "operation 0 needs Setter, which is no crew"),
        ({"duration": 5, "needs": {"paint": 1}}, "operation 0 needs paint, .* nor any crew's skill"),
        ({"modes": [{"duration": 5, "needs": {"wled": 1}}]}, "operation 0 needs wled, .*Did you mean weld"),
        (SAWING | {"setup": 1, "setup_needs": {"Jig": 1}}, "a setup needs only crews, and Jig is a tool"),
        (SAWING | {"needs": {"Fitters": -1}}, "Fitters.* not -1"),
        (SAWING | {"duration": 5}, "has both 'on' and 'duration'"),
    ],
)
def test_a_wrong_need_is_refused_by_name(build, operation, complaint):
    with pytest.raises(InputError, match=complaint):
        build(operation, {})


@either_way
@pytest.mark.parametrize(
    ("supplies", "complaint"),
    [
        ({"tools": [{"name": "Fitters"}]}, "Fitters names both a crew and a tool"),
        ({"materials": [{"name": "Jig"}]}, "Jig names both a tool and a material"),
        ({"crews": [{"name": "Saw"}]}, "Saw names both a machine and a crew"),
        ({"tools": [{"name": "weld"}]}, "weld names both a tool and a skill"),
        ({"tools": [{"name": "Jig"}, {"name": "Jig"}]}, "2 tools are named Jig"),
    ],
)
def test_a_name_for_two_things_is_refused(build, supplies, complaint):
    with pytest.raises(InputError, match=complaint):
        build(SAWING, supplies)


@either_way
@pytest.mark.parametrize("needs", [{"Fitters": 3}, {"Jig": 2}, {"Wire": 11}])
def test_a_need_that_can_never_be_met_is_infeasible(build, needs):
    result = skerry.solve(build(SAWING | {"needs": needs}, {}), time=0.1, cores=1)
    assert result.status == "infeasible"
    assert "Frame" in result.reason and next(iter(needs)) in result.reason
