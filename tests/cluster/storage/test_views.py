"""Files that another program holds. Windows refuses to replace those, and here a patch does the same."""

import time
from pathlib import Path

import pytest

import skerry
from cluster.storage.checkpoints import Checkpoints
from cluster.storage.files import write_atomically
from cluster.storage.views import Views


@pytest.fixture
def held(monkeypatch):
    """The names of the files that are held, each until a time."""
    until, replace = {}, Path.replace

    def refusing(draft, target):
        if time.monotonic() < until.get(Path(target).name, 0):
            raise PermissionError(13, "Permission denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refusing)
    return until


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.parquet", "best.json"])
def test_a_held_view_is_saved_beside_its_name_with_one_warning(held, name):
    held[name] = float("inf")
    with pytest.warns(skerry.SkerryWarning, match="open in another program") as caught:
        result = skerry.solve("ta21", time=1, cores=1, out="run")
    assert len(caught) == 1
    assert skerry.status("run")["state"] == "finished"
    assert Checkpoints(Path("run")).read().coordinator
    spare = Path("run", name.replace(".", ".new."))
    assert skerry.check("ta21", spare) == (result.objective, [])


def test_a_view_that_is_set_free_catches_up(held):
    views, path = Views(warn=print), Path("plan.csv")
    held["plan.csv"] = held["plan.new.csv"] = float("inf")
    assert views.write(path, b"new") == Path("plan.new1.csv")
    held.clear()
    views.retry()
    assert [(file.name, file.read_bytes()) for file in Path().iterdir()] == [("plan.csv", b"new")]


def test_a_file_that_matters_waits_for_a_virus_scanner(held):
    held["run.json"] = time.monotonic() + 0.5
    write_atomically(Path("run.json"), b"whole")
    assert Path("run.json").read_bytes() == b"whole"
