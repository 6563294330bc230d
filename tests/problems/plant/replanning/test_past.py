import warnings
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import skerry
from operators.space import Walk
from problems.problem import Answer
from problems.registry import restored, stored
from skerry import Job, Machine, Operation, Plant
from tests.plants import plants
from tests.replans import replanned
from tests.shops import SEEDS, assert_valid, space_of


def rows(answer):
    columns = (answer.schedule[key] for key in ("job", "operation", "machine", "start"))
    return {(job, step): (machine, start) for job, step, machine, start in zip(*columns, strict=True)}


def changed(plant, rng, now):
    """A machine breaks down, an order is cancelled, one grows, and one comes in."""
    machines = [replace(plant.machines[0], closed=[*plant.machines[0].closed, (now, now + 9)]), *plant.machines[1:]]
    needed = {part for job in plant.jobs for part in job.after}
    jobs = [job for job in plant.jobs if job.name in needed or rng.random() < 0.8] or list(plant.jobs)
    steps = [
        step if step.unbroken else replace(step, on={m: 2 * time for m, time in step.on.items()})
        for step in jobs[0].operations
    ]
    rush = Job("rush", [Operation({"M0": 2, "M1": 3})], due=now)
    return Plant([replace(jobs[0], operations=steps), *jobs[1:], rush], machines, objective=plant.objective)


@given(plants(), SEEDS, st.floats(0, 1.1), st.booleans(), st.sampled_from([None, 0, 7, 99]))
def test_the_past_is_kept(plant, seed, share, with_changes, frozen_for):
    space = space_of(plant, seed)
    old = plant.answer(space.construct().vector)
    now = int(share * old.details["makespan"])
    today = changed(plant, space.rng, now) if with_changes else plant
    with warnings.catch_warnings(action="ignore" if with_changes else "error"):
        current, start = replanned(today, old, now, freeze=None if frozen_for is None else now + frozen_for)
    assert current.check(start).violations == []
    space = space_of(restored(stored(current)), seed)
    best = space.improve(Walk.start(current.solution(start), 80_000)).current
    assert_valid(current, best)
    new, before = current.answer(best.vector), rows(old)
    for key, (machine, begins) in rows(new).items():
        assert (machine, begins) == before[key] if key in before and before[key][1] < now else begins >= now
    if not with_changes:
        assert (start.objective, start.details["changes"]) == (old.objective, 0)
        assert today.check(new).violations == []


def test_a_breakdown_pauses_what_runs_and_moves_what_waits():
    jobs = [Job("a", [Operation({"m": 10})]), Job("b", [Operation({"m": 5, "n": 30})], release=1)]
    old = skerry.solve(Plant(jobs), cores=1)
    new = skerry.solve(Plant(jobs, [Machine("m", closed=[(4, 100)])]), keep=old, now=4, cores=1)
    assert [(r["machine"], r["start"], r["end"]) for r in new.schedule.to_pylist()] == [("m", 0, 106), ("n", 4, 34)]
    moved = Answer(schedule=new.answer.schedule | {"start": [1, 3], "end": [107, 33]})
    first, second = new.problem.check(moved).violations
    assert ("has begun, and must stay" in first, "starts in the past" in second) == (True, True)
    assert skerry.resume(new.run_dir, time=0.1).answer == new.answer


@pytest.mark.parametrize(
    ("options", "complaint"),
    [({"now": None}, "go together"), ({"now": "2027-01-04"}, "--start"), ({"now": "noon"}, "must be a date")],
)
def test_what_is_missing_for_a_new_plan(options, complaint):
    old = skerry.solve("ta01", time=0.1)
    with pytest.raises(skerry.InputError, match=complaint):
        skerry.solve("ta01", keep=old, **options)
