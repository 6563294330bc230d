from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given

from operators.plant.moves import neighbourhood
from operators.plant.schedule.editing import load
from operators.plant.schedule.nodes import new_schedule
from operators.plant.searches.annealing import kernel as search
from operators.plant.space import PlantSpace
from operators.space import Walk
from problems.plant.description.objectives import OBJECTIVES
from skerry import Job, Operation, Plant
from tests.plants import line, mixed_plant, plant_optimum, plants
from tests.shops import SEEDS, assert_valid, space_of

TIMES = ["mode", "prev", "next", "setup", "arrival", "begin", "end", "key", "done"]


@pytest.mark.parametrize("kind", neighbourhood.KINDS)
@given(plants(jobs=9, length=5), SEEDS)
def test_after_moves_of_each_kind_the_times_are_those_of_a_full_recomputation(kind, plant, seed):
    space = space_of(plant, seed)
    annealer, size = space.annealing, plant.size
    annealer.mix.kinds = np.array([kind])
    solution = space.decode(space.rng.permutation(space.size))
    left_by_the_kernel, kernel = [], search.anneal

    def watched(layout, schedule, *rest):
        improved = kernel(layout, schedule, *rest)
        left_by_the_kernel.append(schedule.nodes.copy())
        return improved

    for temperature in (1000.0, 3.0, 0.1):  # From where nearly every move is kept to where nearly each is undone.
        with patch.object(search, "anneal", watched):
            annealer.run(solution, solution, temperature, 1500)
        nodes = left_by_the_kernel.pop()[:size]
        assert not (nodes["stale"].any() or nodes["saved"].any() or space.evaluator.schedule.flags.any())
        vector = nodes["mode"][plant.numbered.in_order(nodes["key"])]
        load(space.evaluator.layout, fresh := new_schedule(plant.numbered), vector)
        assert nodes[TIMES].tolist() == fresh.nodes[:size][TIMES].tolist()
        assert_valid(plant, solution := space.evaluator.assemble(nodes["mode"], nodes["key"]))


@pytest.mark.parametrize("kind", sorted({*neighbourhood.KINDS} - {neighbourhood.RETURN}))
def test_each_kind_of_move_does_change_schedules(kind):
    changed = 0
    for seed in range(10):
        space = space_of(mixed_plant(seed, jobs=12, objective="flow-time"))
        space.annealing.mix.kinds = np.array([kind])
        start = space.decode(space.rng.permutation(space.size))
        changed += space.annealing.run(start, start, 1.0, 5000)[0].cost < start.cost
    assert changed >= 4


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(12))
def test_optimum_and_bound_against_enumeration(objective, seed):
    plant = mixed_plant(seed, jobs=3, length=2, objective=objective)
    space, (optimum, makespan) = space_of(plant), plant_optimum(plant)
    found = []
    for _ in range(4):
        walk = Walk.start(space.construct(), space.patience)
        while not walk.done:
            walk = space.improve(walk)
        found.append(walk.best)
    best = min(found, key=lambda solution: solution.cost)
    assert_valid(plant, best)
    assert (best.objective, plant.answer(best.vector).details["makespan"]) == (optimum, makespan)


@given(plants(jobs=4, length=2, machines=2))
def test_the_bound_never_passes_the_optimum(plant):
    assert space_of(plant).lower_bound() <= plant_optimum(plant)[0]


@given(plants(jobs=9), SEEDS)
def test_a_schedule_that_is_kept_between_slices_goes_on_as_a_reloaded_one(plant, seed):
    def walked(reloading):
        space = space_of(plant, seed)
        walk = Walk.start(space.construct(), 20_000)
        for _ in range(6):
            walk = space.improve(walk._replace(current=walk.current._replace()) if reloading else walk)
        return walk.current.vector.tolist(), walk.best.cost, space.work

    assert walked(False) == walked(True)


def test_the_next_slice_of_a_walk_loads_nothing():
    space = space_of(line(0, jobs=20, objective="flow-time"))
    walk = space.improve(Walk.start(space.construct(), 10**6))
    with patch("operators.plant.schedule.evaluator.load", side_effect=AssertionError):
        assert space.improve(walk).age > walk.age


@pytest.mark.parametrize("wrong_by", [0.1, 10])
def test_the_run_corrects_a_temperature_that_is_far_off(wrong_by):
    def last_temperature(factor):
        space = space_of(line(0, jobs=30, width=2, objective="flow-time"))
        space.evaluator.mean_duration *= factor
        space.pace = 10**6  # So that the walk is not brief.
        walk = Walk.start(space.construct(), 2 * 10**6)
        while not walk.done:
            walk = space.improve_by("annealing", walk)
        return factor * walk.memory

    assert 1 / 3 < last_temperature(wrong_by) / last_temperature(1) < 3


@pytest.mark.parametrize(("objective", "is_steered"), [("flow-time", False), ("makespan", True)])
def test_a_brief_walk_without_setups_is_steered_only_under_a_maximum(objective, is_steered):
    routes = [[Operation({(job + step) % 4: 1 + (3 * job + step) % 7}) for step in range(4)] for job in range(12)]
    plant = Plant([Job(job, route) for job, route in enumerate(routes)], objective=objective)
    space = PlantSpace(plant, np.random.default_rng(0))
    walk = space.annealing.improve(Walk.start(space.construct(), 10**6)._replace(memory=1.0))
    assert (walk.memory != 1) == is_steered
