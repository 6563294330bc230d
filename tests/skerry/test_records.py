import pytest

import skerry
from tests.command import ROOT, shared


@pytest.mark.parametrize(("name", "makespan"), [("tai_100_1000_1", 526_719), ("dct-short-1000-100000-1", 600_000)])
def test_a_kept_record_is_valid(name, makespan):
    verdict = skerry.check(shared(f"large/{name}.txt"), ROOT / f"benchmarks/records/{name}.parquet")
    assert (verdict.objective, list(verdict.violations)) == (makespan, [])
