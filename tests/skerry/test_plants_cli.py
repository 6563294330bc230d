import json
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import skerry as api
from islands.registry import BUILT_IN
from skerry import Job, Operation, Plant
from tests.command import log, refused, skerry, solve
from tests.plants import line


@pytest.mark.slow
def test_a_plant_from_generating_to_checking_on_ray():
    skerry("generate", "plant", "--jobs=8", "--style=assembly", "--out=plant.json")
    islands = f"--islands={','.join(BUILT_IN)}"
    result = solve(
        "plant.json", "--backend=ray", "--cores=2", "--epochs=2", islands, "--objective=flow-time", "--out=run"
    )
    assert list(result["schedule"][0]) == ["job", "operation", "machine", "start", "end", "setup_start", "family"]
    assert (result["problem"], result["makespan"]) == ("plant", max(row["done"] for row in result["jobs"]))
    assert {row["algorithm"] for row in log("run", "epochs")} == set(BUILT_IN)
    assert any(row["accepted"] for row in log("run", "migrations"))
    assert skerry("check", "plant.json", "run").stdout.startswith(f"Valid: flow-time {result['objective']} (")
    assert skerry("check", "plant.json", "run/schedule.csv").stdout.startswith("Valid: tardiness")
    assert solve("plant.json", "--time=0.1", "--start-from=run")["objective_name"] == "tardiness"


def test_a_plant_in_which_nothing_is_late_still_gets_the_shortest_plan():
    shop = api.random_job_shop(5, 4)
    easy = Plant([Job(job.name, job.operations, due=10**6) for job in shop.as_plant().jobs], objective="tardiness")
    result = api.solve(easy, time="none", cores=1)
    assert (result.objective, result.status, result.stop_reason) == (0, "optimal", "optimal")
    assert result.makespan == api.solve(shop, cores=1).objective


def test_a_job_shop_takes_the_new_objectives():
    Path("shop.txt").write_text("2 1\n0 5\n0 1\n")
    assert solve("shop.txt", "--objective=flow-time", "--epochs=1")["objective"] == 7
    assert solve("shop.txt", "--objective=makespan")["problem"] == "jobshop"
    assert "Did you mean tardiness" in refused("solve", "shop.txt", "--objective=tardyness")
    assert "can only minimize its makespan" in refused("solve", "tai4_4_1", "--objective=flow-time")


@pytest.mark.slow
def test_a_campaign_on_a_plant():
    plant = Plant([Job(job, [Operation({"a": job, "b": 2})], due=1) for job in (1, 2, 3)])
    plant.write("plant.json")
    Path("c.toml").write_text('instances = "plant.json"\nepochs = 1\nobjective = "tardiness"')
    answer = api.campaign("c.toml", "out").solution("plant", "default", 1)
    assert plant.configured("tardiness").check(answer) == (3, [])
    assert json.loads(Path("out/campaign.json").read_text())["cells"][0]["instance"] == "plant"


def test_a_search_can_be_pinned_and_the_run_says_what_it_earned():
    line(0, jobs=30, stages=1, objective="tardiness").write("plant.json")
    result = solve("plant.json", "--search=blocks,annealing", "--epochs=1", "--cores=1", "--seed=1", "--out=run")
    log = pq.read_table("run/log/searches").to_pylist()
    assert {row["search"] for row in log} == {"blocks", "annealing"}
    assert min(row["objective"] for row in log if row["search"] == result["search"]) == result["objective"]
    assert sum(row["gain"] for row in log) > 0
    assert '<td class="text">blocks</td>' in api.report("run").read_text()
    assert api.resume("run", epochs=2).search in {"blocks", "annealing"}
    assert set(pq.read_table("run/log/searches")["search"].to_pylist()) == {"blocks", "annealing"}


@pytest.mark.parametrize(
    ("problem", "search", "message"),
    [
        (line(0), "block", "The search block does not exist. These can take plant: annealing, sweeps, order"),
        (line(0), "flexible", "The search flexible cannot hold setups"),
        (line(0, objective="tardiness"), "sweeps", "The search sweeps cannot minimize the tardiness"),
        (line(0), "blocks,", "Cannot read the searches"),
        ("ta01", "tabu", "ta01 has only one local search"),
    ],
)
def test_a_search_that_cannot_be_used_is_refused_by_name(problem, search, message):
    with pytest.raises(api.InputError, match=message):
        api.solve(problem, search=search)
