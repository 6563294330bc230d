"""Opening a session: for a new run, or for one that is resumed from its folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from cluster.launcher.session import Session
from cluster.run.messages import Best, Checkpoint
from cluster.run.pacing import Clock
from cluster.run.plan import DEFAULT_SECONDS, Plan, make_plan
from cluster.run.settings import Settings
from cluster.run.wire import digest, pack_migrants, unpack_migrants
from cluster.storage.checkpoints import Checkpoints
from cluster.storage.recorder import Recorder
from cluster.storage.run_folder import RunFolder, read_manifest
from islands import registry
from islands.migration import Migrant, Migration
from problems.errors import InputError, RunError
from problems.inputs.own_code import no_code_from
from problems.problem import Answer, Problem
from problems.registry import essence, restored, stored

STOP_RULES = ("time", "epochs", "target", "stall")


def open_run(problem: Problem, settings: Settings, start: Answer | None, out: Path | None, clock: Clock) -> Session:
    plan = replace(make_plan(problem, settings), start=None if start is None else starting_point(problem, start))
    folder = RunFolder.create(out, problem.name)
    with _released_on_failure(folder):
        return Session(plan, Recorder(plan, folder, plan.start), clock, Checkpoint(0.0, None, {}))


def reopen_run(run: Path, options: dict[str, Any], problem: Problem | None, clock: Clock) -> Session:
    """Open a session that resumes the run in a folder.

    `options` are the stop rules and the placement. `problem` is needed only if it holds code that has no name.
    """
    Settings(**options)
    read_manifest(run)  # Before the lock, which would leave a file in a folder that is no run.
    folder = RunFolder(run)
    with _released_on_failure(folder), no_code_from(run):
        manifest = folder.manifest = read_manifest(run)
        store = Checkpoints(folder.path)
        state, start = store.read_problem()
        checkpoint, best = store.read(), store.read_best()
        if problem is not None and not _is_same(problem, state):
            raise InputError(f"The problem that was passed is not the one of {run}.")
        settings = _further_settings(manifest, options)
        problem = restored(state) if problem is None else problem
        latest = best or start
        _refuse_other_values(problem, latest, run)
        # A replay finds its own way back to a best that is newer than its checkpoint.
        replays = settings.epochs is not None and checkpoint.coordinator is not None
        plan = Plan(
            problem,
            settings,
            {label: _recipe(label, entry) for label, entry in manifest["algorithms"].items()},
            Migration(**manifest["migration"]),
            began=max(checkpoint.seconds, manifest.get("seconds", 0.0), best.seconds if best else 0.0),
            start=start if replays else latest,
        )
        recorder = Recorder(plan, folder, latest)
        return Session(plan, recorder, Clock(clock.origin - plan.began), checkpoint._replace(stop_reason=None))


@contextmanager
def _released_on_failure(folder: RunFolder) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        folder.close()
        if isinstance(error, OSError):
            raise RunError(f"Cannot write {error.filename}: {error.strerror}.") from None
        raise


def starting_point(problem: Problem, answer: Answer) -> Best:
    # Its objective does not matter, and may be of another kind than this run's.
    if violations := problem.violations(answer).violations:
        more = f", and {len(violations) - 1} more. skerry check lists them" if len(violations) > 1 else ""
        raise InputError(f"The solution to start from is not valid: {violations[0]}{more}.")
    solution = problem.solution(answer)
    return Best(solution.cost, -1, -1, "start", 0.0, pack_migrants([Migrant(solution, -1, "start")]))


def _is_same(problem: Problem, state: dict[str, Any]) -> bool:
    free = {"cost": "", "pace": 0}
    return digest(essence(stored(problem)) | free) == digest(essence(state) | free)


def _refuse_other_values(problem: Problem, best: Best | None, run: Path) -> None:
    """Refuse to resume if the user's cost function now gives another value for the run's best.

    Their code is stored by name, so it may have changed. Every cost in the checkpoint would then be wrong.
    """
    if best is None or not best.feasible:
        return
    then = problem.in_user_units(best.objective)
    now = problem.answer(unpack_migrants(best.packed)[0].solution.vector).objective
    if now is None or not problem.agree(then, now):
        raise InputError(
            f"The {problem.objective_name} function gives other values than it did: the best of {run} was {then}, "
            f"and is now {now}. Restore the function, or begin a new run with start_from."
        )


def _further_settings(manifest: dict[str, Any], options: dict[str, Any]) -> Settings:
    """Return the settings of a resumed run.

    New stop rules replace the old. Without any, the run has what is left of its own, or else the default.
    """
    old, ended = manifest["settings"], manifest["stop_reason"]
    rules = {rule: options.get(rule) for rule in STOP_RULES}
    if all(value is None for value in rules.values()):
        rules = {rule: old[rule] for rule in STOP_RULES} | ({"target": None} if ended == "target" else {})
        if isinstance(old["time"], float):
            left = manifest["time_limit"] - manifest.get("seconds", 0.0)
            rules["time"] = None if ended == "time" else max(left, 0.001)
        if ended == "time" and any(value is not None for value in rules.values()):
            rules["time"] = DEFAULT_SECONDS  # The rules that are left may never fire.
    elif rules["epochs"] is None and ended != "epochs":
        rules["epochs"] = old["epochs"]  # An unfinished replay stays one.
    placement = {
        "cores": options.get("cores"),
        "backend": options.get("backend", "auto"),
        "address": options.get("address"),
    }
    return Settings(**old | rules | placement)


def _recipe(label: str, entry: dict[str, Any]) -> registry.Recipe:
    """Rebuild an algorithm's recipe with its stored parameters, even if the defaults have changed since."""
    name = label.partition(":")[0]
    if name not in registry.names():
        try:
            registry.find(entry["class"])
        except InputError as error:
            remedy = "Put its module on PYTHONPATH, or call skerry.resume from a script that registers it."
            raise InputError(f"This run needs your algorithm {name}. {error}. {remedy}") from None
    return registry.recipe(label, {name: entry["parameters"]})
