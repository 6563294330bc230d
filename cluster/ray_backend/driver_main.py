"""Ray's driver as a child process, seen from inside."""

import os
import pickle
import shutil
import signal
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NoReturn

from cluster.ray_backend.driver import end_session
from problems.errors import RunError, SkerryError
from problems.garbage import collect_rarely


class Channel:
    """The line to the parent. When it closes, because the parent has died, this process cleans up and ends."""

    def __init__(self) -> None:
        self.folder = Path.cwd()
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        self.lock = threading.Lock()
        # Moved off the standard streams, which Ray's processes inherit and write to.
        self.incoming, self.outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: Any) -> None:
        with self.lock, suppress(OSError):
            pickle.dump(message, self.outgoing)
            self.outgoing.flush()

    def _listen(self) -> NoReturn:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.inbox.put(pickle.load(self.incoming))
        end_session(os.getpid(), spare=lambda pid: pid == os.getpid())
        shutil.rmtree(self.folder, ignore_errors=True)
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()
    channel = Channel()
    job, pickled = channel.inbox.get()
    module, _, function = job.rpartition(".")
    try:
        getattr(import_module(module), function)(channel, pickled)
    except SkerryError as error:
        channel.send(RunError(str(error)))
    except Exception:
        channel.send(RunError(f"Ray failed:\n{traceback.format_exc()}"))
    threading.Event().wait()  # The parent ends this process, or the closing of the channel does.
