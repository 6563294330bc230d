from pathlib import Path

import pytest

from problems.errors import InputError
from problems.readers import read
from tests.command import shared
from tests.shops import routes_of


def read_text(text):
    Path("shop.txt").write_text(text)
    return read("shop.txt", problem="jobshop")


def test_ragged_jobs_with_comments_and_end_marks():
    shop = read_text("# two jobs\n2 3\n\n0 5 0 2.5 2 0 -1 -1\n1 4  # short\n")
    assert routes_of(shop) == [[(0, 5), (0, 2.5), (2, 0)], [(1, 4)]]


def test_machines_counted_from_one_keep_their_numbers():
    assert routes_of(read_text("1 2\n2 5 1 3\n")) == [[(2, 5), (1, 3)]]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "empty"),
        ("2\n0 1\n", "line 1: expected the numbers of jobs and of machines"),
        ("2 2\n0 1 1 2\n0 x 1 2\n", "line 3: expected a number, found 'x'"),
        ("2 2\n0 1 1 2\n0 nan 1 2\n", "line 3: expected a number"),
        ("2 2\n0 1 1\n0 1 1 2\n", "line 2: expected pairs"),
        ("2 2\n0 1 1 2\n\n0 1 2 2\n", "line 4: machine 2 is not one of the 2 machines"),
        ("2 2\n0 1 1 2\n0 1 1 -2\n", "line 3: machine 1 has a negative duration"),
        ("3 2\n0 1 1 2\n", "line 2: line 1 promises 3 jobs, but the file holds 1"),
        ("1 2\n0 1 1 2\n0 1 1 2\n", "line 3: line 1 promises 1 jobs, but the file holds 2"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(text)


def test_a_mistyped_name_suggests_the_nearest():
    with pytest.raises(InputError, match="Did you mean ta41"):
        read("ta41x")


@pytest.mark.parametrize(
    ("name", "jobs", "operations"),
    [("reentrant/bel00.txt", 792, 5372), ("large/dct-short-100-10000-1.txt", 2162, 10_000)],
)
def test_public_files(name, jobs, operations):
    shop = read(shared(name))
    assert (len(shop.jobs), shop.size) == (jobs, operations)
