"""A run from its start to its result, in background threads, so that the caller is always free to answer Ctrl-C."""

import threading
import time
import traceback
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue

from cluster.launcher.handover import Handover
from cluster.ray_backend.signals import Ended
from cluster.run.messages import Checkpoint, Event, News
from cluster.run.pacing import Clock
from cluster.run.plan import Plan
from cluster.run.progress import Progress
from cluster.run.result import Result
from cluster.storage.recorder import Recorder
from operators.registry import is_compiled, warm_up
from problems.errors import RunError, SkerryError

ALARMS = {"loss": "lost", "retirement": "retired"}


class Session:
    """One thread searches, and another records.

    Attributes
    ----------
    outcome
        Completes with the result, or with a `RunError` whose ``result`` is the best that the run had.
    warnings
        What the user should be told while the run goes on.
    """

    def __init__(self, plan: Plan, recorder: Recorder, clock: Clock, checkpoint: Checkpoint) -> None:
        self.plan = plan
        self.recorder = recorder
        self.clock = clock
        self.checkpoint = checkpoint
        self.folder = recorder.folder
        self.outcome: Future[Result] = Future()
        self.warnings = recorder.warnings
        self.inbox: SimpleQueue[News | Checkpoint | Ended] = SimpleQueue()
        self.halt_reason: str | None = None
        self.failure: str | None = None
        self.last_alarm = ""
        self.compiling = not (plan.impossibility or plan.settings.address or is_compiled(plan.problem))
        self.warm = False

    def start(self) -> None:
        for work in (self._search, self._record):
            threading.Thread(target=work, daemon=True, name="skerry").start()

    def halt(self, reason: str) -> None:
        """Ask the run to save and end. Safe in a signal handler."""
        self.halt_reason = self.halt_reason or reason

    def progress(self) -> Progress:
        """Return what the run shows now. An objective never comes before the bound, which the first epoch brings."""
        progress = self.recorder.progress
        if progress.lower_bound is None and not progress.islands:
            progress = replace(progress, objective=None, found_at=None)
        if self.compiling or progress.stage == "compiling":
            return replace(progress, stage="compiling")
        return replace(progress, seconds=self.clock.now())

    def _search(self) -> None:
        checkpoint = self.checkpoint
        try:
            if self.plan.impossibility:
                return self.inbox.put(Ended(checkpoint._replace(stop_reason="infeasible")))
            began = time.monotonic()
            if self.plan.settings.backend != "ray" or self.compiling:
                warm_up(self.plan.problem)
            if self.compiling:
                self.clock.origin += time.monotonic() - began
            self.compiling, self.warm = False, True
            if not self.halt_reason:
                handover = Handover(self.plan, self.clock, self.inbox.put, lambda: bool(self.halt_reason))
                checkpoint = handover.run(checkpoint)
            self.inbox.put(Ended(checkpoint))
        except Exception as error:
            self._fail(error)
            self.inbox.put(Ended(Checkpoint(0.0, None, {})))

    def _record(self) -> None:
        try:
            self.outcome.set_result(self._conclude(self._follow()))
        except Exception as error:
            self.halt("failed")
            self.folder.close()
            self.outcome.set_exception(error)

    def _follow(self) -> str | None:
        """Record until the search has ended; return the stop rule that fired."""
        kept_up = 0.0
        while self.warm or not self.halt_reason:  # A compiler cannot be interrupted, so it is left behind.
            with suppress(Empty):
                message = self.inbox.get(timeout=0.05)
                self.recorder.record(message.checkpoint if isinstance(message, Ended) else message)
                if isinstance(message, Ended):
                    return message.checkpoint.stop_reason
                for event in message.events if isinstance(message, News) else ():
                    self._alert(event)
            if time.monotonic() >= kept_up + 0.05 and not self.halt_reason:
                self._keep_up()
                kept_up = time.monotonic()
        return None

    def _keep_up(self) -> None:
        try:
            if self.folder.is_asked_to_stop():
                self.halt("stopped")
            elif not self.compiling:
                self.recorder.keep_up(self.clock.now())
        except Exception as error:
            self._fail(error)

    def _alert(self, event: Event) -> None:
        if event.kind == "warning":
            self.warnings.put(event.detail)
        elif event.kind in ALARMS:
            subject = "The" if event.island is None else f"Island {event.island} was {ALARMS[event.kind]}:"
            detail = event.detail.strip()
            if event.detail == self.last_alarm and "\n" in event.detail:  # The same traceback again.
                detail = detail.splitlines()[-1]
            self.last_alarm = event.detail
            self.warnings.put(f"{subject} {detail}")

    def _conclude(self, stop_reason: str | None) -> Result:
        if stop_reason == "failed":
            self.failure = self.failure or f"Every island has failed. The last error:\n{self.last_alarm.strip()}"
        if self.halt_reason in ("interrupted", "terminated") or not stop_reason:
            stop_reason = self.halt_reason
        now = self.plan.began if self.compiling else self.clock.now()
        try:
            result = self.recorder.result(now, "failed" if self.failure else stop_reason)
        except RunError as error:
            self._fail(error)
            result = self.recorder.result(now, "failed")
        try:
            self.recorder.finish(result)
        except OSError as error:
            self._fail(error)
        finally:
            self.folder.close()
        if self.failure:
            saved = self.recorder.written is not None
            advice = f"\nThe run is saved. Go on with: skerry resume {self.folder.given}" if saved else ""
            raise RunError(self.failure + advice, replace(result, stop_reason="failed"))
        return result

    def _fail(self, error: Exception) -> None:
        if isinstance(error, OSError) and error.filename:
            text = f"Cannot write {error.filename}: {error.strerror}. What was written before is whole."
        else:
            text = str(error) if isinstance(error, SkerryError) else "".join(traceback.format_exception(error))
        self.failure = self.failure or text
        self.halt("failed")
