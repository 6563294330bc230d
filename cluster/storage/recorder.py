"""Keeps a run's folder up to date. Nothing is shown to the user before it is on disk."""

import time
from dataclasses import asdict, replace
from math import inf
from queue import SimpleQueue

from cluster.run.messages import Best, Checkpoint, News, Report
from cluster.run.plan import Plan
from cluster.run.progress import IslandProgress, Progress
from cluster.run.result import Result, checked_answer
from cluster.storage.checkpoints import Checkpoints
from cluster.storage.files import parquet_bytes
from cluster.storage.run_folder import RunFolder
from cluster.storage.run_log import RunLog
from cluster.storage.views import Views
from problems.errors import RunError
from problems.problem import Answer

FLUSH_SECONDS = 4.0  # Logs are written with each checkpoint, and after this long without one.
SAVE_SECONDS = 0.2  # The least time between two writings of the best.
SAVE_SHARE = 0.02  # Of the time, that they take at most,
STALE_SECONDS, STALE_SHARE = 2.0, 0.1  # unless the saved best would be older than this, and than this share of the run.
MOST_SAVE_SHARE = 0.2  # That they take even then.
BRIEF_RUN = 10.0  # Seconds. It needs its time for the search, and its end is never far.


def pause_after_saving(took: float, now: float, deadline: float) -> float:
    """Return the seconds until the best is next checked and saved.

    On a large plant that takes half a second, and early in a run the best gets better by the second.
    """
    fresh = inf if deadline <= BRIEF_RUN else max(STALE_SECONDS, STALE_SHARE * now, took / MOST_SAVE_SHARE)
    return max(SAVE_SECONDS, min(took / SAVE_SHARE, fresh))


