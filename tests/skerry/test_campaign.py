import json
import signal
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import skerry as api
from skerry.campaigns.file import read_campaign
from skerry.campaigns.statistics import _wilcoxon, compare, holm
from skerry.campaigns.tables import Table
from tests.command import is_alive, refused, skerry, wait_for
from tests.shops import classic, write_standard

FILE = """
instances = ["ta2[1-2]", "shops/*.txt"]
seeds = 3
time = 0.3
best_known = "known.csv"

[overrides.ta22]
time = 0.4

[configurations.one]
[configurations.two]
islands = "pso,aco"
set = { pso.swarm = 3 }
"""
FRAGILE = """
from islands.algorithms.memetic import Memetic

class Fragile(Memetic):
    name = "fragile"

    def step(self, progress):
        raise ValueError("cracked")
"""


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "shops").mkdir()
    write_standard(classic(15, 15), tmp_path / "shops/mine.txt")
    (tmp_path / "known.csv").write_text("instance,best_known\nmine,1000\n")
    (tmp_path / "c.toml").write_text(FILE)


def rows():
    return pq.read_table("out/results").to_pylist()


@pytest.mark.slow
def test_a_campaign_survives_kills_and_has_one_row_for_each_run(launch):
    run = launch("campaign", "c.toml", "--out=out", "--cores=2")
    wait_for(lambda: len(rows()) >= 2)
    wait_for(lambda: [p for p in run.family() if "".join(p.cmdline()).startswith("ray::trial")])[0].kill()
    wait_for(lambda: len(rows()) >= 6)
    family = run.family()
    run.process.send_signal(signal.SIGKILL)
    wait_for(lambda: not any(map(is_alive, family)), seconds=10)
    before = rows()
    assert f"To do: {18 - len(before)} runs" in skerry("campaign", "c.toml", "--out=out", "--dry-run").stdout

    Path("c.toml").write_text(FILE.replace("seeds = 3", "seeds = 4"))
    assert "Too little data" in skerry("campaign", "c.toml", "--out=out", "--cores=2").stdout
    after = rows()
    assert after[: len(before)] == before
    assert len(after) == len({(row["instance"], row["configuration"], row["seed"]) for row in after}) == 24
    for row in after:
        assert (
            row["seconds"]
            >= json.loads(row["settings"])["time"] - 0.01
            >= 0.29 + 0.1 * (row["instance"] == "ta22") - 1e-9
        )
        assert (row["cores"], row["trace_objective"][-1]) == (1 + (row["configuration"] == "two"), row["objective"])

    campaign = api.Campaign("out")
    assert campaign.references == {"ta21": 1642, "ta22": 1600, "mine": 1000}
    assert api.read("ta21").check(campaign.solution("ta21", "two", 4)).violations == []
    values = [row["objective"] for row in after if (row["instance"], row["configuration"]) == ("ta21", "one")]
    expected = [
        4,
        4,
        1642,
        min(values),
        np.mean(values),
        max(values),
        np.std(values, ddof=1),
        np.mean(values) / 16.42 - 100,
    ]
    assert campaign.tables["instances"].rows[0][2:10] == pytest.approx(expected)
    assert len(list(Path("out/tables").iterdir())) == 9

    write_standard(classic(15, 15, seed=1), Path("shops/mine.txt"))
    assert "The instance mine has changed" in refused("campaign", "c.toml", "--out=out")
    Path("c.toml").write_text(FILE.replace("swarm = 3", "swarm = 4"))
    assert "The configuration two has changed" in refused("campaign", "c.toml", "--out=out")


