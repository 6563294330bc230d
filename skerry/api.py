"""Solving and checking from Python."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import wait
from dataclasses import replace
from datetime import datetime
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
from problems.plant.replanning import as_it_stands
from problems.plant.replanning.warm_start import first_answer
from problems.problem import Answer, Problem, Verdict
from problems.readers import read_with
from problems.readers.answer_times import on_clock
from problems.readers.options import ReadingOptions
from problems.shop.model import JobShop
from skerry.plans import EarlierPlan, PlanLike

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
    keep: PlanLike | None = None,
    now: datetime | str | float | None = None,
    freeze: datetime | str | float | None = None,
    objective: str | Mapping[str, float] | None = None,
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
        Plan again: an earlier plan, and the date or time that it is now. What had begun by then stays, nothing else
        begins before, and the search starts from the rest of that plan. It may be a result, a run folder, or a
        schedule sheet or table with the planner's edits and pins. Its unit and its objective carry over.
    freeze
        What that plan starts before this date or time keeps its machine and its order.
    objective, rounding
        For plants and job shops: ``makespan``, ``tardiness``, ``late-jobs``, ``max-tardiness`` or ``flow-time``; or a
        sum of those, of ``setup-time`` and of ``changes``, as in ``"tardiness + 30*changes"``.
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
    kept = _opened(keep, problem)
    given = as_problem(problem, kept, objective, rounding)
    configured, start = starting_position(
        given, start_from, kept, now, freeze, bool(objective) or given.has_chosen_objective
    )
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
    objective: str | Mapping[str, float] | None = None,
    keep: PlanLike | None = None,
    now: datetime | str | float | None = None,
    freeze: datetime | str | float | None = None,
) -> Verdict:
    """Check a result, a solution file or a run folder against a problem.

    The `objective` is by default the one that the solution was made for, if it tells, and else the problem's own.
    A plan that was made again remembers its past. With `keep`, `now` and `freeze` it is judged by another.

    Returns
    -------
    Verdict
        The recomputed objective, and every violation in words. There is none if the solution is valid.
    """
    plan = EarlierPlan(solution, problem.date_order if isinstance(problem, Problem) else None)
    kept = _opened(keep, problem)
    judge, answer = as_checked(as_problem(problem, plan, rounding=rounding), plan, objective, kept, now, freeze)
    return judge.check(answer)


def as_checked(
    problem: Problem, solution: EarlierPlan, objective: Any, keep: EarlierPlan | None, now: Any, freeze: Any
) -> tuple[Problem, Answer]:
    """Return a problem as a solution is to be judged by it. A value stated for another objective is dropped."""
    problem = (
        as_it_stands_now(problem, keep, now, freeze) if any(own is not None for own in (keep, now, freeze)) else problem
    )
    problem = problem if keep else solution.with_its_past(solution.in_its_unit(problem))
    answer = on_clock(solution.written, problem)
    made_for = answer.details.get("objective_name")
    judge = problem.configured(objective or made_for)
    is_comparable = made_for in (None, judge.objective_name) and answer.details is solution.written.details
    return judge, answer if is_comparable else replace(answer, objective=None)


def as_problem(
    problem: Any, plan: EarlierPlan | None = None, objective: Any = None, rounding: str | None = None
) -> Problem:
    """A file is read with the start and the unit of an earlier `plan`, unless it has its own."""
    if isinstance(problem, Problem):
        return problem.configured(objective, rounding)
    options = ReadingOptions.of({"objective": objective, "rounding": rounding})
    return read_with(problem, plan.options_for(options) if plan else options)


def _opened(plan: PlanLike | None, problem: Any) -> EarlierPlan | None:
    return None if plan is None else EarlierPlan(plan, problem.date_order if isinstance(problem, Problem) else None)


def as_it_stands_now(problem: Problem, keep: EarlierPlan | None, now: Any, freeze: Any) -> Plant:
    if keep is None or now is None:
        options = "--keep and --now go together" if freeze is None else "--freeze needs --keep and --now"
        raise InputError(f"{options}: the plan so far, and the time from which to plan again.")
    plant = keep.in_its_unit(problem.as_plant() if isinstance(problem, JobShop) else problem)
    if not isinstance(plant, Plant):
        raise InputError(f"Only plants and job shops can be planned again, and {problem.name} is neither.")
    return as_it_stands(plant, on_clock(keep.answer, plant), now, freeze)


def starting_position(
    problem: Problem, start_from: PlanLike | None, keep: EarlierPlan | None, now: Any, freeze: Any, is_chosen: bool
) -> tuple[Problem, Answer | None]:
    """Return the problem as it stands now, and the solution that the search starts from.

    Unless its objective `is_chosen`, or is one that it has named itself, it takes that of the plan to keep.
    """
    start = None
    if any(option is not None for option in (keep, now, freeze)):
        problem = plant = as_it_stands_now(problem, keep, now, freeze)
        if keep and not is_chosen and plant.objective == "makespan":
            problem = plant = plant.configured(keep.objective)
        start = first_answer(plant)
    elif isinstance(problem, Plant) and "changes" in problem.terms and not problem.past.outcomes:
        raise InputError("The objective counts changes, which needs the plan before: pass --keep and --now.")
    plan = _opened(start_from, problem)
    return problem, start if plan is None else on_clock(plan.written, problem)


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
