"""The coordinator: routes migrants, keeps the best, hands out epochs and applies the stop rules.

It reads no clock and draws no random number, so the same batches always bring it to the same state.
"""

import os
import socket
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil, inf

from cluster.run.messages import Assignment, Batch, Best, Event, Loss, News, Reply, Report
from cluster.run.pacing import cycle
from cluster.run.plan import Plan
from cluster.run.wire import pack_state, unpack_state
from cluster.search.pool import Posting, news_for
from islands.algorithm import EPOCH_SECONDS
from islands.island import Task
from islands.portfolio import Portfolio
from islands.topology import POOL, destination
from problems.problem import Cost

FIRST_EPOCH_SECONDS = 0.1  # Short, so that there is an answer at once.
CALLS_PER_EPOCH = 128  # The most that all workers together make in the time of one epoch.
INBOX = 4  # Groups of migrants that may wait for an island. Older ones give way.
TIE_SECONDS = 5.0  # Without improvement, after which a run that is proved optimal stops breaking ties.
MAX_FAILURES = 3  # In a row, before an island is retired.


@dataclass
class IslandState:
    """What the coordinator knows of one island."""

    epoch: int = 0  # The next to run.
    algorithm: str = ""
    inbox: list[tuple[int, int, bytes]] = field(default_factory=list)  # Epoch, source and migrants.
    assignment: Assignment | None = None  # Given, and not yet reported on.
    to_beat: Cost | None = None  # The run's best when its last assignment was given.
    earned: bool | None = None  # Whether that assignment beat it, if it has ended.
    adopted: list[str] = field(default_factory=list)  # The algorithms whose migrants it accepted meanwhile.
    sendings: int = 0  # Groups of migrants sent so far.
    heard_at: float = 0.0
    warm_since: float | None = None  # When it was last heard of before the annealing that it is still amid.
    failures: int = 0
    finished: bool = False
    posting: Posting | None = None
    unread_from: int = 0  # The `Posting.turn` of the first posting that it has not read.


@dataclass
class CoordinatorState:
    islands: list[IslandState] = field(default_factory=list)
    waiting: list[int] = field(default_factory=list)  # Islands in line for a core.
    portfolio: Portfolio | None = None  # None if the islands are pinned.
    best: Best | None = None
    bound: float | None = None
    origin: float = 0.0  # The second at which progress was 0.
    quiet_since: float = 0.0
    spent: bool = False  # The time ran out, so further time starts a new cycle.
    postings: int = 0  # So far.


RECORDS = CoordinatorState, IslandState, Assignment, Task, Best, Portfolio, Posting


