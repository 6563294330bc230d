"""Ray's driver as a child process, seen from its parent.

Ray needs an environment of its own and takes over signal handlers and logging. In a child it can have all that,
while the caller's process stays as it was, even if it uses Ray itself. The child ends when its parent does.
"""

import os
import pickle
import secrets
import shutil
import site
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from cluster.ray_backend.pickled import Pickled, Surroundings
from operators.cache import cache_folder
from problems.errors import RunError, SkerryError
from problems.inputs.paths import CACHE_VARIABLE

LONGEST_TEMP = 24  # Ray adds about 80 bytes to it, and a socket's path ends at 107.
LOG_BYTES = 2**20  # For each of Ray's own log files. Its default is 512 MB, five times over.


class Driver:
    """Runs ``job(channel, pickled)`` in a child process, where `job` is a dotted path."""

    def __init__(self, job: str, payload: Any, local: bool) -> None:
        if not has_ray():
            raise RunError("Ray is not installed: it has no build for some machines, such as Intel Macs.")
        pickled = Pickled.of(payload, Surroundings.here(local))
        self.folder = Path(tempfile.mkdtemp(prefix="skerry-", dir=_short_temp()))
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        with (self.folder / "driver.log").open("wb") as log:
            self.process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-c",
                    "from cluster.ray_backend.driver_main import main; main()",
                    "skerry-driver",
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self.folder,  # Ray puts this folder on every worker's path.
                env=driver_environment(self.folder, local),
                start_new_session=True,
            )
        self.send((job, pickled))
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: Any) -> None:
        assert self.process.stdin
        with suppress(OSError):  # If it has died, `receive` says so.
            pickle.dump(message, self.process.stdin)
            self.process.stdin.flush()

    def receive(self, timeout: float) -> Any:
        """Return the next message, or None. Raise what the child raised."""
        try:
            message = self.inbox.get(timeout=timeout)
        except Empty:
            return None
        if isinstance(message, SkerryError):
            raise message
        return message

    def close(self) -> None:
        """End the child and all that it started, and remove their files."""
        end_session(self.process.pid)
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()  # type: ignore[union-attr]
        shutil.rmtree(self.folder, ignore_errors=True)

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.inbox.put(pickle.load(self.process.stdout))
        last_words = ""
        with suppress(OSError, IndexError):
            last_words = (self.folder / "driver.log").read_text(errors="replace").strip().splitlines()[-1]
        self.inbox.put(RunError(f"The process that drives Ray has ended. {last_words}".strip()))


def has_ray() -> bool:
    return find_spec("ray") is not None


def _short_temp() -> Path:
    """The length that counts is that of the real path, in bytes."""
    chosen = Path(tempfile.gettempdir()).resolve()
    return chosen if len(os.fsencode(chosen)) <= LONGEST_TEMP or os.name != "posix" else Path("/tmp")


def driver_environment(folder: Path, local: bool) -> dict[str, str]:
    """The caller's environment, changed so that Ray makes no request to any outside address."""
    paths = [str(Path(path).absolute()) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
    root = str(Path(__file__).resolve().parent.parent)
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(paths if root in site.getsitepackages() else [root, *paths]),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # Under `uv run`, Ray would upload the working folder.
        "RAY_task_events_report_interval_ms": "0",  # A record of every call, which would grow for days.
        "RAY_ROTATION_MAX_BYTES": str(LOG_BYTES),
        "RAY_ROTATION_BACKUP_COUNT": "1",
        # Pages of statistics in every process's log: daily, not each minute. At -1, the head prints without pause.
        "RAY_event_stats_print_interval_ms": str(24 * 3600 * 1000),
        "OPENBLAS_NUM_THREADS": "1",
    }
    if not local:
        return environment
    (folder / "ray_bootstrap_config.yaml").write_text("{}")  # With this in HOME, Ray asks for no cloud metadata.
    for name in ("RAY_ADDRESS", "RAY_AUTH_TOKEN_PATH", "RAY_REDIS_ADDRESS", "RAY_JOB_CONFIG_JSON_ENV_VAR"):
        environment.pop(name, None)
    return environment | {
        "HOME": str(folder),
        "USERPROFILE": str(folder),
        "PYTHONUSERBASE": site.getuserbase(),  # These two would move with HOME.
        CACHE_VARIABLE: str(cache_folder().parent),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # On every system: listen on loopback alone.
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "RAY_grpc_enable_http_proxy": "0",
        "RAY_enable_metrics_collection": "0",
    }


def end_session(leader: int, spare: Callable[[int], bool] = lambda pid: False) -> None:
    """Kill a driver and every process that it started, also those that have outlived their parents."""
    for _ in range(100):
        if not (members := [process for process in _session(leader) if not spare(process.pid)]):
            return
        for process in members:
            with suppress(psutil.Error):
                process.kill()
        threading.Event().wait(0.02)


def _session(leader: int) -> list[psutil.Process]:
    if not hasattr(os, "getsid"):
        with suppress(psutil.Error):
            return [*psutil.Process(leader).children(recursive=True), psutil.Process(leader)]
        return []
    members = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == leader and (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
                members.append(process)
    return members
