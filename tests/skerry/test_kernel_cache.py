import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

SOLVE = "import skerry; assert skerry.solve(skerry.Permutation(4, lambda order: order[0]), epochs=1).objective == 0"


def solve_with_own_cache():
    subprocess.run([sys.executable, "-c", SOLVE], env=os.environ | {"SKERRY_CACHE_DIR": "cache"}, check=True)


@pytest.mark.slow
def test_files_cut_short_are_rebuilt_and_old_caches_pruned():
    stale, recent, foreign = (Path("cache", name) for name in ("a" * 16, "b" * 16, "datasets"))
    for folder, days in ((stale, 40), (recent, 3), (foreign, 400)):
        folder.mkdir(parents=True)
        os.utime(folder, (time.time() - days * 86400,) * 2)
    solve_with_own_cache()
    assert [folder.exists() for folder in (stale, recent, foreign)] == [False, True, True]
    for pattern, ending in (("*.nbc", b""), ("*.nbi", b".")):  # The second looks whole.
        file = next(Path("cache").rglob(pattern))
        file.write_bytes(file.read_bytes()[:200] + ending)
        solve_with_own_cache()
        assert file.stat().st_size > 201