class Coordinator:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.state = CoordinatorState()
        self.news = News(0.0)
        self.introduced = False

    def restore(self, state: bytes | None) -> None:
        self.state = CoordinatorState() if state is None else unpack_state(state, RECORDS)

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
            self._requeue_all(batch.now)
        self._add_islands(batch.cores)
        for report in batch.reports:
            self._on_report(report)
        for loss in batch.losses:
            self._on_loss(loss)
        reason = self._stop_reason(batch.now)
        state.spent = reason == "time"
        if not reason and self._between_rounds():
            for index, island in enumerate(state.islands):
                if self._is_active(island):
                    island.assignment = self._compose(index, batch)
                    state.waiting.append(index)
        if reason and self._owes_first_epochs(batch):
            reason, ready = None, [index for index in state.waiting if not self._has_run(state.islands[index])]
        else:
            ready = [] if reason else state.waiting
        assignments = [self._issue(index, batch) for index in ready[: batch.idle]]
        self.news.bound = state.bound
        return Reply(assignments, self.news, reason, pack_state(state, RECORDS) if batch.save else None)

    def _requeue_all(self, now: float) -> None:
        """Put every island back in line, after a change of backend or a resume."""
        state = self.state
        if state.spent or not state.islands:
            state.origin = now
        if not any(map(self._has_run, state.islands)):
            state.quiet_since = now
        for island in state.islands:
            island.failures = 0
        state.waiting = [
            index
            for index, island in enumerate(state.islands)
            if island.assignment or not (self.plan.replayable or island.finished)
        ]
        if (start := self.plan.start) and start.beats(state.best, False):
            state.best = start
            for island in state.islands:
                island.inbox.append((island.epoch, start.island, start.packed))
        if state.best is not None:
            self.news.improvements.append(state.best)

    def _add_islands(self, cores: int) -> None:
        """Add the pinned islands, or one for each core. Outside replays, cores that come later get one too."""
        state, pinned = self.state, self.plan.settings.islands
        if state.islands and (pinned or self.plan.replayable):
            return
        for index in range(len(state.islands), len(pinned) if pinned else cores):
            state.islands.append(IslandState(inbox=[(0, state.best.island, state.best.packed)] if state.best else []))
            if not self.plan.replayable:
                state.waiting.append(index)

    def _on_report(self, report: Report) -> None:
        state, island = self.state, self.state.islands[report.island]
        if island.failures:
            self._log("recovery", report.island, f"searching again on {report.node}, pid {report.pid}")
        island.epoch = report.epoch + 1
        island.failures = 0
        island.finished = report.finished
        if not state.portfolio or report.algorithm == state.portfolio.favourite:
            since = island.heard_at if island.warm_since is None else island.warm_since
            island.warm_since = since if report.is_annealing else None
        island.heard_at = self.news.seconds
        island.earned = bool(island.earned) or _sets_record(report, island.to_beat)
        if state.portfolio and report.algorithm == state.portfolio.favourite:
            island.adopted += report.adopted
        if not report.carried_on:
            island.assignment = None
            if not (self.plan.replayable or island.finished):
                state.waiting.append(report.island)
        if report.bound is not None:
            state.bound = report.bound if state.bound is None else max(state.bound, report.bound)
        if report.discovery and report.cost:
            seconds = max(self.news.seconds - report.discovered_ago, state.best.seconds if state.best else 0.0)
            origin = report.epoch, report.island, report.algorithm
            self._consider(Best(report.cost, *origin, seconds, report.discovery, report.search))
        if report.emigrants and self.plan.settings.topology == POOL:
            self._post(report)
        elif report.emigrants:
            self._route(report.island, report.epoch, report.emigrants)
        self.news.reports.append(report._replace(discovery=None, emigrants=None))

    def _consider(self, found: Best) -> None:
        if found.beats(self.state.best, self.plan.replayable):
            self.state.best, self.state.quiet_since = found, found.seconds
            self.news.improvements.append(found)

    def _post(self, report: Report) -> None:
        assert report.emigrants and report.emigrant_cost
        turn = report.epoch if self.plan.replayable else self.state.postings
        self.state.islands[report.island].posting = Posting(report.emigrant_cost, report.island, turn, report.emigrants)
        self.state.postings += 1

    def _route(self, source: int, epoch: int, migrants: bytes) -> None:
        """Deliver to a neighbour, or past it to its own if it has stopped searching."""
        islands = self.state.islands
        target, turn = source, islands[source].sendings
        islands[source].sendings += 1
        for _ in islands:
            following = destination(self.plan.settings.topology, target, len(islands), turn)
            if following is None or following == source:
                return
            target = following
            if self.plan.replayable or self._is_active(islands[target]):
                islands[target].inbox = sorted([*islands[target].inbox, (epoch, source, migrants)])[-INBOX:]
                return

    def _on_loss(self, loss: Loss) -> None:
        island = self.state.islands[loss.island]
        island.failures += loss.begun
        self._log("loss", loss.island, loss.detail)
        if self._is_active(island):
            self.state.waiting.insert(0, loss.island)
        else:
            self._log("retirement", loss.island, loss.detail)

    def _is_active(self, island: IslandState) -> bool:
        return island.failures < MAX_FAILURES and not island.finished

    def _has_run(self, island: IslandState) -> bool:
        """Whether an island has reported since the run was started or resumed."""
        return island.heard_at > self.plan.began

    def _owes_first_epochs(self, batch: Batch) -> bool:
        """Whether the run must go on past its stop rule, since every island gets at least one epoch.

        That is waived once every worker has been lost, or the run would wait for ever.
        """
        active = [island for island in self.state.islands if self._is_active(island)]
        has_workers = batch.idle > 0 or len(self.state.waiting) < len(active)
        return has_workers and not self.plan.replayable and not all(map(self._has_run, active))

    def _between_rounds(self) -> bool:
        return self.plan.replayable and not any(
            island.assignment and self._is_active(island) for island in self.state.islands
        )

    def _stop_reason(self, now: float) -> str | None:
        state, plan, best = self.state, self.plan, self.state.best
        active = [island for island in state.islands if self._is_active(island)]
        if best is not None and best.feasible and (self._between_rounds() or not plan.replayable):
            if state.bound is not None and best.objective <= state.bound and self._ties_are_broken(now):
                return "optimal"
            if best.objective <= plan.target:
                return "target"
        if state.islands and not active:
            return "finished" if any(island.finished for island in state.islands) else "failed"
        if active and self._between_rounds() and min(island.epoch for island in active) >= (plan.settings.epochs or 0):
            return "epochs"
        if now >= plan.deadline and any(map(self._has_run, state.islands)):
            return "time"
        judged_until = min([now, *(island.warm_since for island in active if island.warm_since is not None)])
        if judged_until - state.quiet_since >= plan.patience and any(map(self._has_run, state.islands)):
            return "stall" if plan.settings.has_stop_rule else "converged"
        return None

    def _ties_are_broken(self, now: float) -> bool:
        """Whether a run that is proved optimal may stop.

        Where equal objectives are ranked further, as a plant's are by makespan, the search gets a few more seconds. A
        replay has no clock for that, and runs all its epochs.
        """
        if not self.plan.problem.breaks_ties:
            return True
        patience = min(TIE_SECONDS, self.plan.settling_seconds)
        return not self.plan.replayable and now - self.state.quiet_since >= patience

    def _issue(self, index: int, batch: Batch) -> Assignment:
        island = self.state.islands[index]
        self.state.waiting.remove(index)
        if island.assignment is None or not self.plan.replayable:
            island.assignment = self._compose(index, batch)
        return island.assignment

    def _compose(self, index: int, batch: Batch) -> Assignment:
        state, plan, island = self.state, self.plan, self.state.islands[index]
        algorithm = plan.settings.islands[index] if plan.settings.islands else self._choose_algorithm(index)
        epochs = self._epochs_per_call(island, batch)
        sends = (
            plan.settings.topology != "none"
            and len(state.islands) > 1
            and (island.epoch + epochs) % plan.migration.interval < epochs
        )
        goal = max(plan.target, -inf if state.bound is None else state.bound)
        task = Task(algorithm, *self._timing(island, batch), goal, plan.migration.size, *self._team(index, algorithm))
        if not sends or self._would_leak(task):
            task = task._replace(emigrants=0)
        island.algorithm = algorithm
        return Assignment(index, island.epoch, task, self._immigrants(index), epochs)

    def _would_leak(self, task: Task) -> bool:
        """Whether to withhold the migrants of an algorithm on trial.

        They derive from its island's best, which the favourite does not share yet, so that the islands search apart at
        first.
        """
        portfolio = self.state.portfolio
        if portfolio is None or task.algorithm == portfolio.favourite or self.plan.settings.topology == POOL:
            return False
        return task.progress < getattr(self.plan.recipes[portfolio.favourite].params, "alone", 0.0)

    def _immigrants(self, index: int) -> tuple[bytes, ...]:
        state, island = self.state, self.state.islands[index]
        postings = [other.posting for other in state.islands if other.posting]
        posted = news_for(index, island.unread_from, postings, len(state.islands), island.epoch)
        delivered = [migrants for _, _, migrants in island.inbox]
        island.inbox = []
        island.unread_from = island.epoch if self.plan.replayable else state.postings
        return (*delivered, *posted)

    def _team(self, index: int, algorithm: str) -> tuple[int, int]:
        """Return the number of islands that search as one with this island, and its place among them.

        They are those that run its algorithm. So one that is on trial or retired holds no part of their solution.
        """
        settings = self.plan.settings
        if settings.topology != POOL or not self.plan.migration.size:
            return 1, 0
        labels = settings.islands or [island.algorithm or algorithm for island in self.state.islands]
        mates = [
            other
            for other, island in enumerate(self.state.islands)
            if other == index or (labels[other] == algorithm and self._is_active(island))
        ]
        return len(mates), mates.index(index)

    def _choose_algorithm(self, index: int) -> str:
        """Let the portfolio choose. It learns here, not as reports arrive, so that a replay keeps to island order."""
        state, island = self.state, self.state.islands[index]
        portfolio = state.portfolio = state.portfolio or Portfolio.of(list(self.plan.recipes))
        if island.algorithm:
            portfolio.release(island.algorithm, island.earned)
        for origin in island.adopted:
            portfolio.credit(origin, 1 / max(1, len(state.islands) - 1))
        algorithm = portfolio.assign(may_try=island.warm_since is None)
        if island.algorithm and algorithm != island.algorithm:
            self._log("switch", index, f"{island.algorithm} to {algorithm}")
        island.to_beat = state.best.cost if state.best else None
        island.earned, island.adopted = None, []
        return algorithm

    def _epochs_per_call(self, island: IslandState, batch: Batch) -> int:
        """Return how many epochs one assignment holds.

        A Ray call costs the driver up to a millisecond, so in a run with many cores each call carries several.
        """
        if self.plan.replayable or not self._has_run(island):
            return 1
        return max(1, int(min(ceil(batch.cores / CALLS_PER_EPOCH), (self.plan.deadline - batch.now) / EPOCH_SECONDS)))

    def _timing(self, island: IslandState, batch: Batch) -> tuple[float | None, float, float, float]:
        """Return an epoch's `seconds`, `progress`, `stride` and `horizon`, as `Task` explains them."""
        if epochs := self.plan.settings.epochs:
            return None, island.epoch / epochs, 1 / epochs, epochs * EPOCH_SECONDS
        start, length = cycle(batch.now, self.state.origin, self.plan.deadline)
        seconds = min(
            EPOCH_SECONDS if self._has_run(island) else FIRST_EPOCH_SECONDS, max(0.0, self.plan.deadline - batch.now)
        )
        share = min(1.0, batch.cores / len(self.state.islands))
        return seconds, min(1.0, (batch.now - start) / length), seconds / length, length * share

    def _log(self, kind: str, index: int | None, detail: str) -> None:
        self.news.events.append(Event(self.news.seconds, kind, index, detail))


def _sets_record(report: Report, to_beat: Cost | None) -> bool:
    if report.discovery is None or report.cost is None:
        return False
    return to_beat is None or report.cost < to_beat
