from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import skerry
from tests.command import shared

TIMES = [[3, 2, 7], [1, 4, 0], [2, 2, 5], [6, 1, 1]]
LAYOUTS = {
    "by job": "4 3\n3 2 7\n1 4 0\n2 2 5\n6 1 1\n",
    "by machine": "4 3\n3 1 2 6\n2 4 2 1\n7 0 5 1\n",
    "pairs": "4 3\n0 3 1 2 2 7\n0 1 1 4 2 0\n0 2 1 2 2 5\n0 6 1 1 2 1\n",
    "Taillard": "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    "4 3 12345 20 18\nprocessing times :\n3 1 2 6\n2 4 2 1\n7 0 5 1\n",
    "table": "Job,Cut,Sew,Pack\na,3,2,7\nb,1,4,0\nc,2,2,5\nd,6,1,1\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_times(layout):
    Path("line.txt").write_text(LAYOUTS[layout])
    assert skerry.read("line.txt", problem="flowshop").times.tolist() == TIMES


def test_a_matrix_taken_for_an_open_shop_says_that_it_might_be_a_flow_shop():
    Path("line.txt").write_text(LAYOUTS["by job"])
    with pytest.warns(skerry.SkerryWarning, match="is a flow shop, pass --problem flowshop"):
        assert skerry.read("line.txt").kind == "openshop"


def test_a_job_shop_is_no_flow_shop():
    Path("shop.txt").write_text("2 2\n0 3 1 2\n1 1 0 4\n")
    with pytest.raises(skerry.InputError, match="job 1 does not visit the machines"):
        skerry.read("shop.txt", problem="flowshop")


def test_the_checker_sees_a_job_overtake():
    shop = skerry.FlowShop([[1, 1], [1, 1]])
    answer = shop.answer(np.array([0, 1]))
    passing = answer.schedule | {"start": [0, 3, 1, 2], "end": [1, 4, 2, 3]}
    assert shop.check(answer) == (3, [])
    assert shop.check(replace(answer, objective=4, schedule=passing)).violations == [
        "job 1 overtakes job 0 on machine 1"
    ]


def test_taillards_first_line_begins_as_published():
    assert skerry.read("tfs001").times[:4, 0].tolist() == [54, 83, 15, 71]


@pytest.mark.parametrize("name", ["tfs051", "tfs112"])
def test_built_in_lines_are_the_public_ones(name):
    assert (skerry.read(name).times == skerry.read(shared(f"flowshop/{name}.txt"), problem="flowshop").times).all()


def test_a_flow_shop_is_solved_resumed_and_checked():
    result = skerry.solve("tfs001", epochs=1, seed=1, cores=1, backend="threads")
    assert sorted(result.to_dict()["sequence"]) == list(range(20))
    assert skerry.check("tfs001", skerry.resume(result.run_dir, epochs=2, cores=1, backend="threads")) == (1278, [])
