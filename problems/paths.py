"""Paths as users write them."""

import os
from pathlib import Path


def user_path(path: str | os.PathLike[str]) -> Path:
    """Expand a leading ~, which no shell does in ``--out=~/study``. That of an unknown user stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
