import gc
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from cluster.run.wire import pack_migrants, pack_state, unpack_migrants, unpack_state
from islands.migration import Migrant
from operators.space import Walk
from problems.problem import Solution

SOLUTION = Solution(np.array([2, 0, 1], np.int32), (0, 55))


def test_migrants_keep_their_origin_and_arrive_writable():
    ((solution, *origin),) = unpack_migrants(pack_migrants([Migrant(SOLUTION, 3, "pso", 1)]))
    assert (solution.vector.tolist(), solution.cost, origin) == ([2, 0, 1], (0, 55), [3, "pso", 1])
    assert solution.vector.flags.writeable


def test_a_state_comes_back_as_it_went():
    state = {
        "walk": Walk.start(SOLUTION, 9),
        4: [(1, None), float("inf"), 2**100, b"\0"],
        "grid": np.eye(2, dtype="f4"),
    }
    assert repr(unpack_state(pack_state(state))) == repr(state)


def test_what_cannot_be_saved_is_named():
    with pytest.raises(TypeError, match="A set cannot be saved"):
        pack_state({"seen": {1}})


def test_arrow_starts_without_pandas_and_can_still_use_it():
    probe = """
import sys, pyarrow, cluster.run.wire
cluster.run.wire.start_arrow_alone()
table = pyarrow.table({"a": [1]})
print("pandas" in sys.modules, table.to_pandas().shape)
"""
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "False (1, 1)\n"


def test_a_round_trip_frees_its_buffers_without_a_garbage_collection():
    state = {"vector": np.zeros(10**6, np.int32)}
    unpack_state(pack_state(state))
    gc.disable()
    tracemalloc.start()
    try:
        unpack_state(pack_state(state))
        assert tracemalloc.get_traced_memory()[0] < state["vector"].nbytes / 4
    finally:
        tracemalloc.stop()
        gc.enable()
