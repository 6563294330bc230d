"""Turns a run's news into log rows: each once, and fewer of them as the run grows old."""

from math import ceil
from pathlib import Path

from cluster.run.messages import Best, Report
from cluster.run.plan import Plan
from cluster.run.wire import unpack_migrants
from cluster.storage.logs import Logs
from islands.searches.ledger import Earning
from problems.problem import Cost, objective_of, violation_of

EVERYTHING_UNTIL = 1000.0  # Seconds. After that, an island's rows lie at least the run's age / SAMPLING apart.
SAMPLING = 2000
MOST_ARRIVALS = 12  # Migrants of one epoch. Of more than that, an even sample is logged.
SOLUTION_BYTES = 50e6  # What logged solutions may take at first,
SOLUTION_BYTES_PER_SECOND = 300.0  # and how that allowance grows.


class RunLog:
    def __init__(self, plan: Plan, run: Path) -> None:
        self.plan = plan
        self.logs = Logs(run)
        self.logged_at: dict[int | None, float] = {}  # By island, and None for improvements.
        self.unlogged: dict[int, tuple[int, float]] = {}  # The work and the busy seconds of epochs passed over.
        self.unlogged_earnings: dict[int, dict[str, Earning]] = {}  # By island and search.
        self.latest: Best | None = None  # If it was passed over, or logged without its solution.
        self.solution_bytes = self.logs.improvements.bytes_on_disk()
        # A run that was killed goes back to its checkpoint, and so comes to epochs that the log already has.
        self.last_epoch: dict[int, int] = {}
        self.offset: dict[int, int] = {}
        for part in self.logs.epochs.parts(["island", "epoch"]) if plan.began else ():
            last = part.group_by("island").aggregate([("epoch", "max")])
            self.last_epoch |= zip(last["island"].to_pylist(), last["epoch_max"].to_pylist(), strict=True)

    def objective(self, cost: Cost | None) -> float | None:
        return self.plan.problem.in_user_units(objective_of(cost)) if cost and not violation_of(cost) else None

    def epoch(self, now: float, report: Report) -> int:
        """Log an epoch and its arrivals. Return its number: a replay repeats old ones, any other run counts on."""
        island, logged = report.island, self.last_epoch.get(report.island, -1)
        if self.plan.replayable and report.epoch <= logged:
            return report.epoch
        epoch = report.epoch + self.offset.setdefault(island, max(0, logged + 1 - report.epoch))
        work, busy = self.unlogged.pop(island, (0, 0.0))
        work, busy = work + report.work, busy + report.busy
        earnings = self.unlogged_earnings.setdefault(island, {})
        for earning in report.earnings:
            earnings[earning.search] = earning.added_to(earnings.get(earning.search))
        if not self._is_due(island, now):
            self.unlogged[island] = work, busy
            return epoch
        self.logs.epochs.append(
            now, island, report.algorithm, epoch, self.objective(report.cost), work, busy, report.node, report.pid
        )
        if report.diversity is not None:
            self.logs.diversity.append(now, island, report.diversity)
        for search, its_work, gain, cost in self.unlogged_earnings.pop(island).values():
            gain = self.plan.problem.in_user_units(gain)
            self.logs.searches.append(now, island, search, its_work, gain, self.objective(cost))
        stride = max(1, ceil(len(report.arrivals) / MOST_ARRIVALS))
        for source, cost, accepted in report.arrivals[epoch % stride :: stride]:
            self.logs.migrations.append(now, source, island, self.objective(cost), accepted)
        return epoch

    def improvement(self, best: Best, last: bool = False) -> None:
        allowance = SOLUTION_BYTES + SOLUTION_BYTES_PER_SECOND * best.seconds
        whole = last or self.solution_bytes + len(best.packed) <= allowance
        self.latest = best
        if last or self._is_due(None, best.seconds):
            vector = unpack_migrants(best.packed)[0].solution.vector if whole else None
            self.logs.improvements.append(best.seconds, best.island, best.algorithm, self.objective(best.cost), vector)
            if whole:
                self.solution_bytes, self.latest = self.solution_bytes + len(best.packed), None

    def close(self) -> None:
        """The final best is always there, with its solution."""
        if self.latest is not None:
            self.improvement(self.latest, last=True)

    def _is_due(self, key: int | None, now: float) -> bool:
        if now > EVERYTHING_UNTIL and now < self.logged_at.get(key, 0.0) + now / SAMPLING:
            return False
        self.logged_at[key] = now
        return True
