"""The coordinator: routes migrants, keeps the best, hands out epochs and applies the stop rules.

It reads no clock and draws no random number, so the same batches always bring it to the same state.
"""

import os
import socket
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil, inf

from cluster.messages import Batch, Best, Event, Loss, News, Order, Reply, Report
from cluster.pacing import cycle
from cluster.plan import Plan
from cluster.wire import pack_state, unpack_state
from islands.island import EPOCH_SECONDS, Task
from islands.portfolio import Portfolio
from islands.topology import destination
from problems.problem import Cost

FIRST_EPOCH_SECONDS = 0.1  # Short, so that there is an answer at once.
CALLS_PER_EPOCH = 128  # The most that all hosts together make in the time of one epoch.
INBOX = 4  # Parcels that may wait for an island. Older ones give way.
MAX_FAILURES = 3  # In a row, before an island is retired.


@dataclass
class Seat:
    """What the coordinator knows of one island."""

    epoch: int = 0  # The next to run.
    algorithm: str = ""
    inbox: list[tuple[int, int, bytes]] = field(default_factory=list)  # Epoch, source and parcel.
    order: Order | None = None  # Given, and not yet reported on.
    to_beat: Cost | None = None  # The run's best when its last order was given.
    earned: bool | None = None  # Whether that epoch did better, if it has ended.
    parcels_sent: int = 0
    heard_at: float = 0.0
    failures: int = 0
    finished: bool = False


@dataclass
class State:
    seats: list[Seat] = field(default_factory=list)
    waiting: list[int] = field(default_factory=list)  # Islands in line for a core.
    portfolio: Portfolio | None = None  # None if the islands are pinned.
    best: Best | None = None
    bound: float | None = None
    origin: float = 0.0  # The second at which progress was 0.
    quiet_since: float = 0.0
    spent: bool = False  # The time ran out, so further time starts a new cycle.


RECORDS = State, Seat, Order, Task, Best, Portfolio


