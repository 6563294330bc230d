import subprocess
import sys
from pathlib import Path

import pytest

import skerry as api
from tests.command import ROOT, log, refused, skerry, solve
from tests.problems.routing.test_routing import SOLOMON


def test_an_open_shop_ends_with_a_proof_above_its_load_bound():
    result = solve("tai4_4_1", "--time=60")
    assert (result["objective"], result["lower_bound"], result["status"]) == (193, 193, "optimal")


@pytest.mark.slow
def test_routing_writes_routes_that_check():
    Path("tiny.txt").write_text(SOLOMON)
    result = solve("tiny.txt", "--epochs=1", "--rounding=dimacs", "--objective=fleet", "--out=run")
    assert (result["objective"], result["vehicles"], result["lower_bound"]) == (30.6, 2, None)
    assert sorted(route["stops"] for route in result["routes"]) == [[1], [2]]
    assert skerry("check", "tiny.txt", "run/routes.sol", "--rounding=dimacs").stdout == "Valid: distance 30.6\n"
    assert "needs a disjunctive graph" in refused("solve", "tiny.txt", "--islands=slenp")
    assert "has no routes" in refused("solve", "ta01", "--objective=fleet")


def test_an_impossible_instance_exits_1_and_names_the_customer():
    Path("tiny.txt").write_text(SOLOMON.replace("6 8 5", "6 8 11"))
    done = skerry("solve", "tiny.txt", "--json", code=1)
    assert '"status": "infeasible"' in done.stdout
    assert "customer 2 has a demand of 11" in done.stderr


def test_no_feasible_solution_is_said_and_none_is_returned():
    customers = [{"x": x, "y": 0, "due": 10} for x in (-10, 10)]
    result = api.solve(api.Routing([{"x": 0, "y": 0, "vehicles": 1}], customers), time=0.3)
    assert (result.status, result.objective, result.routes) == ("unknown", None, None)
    assert "no feasible solution was found" in repr(result)


@pytest.mark.parametrize("costing", ["staged", "coupled"])
@pytest.mark.slow
def test_production_delivery_from_generating_to_checking(costing):
    skerry("generate", "production-delivery", f"--costing={costing}", "--out=c")
    result = solve(f"c/C021-{costing}.json", "--epochs=2", "--islands=memetic,issa:paper", "--out=run")
    assert result["objective"] == pytest.approx(sum(result["costs"].values()))
    assert ("departure" in result["routes"][0]) == (costing == "coupled")
    assert skerry("check", f"c/C021-{costing}.json", "run").stdout.startswith("Valid: cost")
    assert log("run", "migrations")


@pytest.mark.slow
def test_the_example_problem_runs_in_actors():
    done = subprocess.run(
        [sys.executable, ROOT / "examples/own_problem.py"], check=True, capture_output=True, text=True
    )
    assert done.stdout.startswith("tardiness: cost")
    assert "ray" in [row["detail"] for row in log("runs/tardiness-001", "events")]
