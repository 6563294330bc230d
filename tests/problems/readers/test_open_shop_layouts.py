from pathlib import Path

import pytest

from problems.errors import InputError
from problems.problem import Answer
from problems.readers import read
from problems.shop.model import OpenShop
from tests.command import shared
from tests.shops import routes_of


def read_text(text, **options):
    Path("shop.txt").write_text(text)
    return read("shop.txt", **options)


def test_the_matrix_and_its_transpose():
    expected = [[(0, 50), (1, 0), (2, 7)], [(0, 1), (1, 2), (2, 3)]]
    assert routes_of(read_text("2 3\n50 0 7\n1 2 3\n")) == expected
    assert routes_of(read_text("! machines, jobs\n3\n2\n50 1\n0 2\n7 3\n")) == expected


@pytest.mark.parametrize("text", ["2 2\n1 5\n0 3\n", "2 2\n5 6\n7 8\n2 1\n1 2\n"])
def test_a_file_that_could_be_either_kind_is_not_guessed(text):
    with pytest.raises(InputError, match="--problem"):
        read_text(text)
    assert [read_text(text, problem=kind).kind for kind in ("jobshop", "openshop")] == ["jobshop", "openshop"]


def test_public_layouts():
    assert routes_of(read(shared("formats/gueret_prins_gp03-01.txt"))) == routes_of(
        read(shared("openshop/gp03-01.txt"))
    )
    with pytest.raises(InputError, match=r"holds 10 instances\. Pick one with --instance"):
        read(shared("formats/taillard_openshop_4x4.txt"), problem="openshop")
    shop = read(shared("formats/taillard_openshop_4x4.txt"), problem="openshop", instance=3)
    assert [sorted((m - 1, d) for m, d in route) for route in routes_of(shop)] == routes_of(read("tai4_4_3"))


def test_an_open_job_runs_in_any_order_but_on_one_machine_at_a_time():
    def violations(starts):
        ends = [start + 2 for start in starts]
        rows = {"job": [0, 0], "operation": [0, 1], "machine": ["a", "b"], "start": starts, "end": ends}
        return OpenShop([[("a", 2), ("b", 2)]]).check(Answer(schedule=rows)).violations

    assert violations([2, 0]) == []
    assert violations([1, 0]) == ["job 0 operation 1 (0 to 2) overlaps job 0 operation 0 (1 to 3) on job 0"]
