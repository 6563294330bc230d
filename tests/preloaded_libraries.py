"""What `preloaded` imports once. None of it starts a thread, so it is safe to fork."""

import gc

import click  # noqa: F401
import pyarrow.parquet  # noqa: F401
import rich.live  # noqa: F401
from numba.core.registry import cpu_target

cpu_target.target_context.refresh()
gc.freeze()
