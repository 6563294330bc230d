"""Solving and checking from Python."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import wait
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from cluster.launcher.opening import open_run, reopen_run
from cluster.launcher.session import Session
from cluster.run.pacing import Clock
from cluster.run.progress import Progress, is_yes
from cluster.run.result import Result
from cluster.run.settings import Settings
from islands.algorithm import Algorithm
from islands.registry import register
from problems.errors import InputError, SkerryWarning
from problems.inputs.paths import user_path
from problems.plant.model import Plant
from problems.plant.replanning import replanned
from problems.problem import Answer, Problem, Verdict
from problems.readers import read
from problems.readers.answer_times import on_clock
from problems.readers.answers import read_answer, stated_start
from problems.shop.model import JobShop

PathLike = str | os.PathLike[str]
Watcher = Callable[[Progress], bool | None]


def solve(
    problem: Problem | PathLike | Any,
    *,
    time: float | str | None = None,
    epochs: int | None = None,
    target: float | None = None,
    stall: float | str | None = None,
    islands: str | Sequence[Any] | None = None,
    set: Mapping[str, Any] | Sequence[str] | None = None,
    cores: int | None = None,
    seed: int | None = None,
    topology: str = "pool",
    search: str | Sequence[str] | None = None,
    backend: str = "auto",
    address: str | None = None,
    start_from: Result | PathLike | None = None,
    keep: Result | PathLike | None = None,
    now: datetime | str | float | None = None,
    objective: str | None = None,
    rounding: str | None = None,
    out: PathLike | None = None,
    progress: Watcher | None = None,
) -> Result:
    """Search for a good solution, and return the best one, checked.

    The first stop rule to fire ends the run, and reaching the lower bound always does. With no rule given it takes
    30 s, or less once a small problem has converged. Ctrl-C saves the run and returns the best so far.

    Parameters
    ----------
    problem
        A problem, or anything that `read` takes.
    time
        Seconds from this call, less any first-time compilation; text such as ``"5m"``; or ``"none"``.
    epochs
        Run this many epochs of fixed work, with migration in step, so that a seed gives one result.
    target
        Stop at this objective.
    stall
        Stop after this long without improvement.
    islands
        Pin one island for each entry, as in ``"slenp,pso:paper,aco*4"``, or a list of such texts and of `Algorithm`
        classes. The default is an adaptive portfolio.
    set
        Parameters to change, such as ``{"memetic.size": 20, "migration.interval": 4}``.
    cores
        The default is all usable cores.
    seed
        The default is drawn, and stored with the run.
    topology
        ``pool``, in which the islands search as one, or else ``ring``, ``torus``, ``full`` or ``none``.
    search
        For a plant, pin one local search or a few, as in ``"blocks,annealing"``. The default tries all that suit it.
    backend
        ``ray``, ``threads``, or ``auto``, which begins in threads and hands a longer run over to Ray.
    address
        The head of an existing Ray cluster.
    start_from
        A result, a solution file or a run folder. It is checked, and given to every island.
    keep, now
        Plan again: an earlier plan, and the date or time that it is now. What had begun by then keeps its machine
        and its start, nothing else begins before, and the search starts from the rest of that plan.
    objective, rounding
        For plants and job shops: ``makespan``, ``tardiness``, ``late-jobs``, ``max-tardiness`` or ``flow-time``.
        For routing: ``distance`` or ``fleet``, and ``exact``, ``nearest`` or ``dimacs``. The default is the problem's
        own.
    out
        The run folder, which must be new or empty. The default is a new one under ``runs/``.
    progress
        Called about ten times a second, in the caller's thread. Returning True stops the run.

    Raises
    ------
    InputError
        If the problem or a setting is malformed.
    RunError
        If the run fails. Its ``result`` holds the best that was found.
    """
    clock = Clock()
    settings = Settings(time, epochs, target, stall, islands, set, cores, seed, topology, backend, address, search)
    configured, start = starting_position(as_problem(problem, keep, objective, rounding), start_from, keep, now)
    return follow(open_run(configured, settings, start, None if out is None else user_path(out), clock), progress)


def resume(
    run: PathLike,
    *,
    time: float | str | None = None,
    epochs: int | None = None,
    target: float | None = None,
    stall: float | str | None = None,
    cores: int | None = None,
    backend: str = "auto",
    address: str | None = None,
    problem: Problem | None = None,
    algorithms: Sequence[type[Algorithm]] = (),
    progress: Watcher | None = None,
) -> Result:
    """Go on with a run from its last checkpoint. What it searches is kept, and where it runs is chosen afresh.

    Parameters
    ----------
    run
        Its folder, which may have been moved.
    time, epochs, target, stall
        As for `solve`. `time` is further time, and `epochs` counts from the run's start. With none of them, the run
        has what is left of its own rules.
    cores, backend, address, progress
        As for `solve`.
    problem, algorithms
        Your own `Permutation` and `Algorithm` classes, if they cannot be imported by the names that the run stored.
    """
    clock = Clock()
    for algorithm in algorithms:
        register(algorithm)
    rules = {"time": time, "epochs": epochs, "target": target, "stall": stall}
    return follow(
        reopen_run(user_path(run), rules | {"cores": cores, "backend": backend, "address": address}, problem, clock),
        progress,
    )


def check(
    problem: Problem | PathLike,
    solution: Result | PathLike,
    *,
    rounding: str | None = None,
    objective: str | None = None,
) -> Verdict:
    """Check a result, a solution file or a run folder against a problem.

    The `objective` is by default the one that the solution was made for, if it tells, and else the problem's own.

    Returns
    -------
    Verdict
        The recomputed objective, and every violation in words. There is none if the solution is valid.
    """
    given = as_problem(problem, solution, rounding=rounding)
    judge, answer = as_judged(given, as_answer(solution, given), objective)
    return judge.check(answer)


def as_judged(problem: Problem, answer: Answer, objective: str | None) -> tuple[Problem, Answer]:
    """Put a problem under the objective to be checked. A value that was stated for another one claims nothing."""
    made_for = answer.details.get("objective_name")
    judge = problem.configured(objective or made_for)
    return judge, answer if made_for in (None, judge.objective_name) else replace(answer, objective=None)


def as_problem(problem: Any, plan: Any = None, objective: str | None = None, rounding: str | None = None) -> Problem:
    """A file is read with the start of an earlier `plan`, if that has one."""
    if isinstance(problem, Problem):
        return problem.configured(objective, rounding)
    return read(problem, start=start_of(plan), objective=objective, rounding=rounding)


def start_of(plan: Result | PathLike | None) -> str | None:
    if isinstance(plan, Result):
        return plan.answer.details.get("start")
    return None if plan is None else stated_start(Path(plan))


def as_answer(solution: Result | PathLike, problem: Problem) -> Answer:
    return on_clock(solution.answer, problem) if isinstance(solution, Result) else read_answer(Path(solution), problem)


def starting_position(
    problem: Problem, start_from: Result | PathLike | None, keep: Result | PathLike | None, now: Any
) -> tuple[Problem, Answer | None]:
    """Return the problem as it stands now, and the solution that the search starts from."""
    if (keep is None) != (now is None):
        raise InputError("--keep and --now go together: the plan so far, and the time from which to plan again.")
    start = None
    if keep is not None:
        plant = problem.as_plant() if isinstance(problem, JobShop) else problem
        if not isinstance(plant, Plant):
            raise InputError(f"Only plants and job shops can be planned again, and {problem.name} is neither.")
        problem, start = replanned(plant, as_answer(keep, plant), now)
    return problem, start if start_from is None else as_answer(start_from, problem)


def follow(session: Session, progress: Watcher | None) -> Result:
    """Start a session and wait for it, passing its progress and warnings on in this thread."""
    session.start()
    while True:
        try:
            done = wait([session.outcome], timeout=0.1).done
            while not session.warnings.empty():
                warnings.warn(session.warnings.get(), SkerryWarning, stacklevel=3)
            if done:
                break
            if progress is not None and is_yes(progress(session.progress())):
                session.halt("stopped")
        except KeyboardInterrupt:
            session.halt("interrupted")
        except BaseException:
            session.halt("stopped")
            wait([session.outcome])
            raise
    return session.outcome.result()
