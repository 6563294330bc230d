"""Looking at a run, and stopping it, from another process."""

import time
from pathlib import Path
from typing import Any

from cluster.storage.run_folder import STOP_FILE, is_locked, read_manifest
from problems.errors import RunError
from problems.inputs.paths import user_path

STOP_SECONDS = 30.0


def status(run: str | Path) -> dict[str, Any]:
    """Say how a run stands.

    Returns
    -------
    dict
        ``state`` is ``running``, ``finished``, ``failed``, or ``dead`` if its process ended without a word. With it
        come ``instance``, ``objective``, ``lower_bound``, ``seconds``, ``stop_reason``, ``backend`` and ``islands``.
    """
    read_manifest(user_path(run))
    running, manifest = is_locked(user_path(run)), read_manifest(user_path(run))
    state = "running" if running else "dead" if manifest["state"] == "running" else manifest["state"]
    facts = ("instance", "objective", "lower_bound", "seconds", "stop_reason", "backend")
    return {"state": state, **{key: manifest.get(key) for key in facts}, "islands": manifest.get("islands", [])}


def stop(run: str | Path) -> dict[str, Any]:
    """Ask a run to save and end, wait until it has, and return its `status`."""
    if status(run)["state"] == "running":
        (user_path(run) / STOP_FILE).touch()
        give_up = time.monotonic() + STOP_SECONDS
        while is_locked(user_path(run)):
            if time.monotonic() > give_up:
                raise RunError(f"{run} was asked to stop {STOP_SECONDS:.0f} s ago, and is still running.")
            time.sleep(0.05)
    return status(run)