class Coordinator:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.state, self.news = plan, State(), News(0.0)
        self.introduced = False

    def restore(self, state: bytes | None) -> None:
        self.state = State() if state is None else unpack_state(state, RECORDS)

    def exchange(self, batches: Sequence[Batch]) -> Reply:
        """Answer the last batch. Earlier ones are those that a predecessor answered since the state was saved."""
        reply = [self._answer(batch) for batch in batches][-1]
        if not self.introduced:
            self.introduced = True
            self._log("coordinator", None, f"on {socket.gethostname()}, pid {os.getpid()}")
        return reply

    def _answer(self, batch: Batch) -> Reply:
        state, self.news = self.state, News(batch.now)
        if batch.fresh:
            self._take_over(batch.now)
        self._add_seats(batch.cores)
        for report in batch.reports:
            self._hear(report)
        for loss in batch.losses:
            self._mourn(loss)
        reason = self._stop_reason(batch.now)
        state.spent = reason == "time"
        if not reason and self._between_rounds():
            for island, seat in enumerate(state.seats):
                if self._is_active(seat):
                    seat.order = self._compose(island, batch)
                    state.waiting.append(island)
        if reason and self._owes_first_epochs(batch):
            reason, ready = None, [island for island in state.waiting if not self._has_run(state.seats[island])]
        else:
            ready = [] if reason else state.waiting
        orders = [self._issue(island, batch) for island in ready[: batch.idle]]
        self.news.bound = state.bound
        return Reply(orders, self.news, reason, pack_state(state, RECORDS) if batch.save else None)

    def _take_over(self, now: float) -> None:
        """Put every island back in line, after a change of backend or a resume."""
        state = self.state
        if state.spent or not state.seats:
            state.origin = now
        if not any(map(self._has_run, state.seats)):
            state.quiet_since = now
        for seat in state.seats:
            seat.failures = 0
        state.waiting = [
            island
            for island, seat in enumerate(state.seats)
            if seat.order or not (self.plan.replayable or seat.finished)
        ]
        if (start := self.plan.start) and start.beats(state.best, False):
            state.best = start
            for seat in state.seats:
                seat.inbox.append((seat.epoch, start.island, start.parcel))
        if state.best is not None:
            self.news.improvements.append(state.best)

    def _add_seats(self, cores: int) -> None:
        """Seat the pinned islands, or one for each core. Outside replays, cores that come later get one too."""
        state, pinned = self.state, self.plan.settings.islands
        if state.seats and (pinned or self.plan.replayable):
            return
        for island in range(len(state.seats), len(pinned) if pinned else cores):
            state.seats.append(Seat(inbox=[(0, state.best.island, state.best.parcel)] if state.best else []))
            if not self.plan.replayable:
                state.waiting.append(island)

    def _hear(self, report: Report) -> None:
        state, seat = self.state, self.state.seats[report.island]
        if seat.failures:
            self._log("recovery", report.island, f"searching again on {report.node}, pid {report.pid}")
        seat.epoch, seat.failures, seat.finished = report.epoch + 1, 0, report.finished
        seat.heard_at = self.news.seconds
        earned = report.discovery and report.cost and (not seat.to_beat or report.cost < seat.to_beat)
        seat.earned = bool(seat.earned or earned)
        if not report.carried_on:
            seat.order = None
            if not (self.plan.replayable or seat.finished):
                state.waiting.append(report.island)
        if report.bound is not None:
            state.bound = report.bound if state.bound is None else max(state.bound, report.bound)
        if report.discovery and report.cost:
            seconds = max(self.news.seconds - report.discovered_ago, state.best.seconds if state.best else 0.0)
            self._consider(Best(report.cost, report.epoch, report.island, report.algorithm, seconds, report.discovery))
        if report.parcel:
            self._route(report.island, report.epoch, report.parcel)
        self.news.reports.append(report._replace(discovery=None, parcel=None))

    def _consider(self, found: Best) -> None:
        if found.beats(self.state.best, self.plan.replayable):
            self.state.best, self.state.quiet_since = found, found.seconds
            self.news.improvements.append(found)

    def _route(self, source: int, epoch: int, parcel: bytes) -> None:
        """Deliver to a neighbour, or past it to its own if it has stopped searching."""
        seats, target, turn = self.state.seats, source, self.state.seats[source].parcels_sent
        seats[source].parcels_sent += 1
        for _ in seats:
            following = destination(self.plan.settings.topology, target, len(seats), turn)
            if following is None or following == source:
                return
            target = following
            if self.plan.replayable or self._is_active(seats[target]):
                seats[target].inbox = sorted([*seats[target].inbox, (epoch, source, parcel)])[-INBOX:]
                return

    def _mourn(self, loss: Loss) -> None:
        seat = self.state.seats[loss.island]
        seat.failures += 1
        self._log("loss", loss.island, loss.detail)
        if self._is_active(seat):
            self.state.waiting.insert(0, loss.island)
        else:
            self._log("retirement", loss.island, loss.detail)

    def _is_active(self, seat: Seat) -> bool:
        return seat.failures < MAX_FAILURES and not seat.finished

    def _has_run(self, seat: Seat) -> bool:
        """Since the run was started or resumed. Every island gets one epoch, however short the time."""
        return seat.heard_at > self.plan.began

    def _owes_first_epochs(self, batch: Batch) -> bool:
        """Not if every host has been lost, since the run would then wait for ever."""
        active = [seat for seat in self.state.seats if self._is_active(seat)]
        has_hosts = batch.idle > 0 or len(self.state.waiting) < len(active)
        return has_hosts and not self.plan.replayable and not all(map(self._has_run, active))

    def _between_rounds(self) -> bool:
        return self.plan.replayable and not any(seat.order and self._is_active(seat) for seat in self.state.seats)

    def _stop_reason(self, now: float) -> str | None:
        state, plan, best = self.state, self.plan, self.state.best
        active = [seat for seat in state.seats if self._is_active(seat)]
        if best is not None and best.cost[0] == 0 and (self._between_rounds() or not plan.replayable):
            if state.bound is not None and best.cost[-1] <= state.bound:
                return "optimal"
            if best.cost[-1] <= plan.target:
                return "target"
        if state.seats and not active:
            return "finished" if any(seat.finished for seat in state.seats) else "failed"
        if active and self._between_rounds() and min(seat.epoch for seat in active) >= (plan.settings.epochs or 0):
            return "epochs"
        if now >= plan.deadline and any(map(self._has_run, state.seats)):
            return "time"
        if now - state.quiet_since >= plan.patience and any(map(self._has_run, state.seats)):
            return "stall" if plan.settings.has_stop_rule else "converged"
        return None

    def _issue(self, island: int, batch: Batch) -> Order:
        seat = self.state.seats[island]
        self.state.waiting.remove(island)
        if seat.order is None or not self.plan.replayable:
            seat.order = self._compose(island, batch)
        return seat.order

    def _compose(self, island: int, batch: Batch) -> Order:
        state, plan, seat = self.state, self.plan, self.state.seats[island]
        algorithm = plan.settings.islands[island] if plan.settings.islands else self._allot(island)
        shift = self._shift(seat, batch)
        sends = (
            plan.settings.topology != "none"
            and len(state.seats) > 1
            and (seat.epoch + shift) % plan.migration.interval < shift
        )
        goal = max(plan.target, -inf if state.bound is None else state.bound)
        task = Task(algorithm, *self._timing(seat, batch), goal, plan.migration.size * sends)
        parcels = tuple(parcel for _, _, parcel in seat.inbox)
        seat.algorithm, seat.inbox = algorithm, []
        return Order(island, seat.epoch, task, parcels, shift)

    def _allot(self, island: int) -> str:
        """Let the portfolio choose. It learns here, not as reports arrive, so that a replay keeps to island order."""
        state, seat = self.state, self.state.seats[island]
        portfolio = state.portfolio = state.portfolio or Portfolio.of(list(self.plan.recipes))
        if seat.algorithm:
            portfolio.release(seat.algorithm, seat.earned)
        algorithm = portfolio.assign()
        if seat.algorithm and algorithm != seat.algorithm:
            self._log("switch", island, f"{seat.algorithm} to {algorithm}")
        seat.to_beat, seat.earned = state.best and state.best.cost, None
        return algorithm

    def _shift(self, seat: Seat, batch: Batch) -> int:
        """A Ray call costs the driver up to a millisecond, so in a large run each carries several epochs."""
        if self.plan.replayable or not self._has_run(seat):
            return 1
        return max(1, int(min(ceil(batch.cores / CALLS_PER_EPOCH), (self.plan.deadline - batch.now) / EPOCH_SECONDS)))

    def _timing(self, seat: Seat, batch: Batch) -> tuple[float | None, float, float, float]:
        """Return an epoch's seconds, progress, stride and horizon."""
        if epochs := self.plan.settings.epochs:
            return None, seat.epoch / epochs, 1 / epochs, epochs * EPOCH_SECONDS
        start, length = cycle(batch.now, self.state.origin, self.plan.deadline)
        seconds = min(
            EPOCH_SECONDS if self._has_run(seat) else FIRST_EPOCH_SECONDS, max(0.0, self.plan.deadline - batch.now)
        )
        share = min(1.0, batch.cores / len(self.state.seats))
        return seconds, min(1.0, (batch.now - start) / length), seconds / length, length * share

    def _log(self, kind: str, island: int | None, detail: str) -> None:
        self.news.events.append(Event(self.news.seconds, kind, island, detail))
