"""Turns a run's news into its files. Nothing is shown to the user before it is on disk."""

import time
from dataclasses import asdict, dataclass, replace

from cluster.files import write_atomically
from cluster.logbook import Logbook
from cluster.messages import Best, News
from cluster.plan import Plan
from cluster.result import Result, gap
from cluster.run_folder import RunFolder
from cluster.wire import unpack_migrants
from problems.errors import RunError
from problems.problem import Answer, Cost

FLUSH_SECONDS = 2.0
SAVE_SECONDS = 0.2  # The least time between two writings of the best,
SAVE_SHARE = 0.02  # which also take at most this share of the time.


@dataclass(frozen=True)
class IslandProgress:
    """An island after its latest epoch. `rate` is its work per second: for a job shop, tabu moves."""

    island: int
    algorithm: str
    epoch: int
    objective: float | None
    rate: float
    node: str
    pid: int


@dataclass(frozen=True)
class Progress:
    """A run under way.

    Attributes
    ----------
    seconds, time_limit
        On the run's clock. The limit is infinite if there is none.
    objective
        The best so far, already checked and saved. None until there is one.
    stage
        ``compiling``, ``starting``, then the backend: ``threads`` or ``ray``.
    """

    seconds: float
    time_limit: float
    objective: float | None = None
    lower_bound: float | None = None
    stage: str = "starting"
    islands: tuple[IslandProgress, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far the objective lies above the lower bound, as a share of the bound."""
        return gap(self.objective, self.lower_bound)


class Recorder:
    def __init__(self, plan: Plan, folder: RunFolder) -> None:
        self.plan, self.folder = plan, folder
        self.logbook = Logbook(folder.path)
        self.progress = Progress(plan.began, plan.time_limit)
        self.islands: dict[int, IslandProgress] = {}
        self.best: Best | None = None
        self.bound: float | None = None
        self.checked: tuple[Best | None, Answer] = None, Answer()
        self.written: Best | None = None
        self.next_save = self.next_flush = 0.0

    def record(self, news: News) -> None:
        book, now = self.logbook, news.seconds
        self.bound = self.bound if news.bound is None else news.bound
        for found in news.improvements:
            self.best = found
            vector = unpack_migrants(found.parcel)[0].solution.vector
            book.improvements.append(found.seconds, found.island, found.algorithm, self._objective(found.cost), vector)
        for r in news.reports:
            objective, rate = self._objective(r.cost), r.work / max(r.busy, 1e-6)
            book.epochs.append(now, r.island, r.algorithm, r.epoch, objective, r.work, r.busy, r.node, r.pid)
            self.islands[r.island] = IslandProgress(r.island, r.algorithm, r.epoch, objective, rate, r.node, r.pid)
            for source, cost, accepted in r.arrivals:
                book.migrations.append(now, source, r.island, self._objective(cost), accepted)
        for event in news.events:
            book.events.append(*event)
            if event.kind == "backend":
                self.progress = replace(self.progress, stage=event.detail)
            if event.kind == "retirement" and event.island is not None:
                self.islands.pop(event.island, None)

    def keep_up(self, now: float) -> None:
        """Write what is due."""
        if self.best is not self.written and now >= self.next_save:
            began = time.monotonic()
            self._save(self.result(now, None))
            self.next_save = now + max(SAVE_SECONDS, (time.monotonic() - began) / SAVE_SHARE)
        islands = tuple(self.islands[island] for island in sorted(self.islands))
        self.progress = replace(self.progress, lower_bound=self._bound(), islands=islands)
        if now >= self.next_flush and self.best is not None:
            self._flush(now)
            self.next_flush = now + FLUSH_SECONDS

    def finish(self, result: Result) -> None:
        self._save(result)
        self.logbook.events.append(result.seconds, "stop", None, result.stop_reason)
        state = "failed" if result.stop_reason == "failed" else "finished"
        self._flush(result.seconds, state=state, stop_reason=result.stop_reason)

    def result(self, now: float, stop_reason: str | None) -> Result:
        """Return the best so far, which must pass the problem's checker."""
        best, bound = self.best, self._bound()
        bare = Result(
            self.plan.problem,
            None,
            bound,
            "unknown",
            stop_reason,
            round(now, 3),
            self.plan.settings.seed,
            self.folder.given,
        )
        if best is None or best.cost[0] > 0:
            if impossibility := self.plan.impossibility:
                return replace(bare, status="infeasible", reason=impossibility)
            return replace(bare, reason="no feasible solution was found")
        answer = self._check(best)
        return replace(
            bare,
            objective=answer.objective,
            status="optimal" if self.bound is not None and best.cost[-1] <= self.bound else "feasible",
            algorithm=best.algorithm,
            island=best.island if best.island >= 0 else None,
            found_at=round(best.seconds, 3),
            answer=answer,
        )

    def _check(self, best: Best) -> Answer:
        if self.checked[0] is not best:
            problem = self.plan.problem
            try:
                answer = problem.answer(unpack_migrants(best.parcel)[0].solution.vector)
                violations = problem.check(answer).violations
            except (IndexError, ValueError) as error:
                violations = [f"its vector is malformed ({error})"]
            claimed = problem.in_user_units(best.cost[-1])
            if not violations and not problem.agree(claimed, answer.objective or 0):
                violations = [f"its {problem.objective_name} is {answer.objective}, not {claimed}"]
            if violations:
                self.best = self.checked[0]
                raise RunError(f"{best.algorithm} returned a solution that fails the check: {violations[0]}.")
            self.checked = best, answer
        return self.checked[1]

    def _save(self, result: Result) -> None:
        write_atomically(self.folder.path / "best.json", result.to_json().encode())
        if self.best is not self.written and result.objective is not None:
            for name, content in self.plan.problem.files(result.answer).items():
                write_atomically(self.folder.path / name, content)
        self.written, self.progress = self.best, replace(self.progress, objective=result.objective)

    def _flush(self, now: float, **entries: object) -> None:
        self.logbook.flush()
        self.folder.update(
            seconds=round(now, 3),
            objective=self.progress.objective,
            lower_bound=self._bound(),
            backend=self.progress.stage,
            islands=[asdict(self.islands[island]) for island in sorted(self.islands)],
            **entries,
        )

    def _objective(self, cost: Cost | None) -> float | None:
        return self.plan.problem.in_user_units(cost[-1]) if cost and cost[0] == 0 else None

    def _bound(self) -> float | None:
        return None if self.bound is None else self.plan.problem.in_user_units(self.bound)
