import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from operators.cache import cache_folder
from operators.jit import KERNELS
from operators.registry import warm_up
from operators.shop.graph import load
from tests.command import ROOT
from tests.shops import classic, space_of

BOUNDS_CHECKED = bool(numba.config.BOUNDSCHECK)


def test_kernels_run_without_reference_counting():
    """`_nrt` is a private flag of numba. If it stops working, the search slows to a fraction."""
    options = load.targetoptions
    with pytest.raises(Exception, match="NRT"):
        numba.njit(_nrt=options["_nrt"])(lambda: np.zeros(3))()


def test_kernels_are_cached_in_our_folder_and_numba_is_left_as_it_was():
    warm_up(classic(3, 3))
    assert list(cache_folder().rglob("tabu.search*.nbi"))
    assert load in KERNELS
    assert str(cache_folder()) != numba.config.CACHE_DIR


@pytest.mark.skipif(not BOUNDS_CHECKED, reason="belongs to the bounds-checked pass")
def test_the_bounds_checked_pass_does_check():
    with pytest.raises(IndexError):
        load(space_of(classic(3, 3)).graph, np.full(9, 10**6, np.int32))


@pytest.mark.skipif(BOUNDS_CHECKED, reason="starts the bounds-checked pass")
@pytest.mark.timeout(600)
@pytest.mark.slow
def test_all_kernel_tests_pass_with_bounds_checks():
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-x",
        "-p",
        "no:cacheprovider",
        "-m",
        "not slow",
        "tests/operators",
    ]
    checked = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1"}  # Less optimization compiles sooner.
    done = subprocess.run(command, cwd=ROOT, env=os.environ | checked, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:]
