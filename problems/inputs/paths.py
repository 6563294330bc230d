"""Paths as users write them, and the folder of their cache."""

import os
from pathlib import Path

import platformdirs

CACHE_VARIABLE = "SKERRY_CACHE_DIR"


def user_path(path: str | os.PathLike[str]) -> Path:
    """Expand a leading ~, which no shell does in ``--out=~/study``. That of an unknown user stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def cache_home() -> Path:
    """Where compiled kernels and fetched instances are kept."""
    return user_path(os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_path("skerry")).absolute()
