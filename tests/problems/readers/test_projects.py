"""PSPLIB's and Patterson's layouts, and plants in JSON that have no machines."""

import json
from pathlib import Path

import pytest

import skerry
from skerry import Crew, InputError, Material, Mode, Operation

PSPLIB = """\
****************************************
jobs (incl. supersource/sink ):  4
RESOURCES
  - renewable                 :  1   R
  - nonrenewable              :  1   N
  - doubly constrained        :  0   D
****************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        2          1           4
   3        1          1           4
   4        1          0
****************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----------------------------------------
  1      1     0       0    0
  2      1     3       2    6
         2     5       1    0
  3      1     4       1    2
  4      1     0       0    0
****************************************
RESOURCEAVAILABILITIES:
  R 1  N 1
    2    7
****************************************
"""
PATTERSON = "4 2\n3 5\n0 0 0 2 2\n 3\n6 2 0 1 4\n7 1 5 1 4\n0 0 0 0\n"


def read(text, name="project.txt"):
    Path(name).write_text(text)
    return skerry.read(name)


def test_psplib_is_told_by_its_content():
    plant = read(PSPLIB)
    assert [(job.name, job.after) for job in plant.jobs] == [(1, ()), (2, (1,)), (3, (1,)), (4, (2, 3))]
    assert [job.operations[0] for job in plant.jobs[:3]] == [
        Operation(duration=0),
        Operation(modes=[Mode(3, needs={"R1": 2, "N1": 6}), Mode(5, needs={"R1": 1})]),
        Operation(duration=4, needs={"R1": 1, "N1": 2}),
    ]
    assert (plant.crews, plant.materials) == ((Crew("R1", 2),), (Material("N1", 7),))


def test_patterson_is_told_by_its_content():
    plant = read(PATTERSON)
    assert plant.jobs[2] == skerry.Job(3, [Operation(duration=7, needs={"R1": 1, "R2": 5})], after=[1])
    assert plant.crews == (Crew("R1", 3), Crew("R2", 5))


@pytest.mark.parametrize(
    ("text", "name", "refusal"),
    [
        (PSPLIB.replace("  3      1     4       1    2", "  3  1  4  1"), "a.mm", "line 21: expected mode 1 of job 3"),
        (PSPLIB.replace("2           2   3", "2   2"), "a.mm", "line 10: expected job 1"),
        (PSPLIB.replace("2           2   3", "2   2  9"), "a.mm", "successor 9, but there are 4 jobs"),
        (PSPLIB.replace("5       1", "x       1"), "a.mm", "line 20: expected a number"),
        (PSPLIB.replace("0   D", "1   D"), "a.mm", "doubly constrained"),
        (PSPLIB.replace("  R 1  N 1\n    2", "  R 1\n    2"), "a.mm", "not in PSPLIB's layout"),
        (PSPLIB.partition("RESOURCEAV")[0], "a.sm", "AVAILABILITIES is missing"),
        (PATTERSON[:-8], "a.rcp", "promises 4 activities with 2 resources, but its numbers end too early"),
        (PATTERSON + "1", "a.rcp", "more numbers follow"),
        (PATTERSON.replace("6 2", "-6 2"), "a.rcp", "line 5: expected a whole number"),
        ("", "a.rcp", "expected the numbers of activities"),
    ],
)
def test_a_broken_file_is_refused(text, name, refusal):
    with pytest.raises(InputError, match=refusal):
        read(text, name)


@pytest.mark.parametrize("operation", [{"duration": 4}, {"modes": [{"duration": 4}, {"duration": 2, "machine": "M"}]}])
def test_json_without_machines_is_a_plant(operation):
    plant = read(json.dumps({"jobs": [{"name": "A", "operations": [operation]}]}))
    assert plant.jobs[0].operations[0].ways()[0] == (None, 4, {})


def test_the_modes_of_other_programs_are_still_a_table():
    modes = [{"machine": "Saw", "time": 4}, {"machine": "Mill", "time": 2}]
    plant = read(json.dumps({"jobs": [{"id": "A", "operations": [{"modes": modes}]}]}))
    assert plant.jobs[0].operations[0].on == {"Saw": 4, "Mill": 2}
