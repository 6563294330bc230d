"""The serial scheme and the searches on it, against the model's timing, the checker and enumeration."""

from itertools import permutations, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skerry
from operators.plant.choosing import space_for
from operators.plant.searches import searches_for
from operators.plant.space import PlantSpace
from operators.space import Walk
from problems.plant.timing.timetable import timetable
from skerry import Job, Material, Operation, Plant, random_plant
from tests.crews import crewed_plant, crewed_plants, manned_shop, project

SEEDS = st.integers(0, 2**32)
SUMS = "tardiness + 0.5*setup-time", "makespan + 2*late-jobs"


def space_of(plant, seed=0):
    return space_for(plant)(plant, np.random.default_rng(seed))


def assert_judged_alike(plant, solution):
    answer = plant.answer(solution.vector)
    verdict = plant.check(answer)
    assert solution.feasible == (not verdict.violations), verdict.violations
    assert not solution.feasible or plant.agree(plant.in_user_units(solution.objective), verdict.objective)


def walked(space, search, start, effort):
    walk = Walk.start(start, effort)
    while not walk.done:
        walk = space.improve_by(search, walk)
        assert walk.current.cost == space.evaluator.evaluate(walk.current.vector).cost
    return walk.best


def least_cost(space):
    numbered, evaluator = space.numbered, space.evaluator
    orders = {tuple(evaluator.sorted(evaluator.repaired(keys))) for keys in permutations(range(space.operations))}
    choices = product(*map(numbered.modes_of, range(space.operations)))
    return min(evaluator.evaluate(np.array(modes)[list(order)]).cost for modes in choices for order in orders)


@given(crewed_plants(jobs=8), SEEDS)
def test_kernels_and_model_time_any_order_alike_and_the_checker_agrees(plant, seed):
    space = space_of(plant, seed)
    for _ in range(4):
        solution = space.decode(space.rng.permutation(space.size))
        times = timetable(plant.numbered, solution.vector)
        for field, own in (("setup_start", times.setup_start), ("start", times.start), ("key", times.end)):
            assert space.evaluator.loaded(field).tolist() == own.tolist()
        assert solution.cost == plant.pricing.cost(solution.vector, times.end, times.done, times.setups, times.shortage)
        assert_judged_alike(plant, solution)


@given(crewed_plants(jobs=8), SEEDS, st.sampled_from([None, *SUMS]))
def test_the_cost_that_annealing_keeps_count_of_is_the_true_one(plant, seed, objective):
    plant = plant.configured(objective)
    space = space_of(plant, seed)
    best = start = space.decode(space.rng.permutation(space.size))
    for temperature in (20.0, 1.0):
        best, _, outcome = space.annealing.run(best, start, temperature, 3000)
        assert best.cost[:2] <= outcome.record[:2]
    assert_judged_alike(plant, best)


@given(crewed_plants(jobs=8), SEEDS, st.sampled_from([0, 1000]))
def test_profiles_give_the_times_of_stacks_after_any_moves_and_also_without_room(plant, seed, spare):
    with patch.multiple("operators.plant.serial.floor", LARGE=0, SPARE_LEVELS=spare):
        profiled = space_of(plant, seed)
    stacked = space_of(plant, seed)
    best = start = profiled.decode(profiled.rng.permutation(profiled.size))
    for temperature in (20.0, 1.0):
        best, current, outcome = profiled.annealing.run(best, start, temperature, 3000)
        assert best.cost[:2] <= outcome.record[:2]
        for solution in (best, current):
            times = [space.evaluator.modes_and_times(solution)[1].tolist() for space in (profiled, stacked)]
            assert times[0] == times[1]


def test_a_wide_plant_is_placed_with_far_fewer_looks_than_its_stacks_take():
    plant = skerry.random_plant(300, machines=200, crews=True)
    with patch("operators.plant.serial.floor.LARGE", 10**9):
        stacked = space_of(plant)
    profiled = space_of(plant)
    vector = profiled.decode(np.arange(profiled.size)).vector
    assert profiled.evaluator.evaluate(vector).cost == stacked.evaluator.evaluate(vector).cost
    assert 2 * profiled.evaluator.floor.looks[0] < stacked.evaluator.floor.looks[0]


