import csv
from pathlib import Path

import numpy as np
import pytest

from problems.errors import InputError, SkerryWarning
from problems.problem import Answer
from problems.readers import read
from problems.readers.answers import read_answer
from problems.routing.model import Routing
from tests.command import shared

DEPOTS = [{"x": 0, "y": 0, "vehicles": 1, "capacity": 10, "close": 40}, {"x": 6, "y": 0, "vehicles": 1, "open": 5}]
CUSTOMERS = [{"x": 3, "y": 4, "demand": 6, "due": 10, "service": 2}, {"x": 6, "y": 8, "demand": 5, "ready": 31}]
TWO_DEPOTS = Routing(DEPOTS, CUSTOMERS)
SOLOMON = """tiny
VEHICLE
NUMBER CAPACITY
2 10
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 99 0
1 3.5 4 6 0 10 2
2 6 8 5 31 50 2
"""
VRPLIB = """NAME : tiny
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 10
SERVICE_TIME : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3.5 4
3 6 8
DEMAND_SECTION
1 0
2 6
3 5
TIME_WINDOW_SECTION
1 0 99
2 0 10
3 31 50
DEPOT_SECTION
1
-1
EOF
"""


def read_text(text):
    Path("routes.txt").write_text(text)
    return read("routes.txt")


def violations(*routes):
    return TWO_DEPOTS.check(Answer(routes=[{"depot": depot, "stops": stops} for depot, stops in routes])).violations


def test_each_kind_of_violation_is_named():
    assert violations((0, [1]), (1, [2])) == []
    assert violations((0, [1])) == ["customer 2 is not served"]
    assert violations((0, [1]), (1, [1, 2])) == ["customer 1 is served 2 times"]
    assert violations((1, [1]), (1, [2])) == ["depot 1 sends 2 vehicles, but has 1"]
    assert violations((1, [2, 1])) == ["route 1 reaches customer 1 at 36, after the due time of 10"]
    assert violations((0, [1, 2])) == [
        "route 1 carries 11, above the capacity of 10",
        "route 1 is back at 41, after its depot closes at 40",
    ]
    assert violations((0, [1, 3])) == ["route 1 visits customer 3, who is not in the problem"]
    assert violations((2, [1, 2])) == ["route 1 starts from depot 2, which is not in the problem"]


def test_routes_with_depots_survive_their_file():
    answer = TWO_DEPOTS.answer(np.array([2, 0, 3, 1]))
    Path("routes.sol").write_bytes(TWO_DEPOTS.files(answer)["routes.sol"])
    assert (
        read_answer(Path("routes.sol")).routes
        == answer.routes
        == [{"depot": 0, "stops": [1]}, {"depot": 1, "stops": [2]}]
    )
    assert answer.objective == 26


def test_dimacs_truncates_each_leg():
    problem = Routing([{"x": 0, "y": 0}], [{"x": 1, "y": 1}], rounding="dimacs")
    assert problem.answer(np.array([1, 0])).objective == 2.8


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"demand": 11}, "customer 2 has a demand of 11, above the capacity of 10"),
        ({"ready": 0, "due": 9}, "customer 2 is due at 9, but cannot be reached before 10.00"),
        ({}, "no vehicle can serve customer 2 and be back before its depot closes"),
        ({"ready": 0}, "the demands add up to 11, above the fleet's capacity of 10"),
        ({"ready": 0, "demand": 4}, None),
    ],
)
def test_an_impossible_instance_names_its_cause(change, reason):
    assert Routing(DEPOTS[:1], [CUSTOMERS[0], CUSTOMERS[1] | change]).impossibility() == reason


def test_both_layouts_give_the_same_problem_with_its_decimals():
    for problem in map(read_text, (SOLOMON, VRPLIB)):
        assert problem.depots.tolist() == [(0, 0, 2, 10, 0, 99)]
        assert problem.customers.tolist() == [(3.5, 4, 6, 0, 10, 2), (6, 8, 5, 31, 50, 2)]


def test_several_depots_have_their_own_vehicles():
    text = VRPLIB.replace("2 6\n", "2 0\n").replace("1\n-1", "1\n2\n-1\nVEHICLES_DEPOT_SECTION\n1 2\n2 2")
    assert read_text(text).depots["vehicles"].tolist() == [0, 2]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (VRPLIB.replace("EUC_2D", "EXPLICIT"), "has 9 distances, not 0"),
        (VRPLIB.replace("EUC_2D", "GEO"), "does not model EDGE_WEIGHT_TYPE GEO"),
        (VRPLIB.replace("CAPACITY :", "SCALE : 50\nCAPACITY :"), "line 5: Skerry does not model SCALE"),
        (VRPLIB.replace("EOF", "PRIZE_SECTION\n1 0"), "does not model PRIZE_SECTION"),
        (VRPLIB.replace("DIMENSION : 3", "DIMENSION : 4"), "promises 4 places"),
        (VRPLIB.replace("2 6\n3 5", "3 5\n2 6"), "line 14: expected number 2, found 3"),
        (VRPLIB.replace("3 31 50\n", ""), "TIME_WINDOW must give numbers for all 3"),
        (SOLOMON.replace("3.5", "x"), "line 8: expected a number"),
        (SOLOMON.replace("31 50", "31 30"), "Customer 2 is due before it is ready"),
    ],
)
def test_what_is_malformed_or_not_modelled_is_refused_by_name(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(text)


def test_the_public_solutions_check_with_their_stated_costs():
    rows = [
        row for row in csv.DictReader(shared("best_known.csv").read_text().splitlines()) if row["problem"] == "vrptw"
    ]
    for row in rows:
        answer = read_answer(shared(row["file"]).with_suffix(".sol"))
        assert read(shared(row["file"]), rounding="dimacs").check(answer) == (answer.objective, [])
    assert len(rows) == 80
    with pytest.warns(SkerryWarning, match="--rounding dimacs"):
        verdict = read(shared("vrptw/C101.txt")).check(read_answer(shared("vrptw/C101.sol")))
    assert verdict == (pytest.approx(828.94, abs=0.005), [])
