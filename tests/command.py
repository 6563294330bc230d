"""Running the installed command, and looking at what it leaves."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest

from tests.preloaded import run_preloaded

ROOT = Path(__file__).resolve().parent.parent
SKERRY = str(Path(sys.executable).with_name("skerry"))


def _read_at_import():
    return {name: value for name, value in os.environ.items() if name.startswith(("PYTHON", "NUMBA"))}


PRELOADED_WITH = _read_at_import()


def shared(name):
    """A public benchmark file. They are not part of the project, so the test skips without them."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public benchmark data ({name}) is not beside this checkout")
    return path


def skerry(*arguments, code=0, prefix=(), env=None, **options):
    """Run a command. In the usual surroundings its process is forked, which saves most of its start."""
    command = [*prefix, SKERRY, *map(str, arguments)]
    if prefix or env or options or _read_at_import() != PRELOADED_WITH:
        environment = os.environ | (env or {})
        done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=200, **options)
    else:
        done = run_preloaded(command, timeout=200)
    assert done.returncode == code, done.stderr
    return done


def solve(*arguments, **options):
    return json.loads(skerry("solve", *arguments, "--json", **options).stdout)


def refused(*arguments):
    """Return the message of a command that must end with exit 2 and no traceback."""
    done = skerry(*arguments, code=2)
    assert "Traceback" not in done.stderr
    assert not done.stdout
    return done.stderr


def log(run, name):
    return pq.read_table(Path(run, "log", name)).to_pylist()


def wait_for(condition, seconds=90):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        with suppress(FileNotFoundError):
            if value := condition():
                return value
        time.sleep(0.05)
    raise AssertionError(f"waited {seconds} s in vain")


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Command:
    """A `skerry` command in the background."""

    def __init__(self, *arguments, prefix=(), env=None):
        self.folder = Path(tempfile.mkdtemp(dir="."))
        with (self.folder / "out").open("w") as out, (self.folder / "err").open("w") as err:
            command = [*prefix, SKERRY, *map(str, arguments)]
            self.process = psutil.Popen(command, stdout=out, stderr=err, env=os.environ | (env or {}))

    @property
    def stdout(self):
        return (self.folder / "out").read_text()

    @property
    def stderr(self):
        return (self.folder / "err").read_text()

    def family(self):
        return self.process.children(recursive=True)

    def finish(self, code=0, seconds=90):
        assert self.process.wait(seconds) == code, self.stderr
        return json.loads(self.stdout) if self.stdout.startswith("{") else None

    def close(self):
        if self.process.poll() is None:
            self.process.kill()
            self.process.wait()
