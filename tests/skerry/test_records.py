import pytest

import skerry
from tests.command import ROOT, shared

RECORDS = {"dct-short-1000-100000-1": 600_000, "tai_100_100_1": 75_649, "tai_100_100_2": 75_221}


@pytest.mark.parametrize(("name", "makespan"), RECORDS.items())
def test_the_kept_records_are_valid(name, makespan):
    assert skerry.check(shared(f"large/{name}.txt"), ROOT / f"benchmarks/records/{name}.parquet") == (makespan, [])
