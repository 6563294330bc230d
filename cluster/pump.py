"""The event loop that carries reports to the coordinator and orders to the hosts, and replaces whatever dies."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from queue import Empty, SimpleQueue
from typing import Any

from cluster.coordinator import Coordinator
from cluster.fleet import Fleet, Remote
from cluster.host import Host, Outcome
from cluster.messages import Batch, Checkpoint, Event, Loss, News, Order, Reply, Report
from cluster.pacing import Clock
from cluster.plan import Plan
from problems.errors import RunError

TICK_SECONDS = 0.1
CHECKPOINT_SECONDS = 3.0
GRACE_SECONDS = 1.5  # What running epochs get to finish once the run stops.
HUNG_SECONDS = 8.0  # The least silence after which a host or the coordinator is given up.
MAX_FALSE_STARTS = 5

Publish = Callable[[News | Checkpoint], None]


@dataclass(eq=False)
class Berth:
    """A host, and what it is doing."""

    remote: Remote
    ready: bool = False
    resident: int | None = None
    order: Order | None = None
    since: float = 0.0


class Pump:
    """Runs a plan on a fleet, from a checkpoint to a checkpoint. All its state is touched by one thread."""

    def __init__(self, plan: Plan, fleet: Fleet, publish: Publish) -> None:
        self.plan, self.fleet, self.publish = plan, fleet, publish
        self.clock = Clock()
        self.events: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self.berths: set[Berth] = set()
        self.idle: list[Berth] = []
        self.working = 0  # Berths that are ready.
        self.homes: dict[int, Berth] = {}  # Where each island last ran.
        self.states: dict[int, bytes] = {}
        self.saved_at: dict[int, float] = {}
        self.reports: list[Report] = []
        self.losses: list[Loss] = []
        self.patience = HUNG_SECONDS
        self.false_starts = self.coordinator_failures = 0
        self.hire_at = 0.0
        self.coordinator = fleet.spawn(Coordinator, cores=0)
        self.checkpoint = Checkpoint(0.0, None, {})
        self.states_asked: dict[int, bytes] = {}  # The islands as they were when the last batch was sent.
        self.journal: list[Batch] = []  # What the coordinator has heard since the checkpoint.
        self.asked_at: float | None = None  # When the batch that it owes an answer to was sent.
        self.answered_at = -inf
        self.restoring = False
        self.stop_reason: str | None = None
        self.leave_by = inf

    def assemble(self, give_up: Callable[[], bool] = bool) -> None:
        """Wait until there are hosts to begin with."""
        while not give_up() and not (self.idle and self.coordinator.ready.done()):
            if self.clock.now() > self.fleet.start_seconds:
                raise RunError(
                    f"No island has started in {self.fleet.start_seconds:.0f} s. Are the cores taken by others?"
                )
            self._hire()
            self._handle_events()

    def run(self, checkpoint: Checkpoint, clock: Clock, leave: Callable[[], bool]) -> Checkpoint:
        """Search until a stop rule fires or `leave` says so."""
        self.clock, self.checkpoint, self.states = clock, checkpoint, dict(checkpoint.islands)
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
                for berth in self.berths:
                    berth.remote.interrupt()
            due = now >= self.answered_at + (TICK_SECONDS if self.idle else 5 * TICK_SECONDS)
            if self.asked_at is None and (self.reports or self.losses or (due and self.leave_by == inf)):
                self._ask()
        if self.asked_at is None:
            self._ask(save=True)
            while self.asked_at is not None and clock.now() < self.asked_at + GRACE_SECONDS / 2:
                self._handle_events()
        return self.checkpoint._replace(stop_reason=self.stop_reason)

    def close(self) -> None:
        for remote in (self.coordinator, *(berth.remote for berth in self.berths)):
            remote.kill()

    def _is_winding_down(self) -> bool:
        now = self.clock.now()
        if self.asked_at is not None:
            return now < self.leave_by + GRACE_SECONDS / 2
        return now < self.leave_by and any(berth.order for berth in self.berths)

    def _when_done(self, future: Future[Any], handler: Callable[[Future[Any]], None]) -> None:
        future.add_done_callback(lambda done: self.events.put(partial(handler, done)))

    def _handle_events(self) -> None:
        with suppress(Empty):
            self.events.get(timeout=TICK_SECONDS / 2)()
        for _ in range(self.events.qsize()):
            self.events.get()()

    def _supervise(self, now: float) -> None:
        if hung := [
            berth for berth in self.berths if berth.order and now > berth.since + self.patience * berth.order.shift
        ]:
            for berth in hung:
                self._lose(berth, f"no answer for {self.patience:.0f} s")
            self.patience *= 2  # It may only have been slow.
        if self.asked_at is not None and now > self.asked_at + HUNG_SECONDS * (1 + 3 * self.restoring):
            self._replace_coordinator("no answer")
        if self.leave_by == inf:
            self._hire()

    # Hosts

    def _hire(self) -> None:
        for _ in range(self.fleet.capacity() - len(self.berths) if time.monotonic() >= self.hire_at else 0):
            berth = Berth(self.fleet.spawn(Host, cores=1))
            self.berths.add(berth)
            self._when_done(berth.remote.ready, partial(self._on_ready, berth))

    def _on_ready(self, berth: Berth, future: Future[Any]) -> None:
        if (error := future.exception()) is None:
            berth.ready, self.false_starts, self.answered_at = True, 0, -inf
            self.working += 1
            self.idle.append(berth)
            return
        self._lose(berth, "")
        self.false_starts += 1
        cause = getattr(error, "cause", error)
        if not self.working and (isinstance(cause, RunError) or self.false_starts > MAX_FALSE_STARTS):
            raise RunError(f"An island could not start: {cause}") from error
        if self.false_starts > 1:  # Perhaps a node has joined that lacks something. The others go on.
            self.hire_at = time.monotonic() + min(600, 2 ** (self.false_starts - 2) * self.working)
            self._announce("warning", f"An island could not start: {_first_line(cause)}")

    def _dispatch(self, orders: list[Order]) -> None:
        """Send each island to the host where it lives, if that is free."""
        free = dict.fromkeys(self.idle)
        homeless = []
        for order in orders:
            if (home := self.homes.get(order.island)) in free and home is not None and home.resident == order.island:
                del free[home]
                self._submit(home, order)
            else:
                homeless.append(order)
        self.idle = sorted(free, key=lambda berth: berth.resident is None)
        for order in homeless:
            self._submit(self.idle.pop(), order)

    def _submit(self, berth: Berth, order: Order) -> None:
        island, now = order.island, self.clock.now()
        move_in = berth.resident != island or self.homes.get(island) is not berth
        # A small run saves every epoch. A large one saves less often, to spare the network.
        stale = now >= self.saved_at.get(island, -inf) + min(5.0, 0.01 * len(self.berths))
        save = stale or move_in or self.plan.replayable or len(self.homes) > self.working
        berth.resident, berth.order, berth.since, self.homes[island] = island, order, now, berth
        future = berth.remote.call("run", order, move_in, self.states.get(island) if move_in else None, save)
        self._when_done(future, partial(self._on_outcome, berth))

    def _on_outcome(self, berth: Berth, future: Future[Outcome]) -> None:
        order = berth.order
        if berth not in self.berths or order is None:
            return  # It was given up for lost, and its epoch has been handed out again.
        if error := future.exception():
            return self._lose(berth, _first_line(error))
        (reports, state, trace), berth.order = future.result(), None
        if not reports:
            berth.resident = None
            self.losses.append(Loss(order.island, trace))
            return self.idle.append(berth)
        if state is not None:
            self.states[order.island], self.saved_at[order.island] = state, berth.since
        self.patience = max(HUNG_SECONDS, 10 * reports[-1].busy, 0.99 * self.patience)
        if self.restoring and not self.plan.replayable and self.clock.now() < min(self.leave_by, self.plan.deadline):
            self.reports += [report._replace(carried_on=True) for report in reports]
            return self._submit(berth, order.following(order.shift))
        self.reports += reports
        self.idle.append(berth)

    def _lose(self, berth: Berth, detail: str) -> None:
        self.berths.discard(berth)
        self.working -= berth.ready
        berth.remote.kill()
        if berth.order:
            self.losses.append(Loss(berth.order.island, detail))

    # The coordinator

    def _ask(self, fresh: bool = False, save: bool = False) -> None:
        now, idle = self.clock.now(), len(self.idle) if self.leave_by == inf else 0
        # Writing checkpoints is to take a small share of the time, however large they are.
        interval = max(CHECKPOINT_SECONDS, sum(map(len, self.checkpoint.islands.values())) / 4e6)
        save = save or fresh or now >= self.checkpoint.seconds + interval
        self.journal.append(Batch(now, self.reports, self.losses, idle, len(self.berths), fresh, save))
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
        self.asked_at, self.answered_at, self.stop_reason = None, batch.now, self.stop_reason or reply.stop_reason
        if self.leave_by == inf:
            self._dispatch(reply.orders)
        if self.restoring:
            self.restoring, self.coordinator_failures = False, 0
            self._announce("recovery", "coordinator")
        self.publish(reply.news)
        if reply.state is not None:
            self.checkpoint, self.journal = Checkpoint(batch.now, reply.state, self.states_asked), []
            self.publish(self.checkpoint)

    def _replace_coordinator(self, detail: str) -> None:
        """A new one reaches the same state from the checkpoint and the journal. The islands carry on meanwhile."""
        self.coordinator_failures += 1
        if self.coordinator_failures > MAX_FALSE_STARTS:
            raise RunError(f"The coordinator failed again and again: {detail}")
        self._announce("loss", f"coordinator was lost: {detail}")
        self.coordinator.kill()
        self.coordinator, self.restoring = self.fleet.spawn(Coordinator, cores=0), True
        self.coordinator.call("restore", self.checkpoint.coordinator)
        self._send(self.journal)

    def _announce(self, kind: str, detail: str) -> None:
        now = self.clock.now()
        self.publish(News(now, events=[Event(now, kind, None, detail)]))


def _first_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
