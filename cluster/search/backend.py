"""Where workers and the coordinator live. This is all that differs between the backends."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from math import inf
from queue import SimpleQueue
from typing import Any, Protocol

from cluster.run.plan import Plan


class Remote(Protocol):
    """An object that lives elsewhere and answers calls in order."""

    ready: Future[Any]

    def call(self, method: str, *args: Any) -> Future[Any]: ...

    def interrupt(self) -> None:
        """Ask a worker to cut its epoch short, if that can be done."""

    def kill(self) -> None: ...


class Backend(Protocol):
    start_seconds: float  # The longest that its first worker may take to start.

    def capacity(self) -> int:
        """The cores on offer now."""

    def spawn(self, kind: Callable[[Plan], Any], cores: int) -> Remote:
        """Start ``kind(plan)`` somewhere."""


class ThreadBackend:
    """The threads backend. Kernels release the GIL, so the threads of one process search in parallel."""

    start_seconds = inf

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    def capacity(self) -> int:
        return self.plan.cores or 1

    def spawn(self, kind: Callable[[Plan], Any], cores: int) -> Remote:
        return _Thread(lambda: kind(self.plan))


class _Thread:
    """A daemon thread, since an executor's would keep the process alive if an algorithm hung."""

    def __init__(self, build: Callable[[], Any]) -> None:
        self.held: Any = None
        self.calls: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self.ready = self._submit(lambda: setattr(self, "held", build()))
        threading.Thread(target=self._serve, daemon=True, name="skerry").start()

    def call(self, method: str, *args: Any) -> Future[Any]:
        return self._submit(lambda: self.ready.result() or getattr(self.held, method)(*args))

    def interrupt(self) -> None:
        if (held := self.held) is not None:
            held.interrupted = True

    def kill(self) -> None:
        self.interrupt()
        self.calls.put(None)

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        future: Future[Any] = Future()
        self.calls.put((future, work))
        return future

    def _serve(self) -> None:
        for future, work in iter(self.calls.get, None):
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)
        self.held = None  # An island can be large, and the run may go on elsewhere.
