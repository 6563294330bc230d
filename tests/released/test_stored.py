"""What a release stored keeps opening. `record.py` wrote the folders."""

import json
import shutil
from pathlib import Path

import pytest

import skerry
from cluster.run.wire import unpack_state
from cluster.storage.checkpoints import Checkpoints
from islands.registry import BUILT_IN
from tests.command import log
from tests.released.problems import EXPORT, NOW, PROBLEMS

HERE = Path(__file__).parent
VERSIONS = sorted(folder.name for folder in HERE.glob("v[0-9]*"))
RUNS = sorted(file.parent.relative_to(HERE).as_posix() for file in HERE.glob("v[0-9]*/*/run.json"))
KEPT_PLANS = {"v1/jobshop": 300, "v1/portfolio": 100, "v2/plant": 2000, "v2/dated": NOW, "v2/replanned": "2027-01-13"}


def copied(stored):
    return shutil.copytree(HERE / stored, "stored")


def problem_of(stored):
    return PROBLEMS[Path(stored).name]()


@pytest.mark.parametrize("version", VERSIONS)
def test_the_fixtures_hold_a_state_of_every_algorithm(version):
    islands = [unpack_state(state) for state in Checkpoints(HERE / version / "jobshop").read().islands.values()]
    assert {label for island in islands for label in island["algorithms"]} >= set(BUILT_IN)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("stored", RUNS)
def test_a_stored_run_opens_checks_and_resumes(stored):
    run, problem = copied(stored), problem_of(stored)
    before, rows = skerry.status(run), log(run, "epochs")
    assert before["stop_reason"] == "stopped"
    assert skerry.check(problem, run) == (pytest.approx(before["objective"]), [])

    is_replay = json.loads(Path(run, "run.json").read_text())["settings"]["epochs"]
    rule = {"epochs": max(row["epoch"] for row in rows) + 2} if is_replay else {"time": 0.3}
    own = problem if problem.kind == "permutation" else None
    result = skerry.resume(run, problem=own, backend="threads", cores=2, **rule)
    assert result.stop_reason in rule
    assert result.objective <= before["objective"]
    assert not skerry.check(problem, result).violations
    assert log(run, "epochs")[: len(rows)] == rows
    assert {row["island"] for row in log(run, "epochs")[len(rows) :]} == {row["island"] for row in rows}
    assert not [event for event in log(run, "events") if event["kind"] == "loss"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("stored", "now"), KEPT_PLANS.items())
def test_a_stored_plan_is_kept(stored, now):
    old = json.loads((HERE / stored / "best.json").read_text())["schedule"]
    result = skerry.solve(problem_of(stored), keep=copied(stored), now=now, time=0.1, cores=1)
    begun = [
        row for row in old if (row["start_at"] < now.replace(" ", "T") if "start_at" in row else row["start"] < now)
    ]
    assert 0 < len(begun) < len(old)
    facts = "job", "operation", "machine", "start", "end"
    new = {tuple(row[fact] for fact in facts) for row in result.to_dict()["schedule"]}
    assert {tuple(row[fact] for fact in facts) for row in begun} <= new


def test_saved_options_read_the_export_as_they_did():
    plant = skerry.read(EXPORT, options=HERE / "v2/options.toml")
    assert plant.state()["plant"] == Checkpoints(HERE / "v2/dated").read_problem()[0]["plant"]


def test_a_stored_workbook_still_checks():
    objective = skerry.status(copied("v2/dated"))["objective"]
    assert skerry.check(problem_of("dated"), "stored/schedule.xlsx") == (objective, [])


@pytest.mark.slow
@pytest.mark.parametrize("stored", [*RUNS, *(f"{version}/campaign" for version in VERSIONS)])
def test_a_stored_folder_is_reported(stored):
    assert "vegaEmbed" in skerry.report(copied(stored)).read_text()


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
def test_a_stored_campaign_opens_and_goes_on(version):
    folder = copied(f"{version}/campaign")
    before = skerry.Campaign(folder).results.to_pylist()
    assert not skerry.read("ta02").check(skerry.Campaign(folder).solution("ta02", "swarm", 2)).violations
    for instance in (HERE / version).glob("plant.json"):
        shutil.copy(instance, ".")
    Path("more.toml").write_text((HERE / version / "campaign.toml").read_text().replace("seeds = 2", "seeds = 3"))
    after = skerry.campaign("more.toml", folder).results.to_pylist()
    assert after[: len(before)] == before
    assert [row["seed"] for row in after[len(before) :]] == [3] * (len(before) // 2)


def memetic_states(stored):
    islands = map(unpack_state, Checkpoints(HERE / stored).read().islands.values())
    return [island["algorithms"]["memetic"] for island in islands]


@pytest.mark.parametrize("family", ["shop", "plant", "routing"])
def test_a_long_annealing_of_version_2_goes_on_from_where_it_stood(family):
    for memetic in memetic_states(f"v2/half_{family}_annealing"):
        state = memetic["state"]
        assert (memetic["method"], state["has_walked"]) == ("trajectory", False)
        assert 0.4 < state["progress"] < 0.8
        assert 0.4 < state["walk"].age / state["walk"].effort < 0.8


def test_a_population_of_version_2_keeps_its_members_and_what_the_last_cycle_left():
    for memetic in memetic_states("v2/half_population"):
        assert memetic["method"] == "evolution"
        assert len(memetic["state"]["population"]) == memetic["state"]["size"] > 1
    assert all(memetic["state"]["carried_over"] for memetic in memetic_states("v2/endless"))
