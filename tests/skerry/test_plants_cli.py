import json
from pathlib import Path

import pytest

import skerry as api
from islands.registry import BUILT_IN
from skerry import Job, Operation, Plant
from tests.command import log, refused, skerry, solve


@pytest.mark.slow
def test_a_plant_from_generating_to_checking_on_ray():
    skerry("generate", "plant", "--jobs=8", "--style=assembly", "--out=plant.json")
    islands = f"--islands={','.join(BUILT_IN)}"
    result = solve(
        "plant.json", "--backend=ray", "--cores=2", "--epochs=2", islands, "--objective=flow-time", "--out=run"
    )
    assert list(result["schedule"][0]) == ["job", "operation", "machine", "start", "end", "setup_start"]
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
