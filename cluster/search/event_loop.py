"""The event loop that carries reports to the coordinator and assignments to the workers, and replaces whatever dies."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from queue import Empty, SimpleQueue
from typing import Any

from cluster.run.cores import usable_cores
from cluster.run.messages import Assignment, Batch, Checkpoint, Event, Loss, News, Reply, Report
from cluster.run.pacing import Clock
from cluster.run.plan import Plan
from cluster.search.backend import Backend, Remote
from cluster.search.coordinator import Coordinator
from cluster.search.worker import Outcome, Worker
from problems.errors import RunError

TICK_SECONDS = 0.1
CHECKPOINT_SECONDS = 3.0
GRACE_SECONDS = 1.5  # What running epochs get to finish once the run stops.
HUNG_SECONDS = 8.0  # The least silence after which a worker or the coordinator is given up.
MAX_FAILED_STARTS = 5

Publish = Callable[[News | Checkpoint], None]


@dataclass(eq=False)
class WorkerHandle:
    """A worker, and what it is doing."""

    remote: Remote
    ready: bool = False
    island: int | None = None
    assignment: Assignment | None = None
    since: float = 0.0
    greeting: Future[None] | None = None  # Asked for just before its assignment, if that has been lost before.

    @property
    def has_begun(self) -> bool:
        return self.greeting is None or (self.greeting.done() and not self.greeting.exception())


class EventLoop:
    """Runs a plan on a backend, from a checkpoint to a checkpoint. All its state is touched by one thread."""

    def __init__(self, plan: Plan, backend: Backend, publish: Publish) -> None:
        self.plan = plan
        self.backend = backend
        self.publish = publish
        self.clock = Clock()
        self.events: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self.workers: set[WorkerHandle] = set()
        self.idle: list[WorkerHandle] = []
        self.working = 0  # Workers that are ready.
        self.last_worker: dict[int, WorkerHandle] = {}  # By island.
        self.states: dict[int, bytes] = {}
        self.saved_at: dict[int, float] = {}
        self.reports: list[Report] = []
        self.losses: list[Loss] = []
        self.lost: set[int] = set()  # Islands that have not reported since their worker was lost.
        sharing = 1.0 if plan.settings.address else (plan.cores or 1) / usable_cores()  # Workers to a real core.
        self.least_patience = HUNG_SECONDS * max(1.0, sharing / 2)
        self.patience = self.least_patience + 2 * plan.problem.reporting_seconds  # A first solution takes as long.
        self.failed_starts = self.coordinator_failures = 0
        self.spawn_at = 0.0
        self.coordinator = backend.spawn(Coordinator, cores=0)
        self.checkpoint = Checkpoint(0.0, None, {})
        self.states_asked: dict[int, bytes] = {}  # The islands as they were when the last batch was sent.
        self.journal: list[Batch] = []  # What the coordinator has heard since the checkpoint.
        self.asked_at: float | None = None  # When the batch that it owes an answer to was sent.
        self.answered_at = -inf
        self.restoring = False
        self.stop_reason: str | None = None
        self.leave_by = inf

    def wait_for_workers(self, give_up: Callable[[], bool] = bool) -> None:
        """Wait until there are workers to begin with."""
        while not give_up() and not (self.idle and self.coordinator.ready.done()):
            if self.clock.now() > self.backend.start_seconds:
                raise RunError(
                    f"No island has started in {self.backend.start_seconds:.0f} s. Are the cores taken by others?"
                )
            self._start_workers()
            self._handle_events()

    def run(self, checkpoint: Checkpoint, clock: Clock, leave: Callable[[], bool]) -> Checkpoint:
        """Search until a stop rule fires or `leave` says so."""
        self.clock = clock
        self.checkpoint = checkpoint
        self.states = dict(checkpoint.islands)
        self.coordinator.call("restore", checkpoint.coordinator)
        self._ask(fresh=True)
        supervised_at = -inf
        while self.leave_by == inf or self._is_winding_down():
            self._handle_events()
            now = clock.now()
            if now >= supervised_at + TICK_SECONDS:
                supervised_at = now
                self._supervise(now)
            if self.leave_by == inf and (self.stop_reason or leave()):
                self.leave_by = now + GRACE_SECONDS
                for worker in self.workers:
                    worker.remote.interrupt()
            due = now >= self.answered_at + (TICK_SECONDS if self.idle else 5 * TICK_SECONDS)
            if self.asked_at is None and (self.reports or self.losses or (due and self.leave_by == inf)):
                self._ask()
        if self.asked_at is None:
            self._ask(save=True)
            while self.asked_at is not None and clock.now() < self.asked_at + GRACE_SECONDS / 2:
                self._handle_events()
        return self.checkpoint._replace(stop_reason=self.stop_reason)

    def close(self) -> None:
        for remote in (self.coordinator, *(worker.remote for worker in self.workers)):
            remote.kill()

    def _is_winding_down(self) -> bool:
        now = self.clock.now()
        if self.asked_at is not None:
            return now < self.leave_by + GRACE_SECONDS / 2
        return now < self.leave_by and any(worker.assignment for worker in self.workers)

    def _when_done(self, future: Future[Any], handler: Callable[[Future[Any]], None]) -> None:
        future.add_done_callback(lambda done: self.events.put(partial(handler, done)))

    def _handle_events(self) -> None:
        with suppress(Empty):
            self.events.get(timeout=TICK_SECONDS / 2)()
        for _ in range(self.events.qsize()):
            self.events.get()()

    def _supervise(self, now: float) -> None:
        if hung := [
            worker
            for worker in self.workers
            if worker.assignment and now > worker.since + self.patience * worker.assignment.epochs
        ]:
            for worker in hung:
                self._lose(worker, f"no answer for {self.patience:.0f} s")
            self.patience *= 2  # It may only have been slow.
        allowed = self.least_patience * (4 if self.restoring else 1)
        if self.asked_at is not None and now > self.asked_at + allowed:
            self._replace_coordinator("no answer")
        if self.leave_by == inf:
            self._start_workers()

    # Workers

    def _start_workers(self) -> None:
        if time.monotonic() < self.spawn_at:
            return
        for _ in range(self.backend.capacity() - len(self.workers)):
            worker = WorkerHandle(self.backend.spawn(Worker, cores=1))
            self.workers.add(worker)
            self._when_done(worker.remote.ready, partial(self._on_ready, worker))

    def _on_ready(self, worker: WorkerHandle, future: Future[Any]) -> None:
        if (error := future.exception()) is None:
            worker.ready = True
            self.failed_starts = 0
            self.answered_at = -inf  # So that the coordinator is asked for work at once.
            self.working += 1
            self.idle.append(worker)
            return
        self._lose(worker, "")
        self.failed_starts += 1
        cause = getattr(error, "cause", error)
        if not self.working and (isinstance(cause, RunError) or self.failed_starts > MAX_FAILED_STARTS):
            raise RunError(f"An island could not start: {cause}") from error
        if self.failed_starts > 1:  # Perhaps a node has joined that lacks something. The others go on.
            self.spawn_at = time.monotonic() + min(600, 2 ** (self.failed_starts - 2) * self.working)
            self._announce("warning", f"An island could not start: {_first_line(cause)}")

    def _dispatch(self, assignments: list[Assignment]) -> None:
        """Send each island to the worker where it lives, if that is free."""
        free = dict.fromkeys(self.idle)
        displaced = []
        for assignment in assignments:
            home = self.last_worker.get(assignment.island)
            if home is not None and home in free and home.island == assignment.island:
                del free[home]
                self._submit(home, assignment)
            else:
                displaced.append(assignment)
        self.idle = sorted(free, key=lambda worker: worker.island is None)
        for assignment in displaced:
            self._submit(self.idle.pop(), assignment)

    def _submit(self, worker: WorkerHandle, assignment: Assignment) -> None:
        island, now = assignment.island, self.clock.now()
        load = worker.island != island or self.last_worker.get(island) is not worker
        # A small run saves every epoch. A large one saves less often, to spare the network.
        stale = now >= self.saved_at.get(island, -inf) + min(5.0, 0.01 * len(self.workers))
        save = stale or load or self.plan.replayable or len(self.last_worker) > self.working
        worker.island = island
        worker.assignment = assignment
        worker.since = now
        self.last_worker[island] = worker
        worker.greeting = worker.remote.call("greet") if island in self.lost else None
        future = worker.remote.call("run", assignment, load, self.states.get(island) if load else None, save)
        self._when_done(future, partial(self._on_outcome, worker))

    def _on_outcome(self, worker: WorkerHandle, future: Future[Outcome]) -> None:
        assignment = worker.assignment
        if worker not in self.workers or assignment is None:
            return  # It was given up for lost, and its epoch has been handed out again.
        if error := future.exception():
            return self._lose(worker, _first_line(error))
        reports, state, trace = future.result()
        worker.assignment = None
        self.lost.discard(assignment.island)
        if not reports:
            worker.island = None
            self.losses.append(Loss(assignment.island, trace))
            return self.idle.append(worker)
        if state is not None:
            self.states[assignment.island], self.saved_at[assignment.island] = state, worker.since
        self.patience = max(self.least_patience, 10 * reports[-1].busy, 0.99 * self.patience)
        if self.restoring and not self.plan.replayable and self.clock.now() < min(self.leave_by, self.plan.deadline):
            self.reports += [report._replace(carried_on=True) for report in reports]
            return self._submit(worker, assignment.following(assignment.epochs))
        self.reports += reports
        self.idle.append(worker)

    def _lose(self, worker: WorkerHandle, detail: str) -> None:
        self.workers.discard(worker)
        self.working -= worker.ready
        worker.remote.kill()
        if worker.assignment:
            self.losses.append(Loss(worker.assignment.island, detail, worker.has_begun))
            self.lost.add(worker.assignment.island)

    # The coordinator

    def _ask(self, fresh: bool = False, save: bool = False) -> None:
        now, idle = self.clock.now(), len(self.idle) if self.leave_by == inf else 0
        # Writing checkpoints is to take a small share of the time, however large they are.
        interval = max(CHECKPOINT_SECONDS, sum(map(len, self.checkpoint.islands.values())) / 4e6)
        save = save or fresh or now >= self.checkpoint.seconds + interval
        self.journal.append(Batch(now, self.reports, self.losses, idle, len(self.workers), fresh, save))
        self.reports, self.losses = [], []
        self.states_asked = dict(self.states) if save else {}
        self._send(self.journal[-1:])

    def _send(self, batches: list[Batch]) -> None:
        self.asked_at = self.clock.now()
        self._when_done(self.coordinator.call("exchange", batches), partial(self._on_reply, self.coordinator))

    def _on_reply(self, coordinator: Remote, future: Future[Reply]) -> None:
        if coordinator is not self.coordinator:
            return
        if error := future.exception():
            return self._replace_coordinator(_first_line(error))
        reply, batch = future.result(), self.journal[-1]
        self.asked_at, self.answered_at = None, batch.now
        self.stop_reason = self.stop_reason or reply.stop_reason
        if self.leave_by == inf:
            self._dispatch(reply.assignments)
        if self.restoring:
            self.restoring, self.coordinator_failures = False, 0
            self._announce("recovery", "coordinator")
        self.publish(reply.news)
        if reply.state is not None:
            self.checkpoint, self.journal = Checkpoint(batch.now, reply.state, self.states_asked), []
            self.publish(self.checkpoint)

    def _replace_coordinator(self, detail: str) -> None:
        """Start a new coordinator, and bring it to the lost one's state from the checkpoint and the journal.

        The islands carry on meanwhile.
        """
        self.coordinator_failures += 1
        if self.coordinator_failures > MAX_FAILED_STARTS:
            raise RunError(f"The coordinator failed again and again: {detail}")
        self._announce("loss", f"coordinator was lost: {detail}")
        self.coordinator.kill()
        self.coordinator, self.restoring = self.backend.spawn(Coordinator, cores=0), True
        self.coordinator.call("restore", self.checkpoint.coordinator)
        self._send(self.journal)

    def _announce(self, kind: str, detail: str) -> None:
        now = self.clock.now()
        self.publish(News(now, events=[Event(now, kind, None, detail)]))


def _first_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
