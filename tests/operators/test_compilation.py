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
from tests.shops import classic, space_of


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


@pytest.mark.skipif("NUMBA_BOUNDSCHECK" not in os.environ, reason="belongs to `make bounds-check`")
def test_the_bounds_checked_pass_does_check():
    with pytest.raises(IndexError):
        load(space_of(classic(3, 3)).graph, np.full(9, 10**6, np.int32))


def test_numba_starts_without_scipys_linear_algebra_which_can_still_be_imported():
    script = """
import sys
from operators.registry import start_numba_alone
start_numba_alone()
assert "numba.np.arraymath" in sys.modules and "scipy.linalg" not in sys.modules
import scipy.linalg
"""
    subprocess.run([sys.executable, "-c", script], check=True)
