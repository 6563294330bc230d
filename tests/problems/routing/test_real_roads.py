"""Matrices of distances, limits on routes, and the files that have them."""

from pathlib import Path

import numpy as np
import pytest

import skerry
from operators.space import Walk
from problems.problem import Answer
from tests.command import shared
from tests.routings import all_routes, cheapest, random_places
from tests.shops import assert_valid, space_of

TRIANGLE = [{"x": 3, "y": 4}, {"x": -3, "y": 4}]  # Each lies 5 from the depot, and 6 from the other.
TOGETHER = Answer(routes=[{"depot": 0, "stops": [1, 2]}])


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_optimum_on_crooked_roads_with_limits(seed):
    depots, customers = random_places(4, seed, vehicles=3)
    limit = [{}, {"max_distance": 55}, {"max_duration": 75}][seed % 3]
    roads = np.random.default_rng(seed).integers(1, 30, (5, 5))
    problem = skerry.Routing([depots[0] | limit], customers, distances=roads)
    space = space_of(problem, seed)
    found = space.improve(Walk.start(space.construct(), 2000)).best
    assert_valid(problem, found)
    assert (found.objective if found.feasible else np.inf) == cheapest(problem, all_routes(problem))


@pytest.mark.parametrize("limit", ["max_distance", "max_duration"])
def test_the_checker_holds_a_route_to_its_limit(limit):
    assert skerry.Routing([{"x": 0, "y": 0, limit: 16}], TRIANGLE).check(TOGETHER) == (16, [])
    (violation,) = skerry.Routing([{"x": 0, "y": 0, limit: 15}], TRIANGLE).check(TOGETHER).violations
    assert "limit of 15" in violation


def test_a_matrix_is_read_from_row_to_column():
    Path("ring.vrp").write_text(
        "TYPE : ACVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n0 1 50\n60 0 2\n4 70 0\nEOF\n"
    )
    assert skerry.read("ring.vrp").check(TOGETHER) == (7, [])


def test_cordeaus_depots_stand_behind_the_customers():
    Path("p.txt").write_text(
        "2 1 2 2\n40 9\n0 9\n1 3 4 2 5 1 2 1 2\n2 -3 4 0 4 1 2 1 2\n3 0 0 0 0 0 0\n4 9 9 0 0 0 0\n"
    )
    problem = skerry.read("p.txt")
    assert problem.limits["max_duration"].tolist() == [40, np.inf]
    assert problem.check(TOGETHER) == (16, [])


def test_a_table_of_customers_needs_a_capacity_and_keeps_its_names():
    Path("stops.csv").write_text("Name,X,Y,Demand\nDepot,0,0,0\nBaker,3,4,6\nGrocer,-3,4,6\n")
    with pytest.raises(skerry.InputError, match="--capacity"):
        skerry.read("stops.csv")
    result = skerry.solve(skerry.read("stops.csv", capacity=10, vehicles=2), time=0.2, backend="threads")
    assert (result.objective, sorted(route["names"] for route in result.routes)) == (20, [["Baker"], ["Grocer"]])


@pytest.mark.parametrize(
    ("name", "rounding", "cost"),
    [
        ("A-n32-k5", "nearest", 784),
        ("X-n101-k25", "nearest", 27591),
        ("CMT6", "exact", 555.43),
        ("E-n13-k4", "exact", 247),
        ("ORTEC-n242-k12", "exact", 123750),
    ],
)
def test_published_solutions_check_at_their_cost(name, rounding, cost):
    verdict = skerry.check(shared(f"cvrp/{name}.vrp"), shared(f"cvrp/{name}.sol"), rounding=rounding)
    assert verdict == (pytest.approx(cost, abs=0.005), [])


def test_a_file_that_is_scored_by_rounded_legs_says_so():
    with pytest.warns(skerry.SkerryWarning, match="--rounding nearest"):
        skerry.read(shared("cvrp/A-n32-k5.vrp"))