class Recorder:
    def __init__(self, plan: Plan, folder: RunFolder, best: Best | None) -> None:
        self.plan = plan
        self.folder = folder
        self.best = best
        self.checkpoints = Checkpoints(folder.path)
        self.log = RunLog(plan, folder.path)
        self.checkpoints.write_problem(plan)
        folder.begin(plan)
        self.progress = Progress(plan.began, plan.time_limit)
        self.islands: dict[int, IslandProgress] = {}
        proved = folder.manifest.get("lower_bound")  # Before the run was resumed.
        self.bound = None if proved is None else plan.problem.in_search_units(proved)
        self.checked: tuple[Best | None, Answer] = None, Answer()
        self.warnings: SimpleQueue[str] = SimpleQueue()
        self.views = Views(self.warnings.put)
        self.written: Best | None = None
        self.viewed: Best | None = None
        self.unwritten: Checkpoint | None = None
        self.next_save = self.next_view = self.next_flush = 0.0
        self.seconds_writing = folder.manifest.get("seconds_writing", 0.0)
        self.log.logs.events.append(plan.began, "resume" if plan.began else "start", None, plan.problem.describe())
        if best is not None and not plan.began:
            self.log.improvement(best)

    def record(self, news: News | Checkpoint) -> None:
        if isinstance(news, Checkpoint):
            self.unwritten = news if news.coordinator else self.unwritten
            return
        self.bound = max((bound for bound in (self.bound, news.bound) if bound is not None), default=None)
        for found in news.improvements:
            if found.beats(self.best, self.plan.replayable):
                self.best = found
                self.log.improvement(found)
        for report in news.reports:
            self._note(news.seconds, report)
        for event in news.events:
            self.log.logs.events.append(*event)
            if event.kind in ("backend", "compiling"):
                self.progress = replace(self.progress, stage=event.detail if event.kind == "backend" else event.kind)
            if event.kind == "retirement" and event.island is not None:
                self.islands.pop(event.island, None)

    def _note(self, now: float, report: Report) -> None:
        before = self.islands.get(report.island)
        self.islands[report.island] = IslandProgress(
            island=report.island,
            algorithm=report.algorithm,
            epoch=self.log.epoch(now, report),
            objective=self.log.objective(report.cost),
            rate=report.work / max(report.busy, 1e-6),
            node=report.node,
            pid=report.pid,
            diversity=report.diversity,
            migrants=len(report.arrivals) + (before.migrants if before else 0),
            accepted=len(report.adopted) + (before.accepted if before else 0),
        )

    def keep_up(self, now: float) -> None:
        """Write what is due."""
        began = time.monotonic()
        # A writing begun too late would still be under way when the last one is due.
        in_time = now + self.plan.problem.reporting_seconds < self.plan.deadline
        if self.best is not self.written and now >= self.next_save and in_time:
            self._save(self.result(now, None))
            self.folder.update(objective=self.progress.objective, lower_bound=self._bound())
            self.next_save = now + pause_after_saving(time.monotonic() - began, now, self.plan.deadline)
        if self.best is self.written and self.best is not self.viewed and now >= self.next_view and in_time:
            saved_at = time.monotonic()
            self._write_views(self.result(now, None))
            self.next_view = now + max(SAVE_SECONDS, (time.monotonic() - saved_at) / SAVE_SHARE)
        if now >= self.next_flush or self.unwritten:
            self.views.retry()
            self._flush(now)
            self.next_flush = now + FLUSH_SECONDS
        islands = tuple(self.islands[island] for island in sorted(self.islands))
        self.progress = replace(self.progress, lower_bound=self._bound(), islands=islands)
        self.seconds_writing += time.monotonic() - began

    def finish(self, result: Result) -> None:
        self.log.close()
        self.log.logs.events.append(result.seconds, "stop", None, result.stop_reason)
        self._save(result)
        self.views.retry()
        if self.best is not self.viewed:
            self._write_views(result)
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
            self.folder.path,
            run_dir_as_given=self.folder.given,
        )
        if best is None or not best.feasible:
            if impossibility := self.plan.impossibility:
                return replace(bare, status="infeasible", reason=impossibility)
            return replace(bare, reason="no feasible solution was found")
        answer = self._check(best)
        return replace(
            bare,
            objective=answer.objective,
            status="optimal" if self.bound is not None and best.objective <= self.bound else "feasible",
            algorithm=best.algorithm,
            island=best.island if best.island >= 0 else None,
            found_at=round(best.seconds, 3),
            answer=answer,
            search=best.search or None,
        )

    def _check(self, best: Best) -> Answer:
        if self.checked[0] is not best:
            try:
                self.checked = best, checked_answer(self.plan.problem, best)
            except RunError:
                self.best = self.checked[0]
                raise
        return self.checked[1]

    def _save(self, result: Result) -> None:
        if self.best is not None and self.best is not self.written:
            self.checkpoints.write_best(self.best)
            self.log.logs.improvements.flush()
        self.views.write(self.folder.path / "best.json", result.to_json().encode())
        self.written = self.best
        self.progress = replace(
            self.progress, objective=result.objective, lower_bound=result.lower_bound, found_at=result.found_at
        )

    def _write_views(self, result: Result) -> None:
        """Write the best as tables and workbooks, which take far longer than `best.json` and so come less often."""
        self.viewed = self.best
        if result.objective is None:
            return
        for name, content in self.plan.problem.files(result.answer).items():
            self.views.write(self.folder.path / name, content)
        if result.schedule is not None:
            self.views.write(self.folder.path / "schedule.parquet", parquet_bytes(result.schedule))

    def _flush(self, now: float, **entries: object) -> None:
        """Write the manifest, the logs and any new checkpoint.

        The manifest with the clock comes first, so that a resumed run never logs a second that the log has passed.
        """
        facts = {
            "seconds": round(now, 3),
            "seconds_writing": round(self.seconds_writing, 3),
            "objective": self.progress.objective,
            "lower_bound": self._bound(),
            "backend": self.progress.stage,
            "islands": [asdict(self.islands[island]) for island in sorted(self.islands)],
        }
        self.folder.update(**{key: value for key, value in facts.items() if value or key not in self.folder.manifest})
        self.log.logs.flush()
        if self.unwritten is not None:
            self.checkpoints.write(self.unwritten)
            self.unwritten = None
        if entries:
            self.folder.update(**facts | entries)

    def _bound(self) -> float | None:
        return None if self.bound is None else self.plan.problem.in_user_units(self.bound)
