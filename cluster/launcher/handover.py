"""Runs a plan on the backend that it asks for. `auto` begins in threads and hands over to Ray."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from math import inf

from cluster.ray_backend.driver import Driver
from cluster.ray_backend.signals import COMPILING, Ended, Ready
from cluster.run.messages import Checkpoint, Event, News
from cluster.run.pacing import Clock
from cluster.run.plan import Plan
from cluster.search.backend import ThreadBackend
from cluster.search.event_loop import GRACE_SECONDS, EventLoop, Publish
from problems.errors import RunError

RAY_AFTER = 2.0  # Seconds. An easy problem is answered by then.
RAY_NEEDS = 20.0  # Seconds left, below which starting Ray does not pay.


class Handover:
    """Starts a run in threads or on Ray, and moves it from the one to the other."""

    def __init__(self, plan: Plan, clock: Clock, publish: Publish, halted: Callable[[], bool]) -> None:
        self.plan = plan
        self.clock = clock
        self.publish = publish
        self.halted = halted
        self.driver: Driver | None = None
        self.wants_ray = plan.settings.backend != "threads"
        self.cleanup = ExitStack()
        self.latest = Checkpoint(0.0, None, {})  # Of those that went to Ray or came from it.

    def run(self, checkpoint: Checkpoint) -> Checkpoint:
        """Search from a checkpoint until a stop rule fires or the run is halted; return the last checkpoint."""
        with self.cleanup:
            if self.plan.settings.backend == "ray":
                while not self.halted() and not self._ray_is_ready(timeout=0.05):
                    pass
                return checkpoint if self.halted() else self._on_ray(checkpoint)
            checkpoint = self._in_threads(checkpoint)
            if checkpoint.stop_reason or self.halted():
                return checkpoint
            return self._on_ray_or_back(checkpoint)

    def _on_ray_or_back(self, checkpoint: Checkpoint) -> Checkpoint:
        """Go on with the run on Ray. If it fails there, warn and go back to the threads in which it worked."""
        try:
            checkpoint, cause = self._on_ray(checkpoint), "Every island has failed there."
            if checkpoint.stop_reason != "failed":
                return checkpoint
        except RunError as error:
            checkpoint, cause = self.latest, str(error)
        checkpoint = checkpoint._replace(stop_reason=None)
        if self.halted():
            return checkpoint
        self._give_up_ray(f"The run leaves Ray and goes back to threads. {cause}")
        return self._in_threads(checkpoint)

    def _give_up_ray(self, warning: str) -> None:
        self.wants_ray = False
        self.cleanup.close()
        self._log("warning", warning)

    def _in_threads(self, checkpoint: Checkpoint) -> Checkpoint:
        self._log("backend", "threads")
        with closing(EventLoop(self.plan, ThreadBackend(self.plan), self.publish)) as loop:
            loop.wait_for_workers(self.halted)
            return loop.run(checkpoint, self.clock, lambda: self.halted() or self._should_hand_over())

    def _should_hand_over(self) -> bool:
        if not self.wants_ray or self.clock.now() < self.plan.began + RAY_AFTER:
            return False
        if self.driver is None and self.plan.began + (self.plan.expected_seconds or inf) < self.clock.now() + RAY_NEEDS:
            self.wants_ray = False
            return False
        try:
            return self._ray_is_ready(timeout=0)
        except (RunError, OSError) as error:
            self._give_up_ray(f"Ray did not start, so the run stays in threads. {error}")
            return False

    def _ray_is_ready(self, timeout: float) -> bool:
        if self.driver is None:
            self.driver = Driver("cluster.ray_backend.job.search", self.plan, local=self.plan.settings.address is None)
            self.cleanup.callback(self.driver.close)
        message = self.driver.receive(timeout)
        if message == COMPILING:
            self._log("compiling", "on the nodes that lack the kernels")
        elif isinstance(message, Ready):
            self.clock.origin += message.compiled_for
        return isinstance(message, Ready)

    def _on_ray(self, checkpoint: Checkpoint) -> Checkpoint:
        assert self.driver
        self._log("backend", "ray")
        self.driver.send((checkpoint, self.clock))
        self.latest = checkpoint
        give_up = None
        while give_up is None or self.clock.now() < give_up:
            if give_up is None and self.halted():
                self.driver.send("halt")
                give_up = self.clock.now() + GRACE_SECONDS + 0.5
            message = self.driver.receive(timeout=0.05)
            if isinstance(message, Ended):
                return message.checkpoint
            if isinstance(message, Checkpoint):
                self.latest = message
            if message is not None:
                self.publish(message)
        return self.latest

    def _log(self, kind: str, detail: str) -> None:
        now = self.clock.now()
        self.publish(News(now, events=[Event(now, kind, None, detail)]))