@pytest.mark.parametrize("seed", range(40))
def test_against_enumeration_with_every_rule_at_once(seed):
    plant = crewed_plant(seed, jobs=3, length=2, machines=2)
    space = space_of(plant)
    while np.prod(np.diff(plant.numbered.first_mode)) > 100:
        space = space_of(plant := crewed_plant(seed := seed + 1000, jobs=3, length=2, machines=2))
    least, found = least_cost(space), space.construct()
    for _ in range(3):
        found = walked(space, "serial", found, space.patience)
    assert found.cost[:2] == least[:2]
    assert_judged_alike(plant, found)
    assert not found.feasible or space.lower_bound() <= least[1]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("search", "make"),
    [
        ("projects", lambda seed: project(seed, jobs=4)),
        ("projects", lambda seed: project(seed, jobs=3, modes=3)),
        ("projects", lambda seed: manned_shop(seed, jobs=2, length=2)),
        ("workers", lambda seed: manned_shop(seed, jobs=2, length=2)),
    ],
)
def test_the_searches_for_steady_crews_against_enumeration(search, make, seed):
    space = space_of(plant := make(seed))
    starts = (space.decode(space.rng.permutation(space.size)) for _ in range(4))
    found = min((walked(space, search, start, 200_000) for start in starts), key=lambda solution: solution.cost)
    assert found.cost == least_cost(space)
    assert space.lower_bound() <= found.objective
    assert_judged_alike(plant, found)


@given(st.sampled_from([project, manned_shop, crewed_plant]), SEEDS)
def test_every_search_that_takes_a_plant_returns_what_the_checker_accepts(make, seed):
    space = space_of(plant := make(seed), seed)
    start = space.blend(space.construct(), space.perturb(space.construct(), 3))
    for search in space.searches:
        found = walked(space, search, start, 20_000)
        assert found.cost <= start.cost
        assert_judged_alike(plant, found)


@given(st.sampled_from([project, manned_shop, crewed_plant]), SEEDS)
def test_a_miniature_has_all_the_searches_of_its_plant(make, seed):
    assert set(searches_for(PlantSpace.miniature(plant := make(seed)))) >= set(searches_for(plant))


@given(crewed_plants(jobs=8), SEEDS)
def test_an_opening_in_the_relaxed_plant_leads_to_what_the_checker_accepts(plant, seed):
    space = space_of(plant, seed)
    easing = space.annealing.easing
    state = easing.begin(space.construct(), 0, 4000)
    while not state["walk"].done:
        state = easing.advance(state, state["walk"].age)
    assert_judged_alike(plant, easing.outcome(state))


def test_an_opening_is_cold_in_time_however_little_work_it_has_had():
    space = space_of(random_plant(20, crews=True))
    walk = space.annealing.improve(Walk.start(space.construct(), effort := 10**9)._replace(age=effort // 5))
    assert space.annealing.is_opening(walk.memory)

    walk = space.annealing.improve(walk._replace(age=effort * 3 // 5))

    assert not space.annealing.is_opening(walk.memory)


@pytest.mark.parametrize(("cooled", "opens"), [(0.4, True), (0.65, False)])
def test_a_reheated_cooling_has_an_opening_and_a_polish_has_none(cooled, opens):
    space = space_of(random_plant(20, crews=True))
    walk = Walk.start(space.construct(), effort := 10**9)._replace(age=int(cooled * effort))
    assert space.annealing.is_opening(space.annealing.improve(walk).memory) == opens


def test_an_opening_releases_as_many_operations_as_each_delivery_covers():
    jobs = [Job(job, [Operation({"a": 1, "b": 1}, needs={"Resin": 2})], due=0) for job in range(5)]
    space = space_of(Plant(jobs, materials=[Material("Resin", 3, arrivals=[(10, 3), (20, 4)])], objective="tardiness"))
    assert sorted(space.annealing.easing.begin(space.construct(), 0, 1)["releases"]) == [0, 10, 10, 20, 20]


@pytest.mark.parametrize("algorithm", ["memetic", "ssa_bcp", "issa", "pso", "aco", "bees", "slenp"])
def test_every_algorithm_plans_with_crews_tools_and_materials(algorithm, monkeypatch):
    monkeypatch.setattr("islands.island.EPOCH_SECONDS", 0.05)
    plant = skerry.random_plant(6, crews=True)
    result = skerry.solve(plant, islands=algorithm, epochs=1, seed=1, backend="threads")
    assert skerry.check(plant, result.run_dir) == (result.objective, [])
