import skerry
from tests.command import ROOT, shared


def test_the_kept_record_is_valid():
    name = "dct-short-1000-100000-1"
    assert skerry.check(shared(f"large/{name}.txt"), ROOT / f"benchmarks/records/{name}.parquet") == (600_000, [])