@pytest.mark.slow
def test_a_failing_run_is_recorded_and_the_rest_go_on():
    Path("fragile.py").write_text(FRAGILE)
    Path("c.toml").write_text(
        'instances = "ta21"\ntime = 0.1\n[configurations.a]\nislands = "fragile.Fragile"\n[configurations.b]'
    )
    assert "cracked" in skerry("campaign", "c.toml", "--out=out", code=1, env={"PYTHONPATH": "."}).stderr
    assert {row["configuration"]: row["status"] for row in rows()} == {"a": "failed", "b": "feasible"}


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("seeds", "sedes", "unknown key 'sedes'. Did you mean seeds"),
        ("islands", "island", r"\[configurations.two\] has the unknown key 'island'"),
        ("shops/", "shop/", r"'shop/\*.txt' matches no file"),
        ("overrides.ta22", "overrides.ta23", "matches no instance"),
        ("swarm = 3", "swarm = 0", "ta21 under two: pso: swarm must be"),
        ("seeds = 3", "seeds = 0", "seeds must be"),
        ("= 0.3", "= ", "not valid TOML.*line 4"),
        ("known.csv", "shops/mine.txt", "No column was found for the instance"),
    ],
)
def test_the_whole_file_is_checked_before_anything_runs(old, new, complaint):
    Path("c.toml").write_text(FILE.replace(old, new))
    with pytest.raises(api.InputError, match=complaint):
        api.campaign("c.toml", "out")
    assert not Path("out").exists()


def test_a_dry_run_counts_core_hours():
    Path("c.toml").write_text(FILE.replace("0.3", '"1h"').replace("0.4", '"2h"'))
    assert "18 runs, up to 36.00 core-hours" in skerry("campaign", "c.toml", "--dry-run").stdout


def test_patterns_pass_over_campaign_files_and_best_known_values():
    Path("ta21.toml").write_text('instances = ["ta2[12]*", "*.csv"]\nbest_known = "known.csv"\ntime = 1')
    Path("shop.csv").write_text("job,machine,duration\na,saw,3\n")
    cells, _ = read_campaign(Path("ta21.toml"))
    assert [cell.instance for cell in cells] == ["ta21", "ta22", "shop"]


@pytest.mark.parametrize(("name", "runs"), [("issa", 120), ("taillard", 80)])
def test_the_example_campaigns_on_built_in_instances_are_valid(name, runs):
    cells, seeds = read_campaign(Path(__file__).parents[2] / f"examples/campaigns/{name}.toml")
    assert len(cells) * len(seeds) == runs


@pytest.mark.parametrize(("lead", "p"), [([1, 2, 3, 4, 5, 6], 2 / 64), ([1, 1, 2, 2, 3, 3], 2 / 64)])
def test_wilcoxons_p_is_exact_for_few_instances_with_or_without_ties(lead, p):
    assert _wilcoxon(np.array(lead, float)) == pytest.approx(p)


def test_statistics_against_a_worked_example():
    # A is best on all six instances, and B beats C on all but the first. The rank sums are 6, 13 and 17, so Friedman's
    # statistic is 12 / (6 * 3 * 4) * (36 + 169 + 289) - 3 * 6 * 4 = 31 / 3. With two degrees, p is exp(-31 / 6).
    scores = np.array([[0, 3, 2], [0, 4, 6], [0, 5, 8], [0, 6, 10], [0, 7, 12], [0, 8, 14]], float)
    found = compare(["A", "B", "C"], scores)
    assert found.mean_ranks == pytest.approx({"A": 1, "B": 13 / 6, "C": 17 / 6})
    assert found[3:] == pytest.approx((31 / 3, np.exp(-31 / 6), 31 / 36))
    # Of the 64 patterns of signs, two are as extreme as A's and four as B's. B wins the ranks 2 to 6, and loses rank 1.
    expected = [(6, 0, 0, 2 / 64, 6 / 64, 1), (6, 0, 0, 2 / 64, 6 / 64, 1), (5, 0, 1, 4 / 64, 6 / 64, 19 / 21)]
    assert np.array([pair[2:] for pair in found.pairs]) == pytest.approx(np.array(expected))
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert "tie on every instance" in compare(["A", "B"], np.ones((9, 2))).note
    assert "Too little data" in compare(["A", "B", "C"], scores[:5]).note


def test_labels_stay_text_in_every_format():
    table = Table(["instance", "best"], [["=1+a_b|<i>\\", -2.0]])
    assert table.csv().decode().splitlines()[1] == "'=1+a_b|<i>\\,-2.0"
    assert table.markdown().splitlines()[2] == r"| =1+a\_b\|&lt;i&gt;\\ | -2 |"
    assert r"=1+a\_b\textbar{}\textless{}i\textgreater{}\textbackslash{} & -2 \\" in table.latex()
