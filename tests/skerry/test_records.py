import csv

import pytest

import skerry
from tests.command import ROOT, shared

FOLDER = ROOT / "benchmarks" / "records"
RECORDS = {
    "dct-short-1000-100000-1": 600_000,
    "dpp07a": 2246,
    "mk13": 385,
    "tai_100_100_1": 75_420,
    "tai_100_100_2": 75_221,
    "tai_100_100_3": 74_911,
    "tai_100_100_4": 76_606,
    "tai_100_100_5": 75_983,
    "tai_100_100_6": 75_808,
    "tai_100_100_7": 75_619,
    "tai_100_100_8": 75_895,
    "tai_100_100_9": 76_803,
    "tai_100_100_10": 75_068,
}
FLEXIBLE = "dpp07a", "mk13"


@pytest.mark.parametrize("name", sorted(file.stem for file in FOLDER.glob("*.parquet")))
def test_the_kept_records_are_valid(name):
    instance = shared(f"flexible/{name}.fjs" if name in FLEXIBLE else f"large/{name}.txt")
    assert skerry.check(instance, FOLDER / f"{name}.parquet") == (RECORDS[name], [])


def test_each_record_is_kept_and_beats_the_list():
    rows = csv.DictReader((FOLDER / "listed.csv").read_text().splitlines())
    listed = {row["instance"]: int(row["best_known"]) for row in rows}
    assert {file.stem for file in FOLDER.glob("*.parquet")} == set(RECORDS)
    assert [name for name, makespan in RECORDS.items() if makespan >= listed[name]] == []
