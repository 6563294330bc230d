"""What was released keeps working, and what it stored keeps opening. `record.py` wrote the fixtures."""

import json
import shutil
from pathlib import Path

import pytest

import skerry
from cluster.run.wire import unpack_state
from cluster.storage.checkpoints import Checkpoints
from islands.registry import BUILT_IN
from tests.command import log
from tests.released import surface
from tests.released.problems import PROBLEMS

VERSIONS = sorted(Path(__file__).parent.glob("v[0-9]*"))
NEW_DEFAULTS = {("solve", "topology"): "'pool'"}  # They change how a run searches, not what it takes or returns.
pytestmark = pytest.mark.parametrize("version", VERSIONS, ids=lambda folder: folder.name)


def released(version, key):
    return set(json.loads((version / "surface.json").read_text())[key])


def test_names_flags_and_parameters_remain(version):
    assert released(version, "names") <= set(surface.python_api()[0])
    assert released(version, "flags") <= set(surface.flags())
    assert released(version, "parameters") <= set(surface.parameters())


def test_json_keys_and_log_columns_remain(version):
    assert released(version, "keys") <= set(surface.json_keys(PROBLEMS))


def test_every_released_call_still_binds(version):
    current = surface.python_api()[1]
    for name, stored in json.loads((version / "signatures.json").read_text()).items():
        before = [[key, kind, NEW_DEFAULTS.get((name, key), default)] for key, kind, default in stored]
        now = current[name]
        positional = [argument for argument in before if argument[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, name
        assert all(argument in now for argument in before), name
        assert all(argument[2] is not None for argument in now if argument not in before), name


def test_the_fixtures_hold_a_state_of_every_algorithm(version):
    islands = [unpack_state(state) for state in Checkpoints(version / "jobshop").read().islands.values()]
    assert {label for island in islands for label in island["algorithms"]} >= set(BUILT_IN)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_stored_run_opens_checks_and_resumes(version, name):
    run, problem = shutil.copytree(version / name, "run"), PROBLEMS[name]()
    before, rows = skerry.status(run), log(run, "epochs")
    assert before["stop_reason"] == "stopped"
    assert skerry.check(problem, run) == (pytest.approx(before["objective"]), [])

    rule = {"time": 0.3} if name == "portfolio" else {"epochs": 3}
    result = skerry.resume(run, problem=problem if name == "permutation" else None, backend="threads", cores=2, **rule)
    assert result.stop_reason in rule
    assert result.objective <= before["objective"]
    assert not skerry.check(problem, result).violations
    assert log(run, "epochs")[: len(rows)] == rows
    assert {row["island"] for row in log(run, "epochs")[len(rows) :]} == {row["island"] for row in rows}
    assert not [event for event in log(run, "events") if event["kind"] == "loss"]


@pytest.mark.slow
@pytest.mark.parametrize("name", [*PROBLEMS, "campaign"])
def test_a_stored_folder_is_reported(version, name):
    assert "vegaEmbed" in skerry.report(shutil.copytree(version / name, name)).read_text()


@pytest.mark.slow
def test_a_stored_campaign_opens_and_goes_on(version):
    folder = shutil.copytree(version / "campaign", "campaign")
    before = skerry.Campaign(folder).results.to_pylist()
    assert not skerry.read("ta02").check(skerry.Campaign(folder).solution("ta02", "swarm", 2)).violations
    Path("more.toml").write_text((version / "campaign.toml").read_text().replace("seeds = 2", "seeds = 3"))
    after = skerry.campaign("more.toml", folder).results.to_pylist()
    assert after[: len(before)] == before
    assert [row["seed"] for row in after[len(before) :]] == [3] * 4
