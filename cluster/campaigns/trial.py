"""One run of a campaign, inside a Ray worker that holds all its cores."""

import json
import socket
import traceback
from collections.abc import Callable
from contextlib import closing
from typing import Any

from cluster.run.messages import Checkpoint, News
from cluster.run.pacing import Clock
from cluster.run.plan import Plan
from cluster.run.result import checked_answer
from cluster.run.versions import processor, versions
from cluster.run.wire import unpack_migrants
from cluster.search.backend import ThreadBackend
from cluster.search.event_loop import EventLoop
from problems.errors import RunError, SkerryError

LOST = "Lost "  # How the error of a run begins that failed through no fault of its own.


def run_trial(plan: Plan, leave: Callable[[], bool] = bool) -> dict[str, Any]:
    """Return the columns of the run's row that the run itself decides."""
    host = {"host": socket.gethostname(), "cpu": processor(), "versions": json.dumps(versions())}
    if plan.impossibility:
        return host | {"status": "infeasible", "stop_reason": "infeasible", "error": plan.impossibility}
    try:
        return host | _search(plan, leave)
    except Exception as error:
        return host | failure(str(error) if isinstance(error, SkerryError) else traceback.format_exc())


def failure(error: str) -> dict[str, Any]:
    return {"status": "failed", "stop_reason": "failed", "error": error}


def loss(times: int, error: BaseException) -> dict[str, Any]:
    return failure(f"{LOST}{times} times, and made again when the campaign is next started: {error}")


def _search(plan: Plan, leave: Callable[[], bool]) -> dict[str, Any]:
    gathered, busy = News(0.0), 0.0

    def gather(news: News | Checkpoint) -> None:
        nonlocal busy
        if isinstance(news, News):
            gathered.improvements += news.improvements
            gathered.events += [event for event in news.events if event.kind == "retirement"]
            gathered.bound = gathered.bound if news.bound is None else news.bound
            busy += sum(report.busy for report in news.reports)

    with closing(EventLoop(plan, ThreadBackend(plan), gather)) as loop:
        loop.wait_for_workers()
        clock = Clock()  # Start-up and compilation are over.
        reason = loop.run(Checkpoint(0.0, None, {}), clock, leave).stop_reason
    if gathered.events:  # With an island missing, it is not the configuration that was asked for.
        raise RunError(gathered.events[0].detail)
    problem, bound = plan.problem, gathered.bound
    row = {"status": "unknown", "stop_reason": reason, "seconds": clock.now(), "busy": busy}
    row["lower_bound"] = None if bound is None else problem.in_user_units(bound)
    if not (found := [best for best in gathered.improvements if best.feasible]):
        return row
    best = found[-1]
    answer = checked_answer(problem, best)
    return row | {
        "objective": answer.objective,
        "vehicles": answer.details.get("vehicles"),
        "status": "optimal" if bound is not None and best.objective <= bound else "feasible",
        "algorithm": best.algorithm,
        "time_to_best": min(step.seconds for step in found if step.cost == best.cost),
        "solution": unpack_migrants(best.packed)[0].solution.vector,
        "trace_seconds": [step.seconds for step in found],
        "trace_objective": [problem.in_user_units(step.objective) for step in found],
    }
