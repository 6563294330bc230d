"""What every listed search for plants has to keep to."""

import numpy as np
import pytest
from hypothesis import given, settings

from operators.plant.searches import SEARCHES
from operators.plant.space import PlantSpace
from operators.space import Walk
from problems.plant.description.objectives import OBJECTIVES
from problems.plant.description.past import Begun, Past
from skerry import Job, Operation, Plant
from tests.plants import flexible_shop, hall, line, mixed_plant, plant_optimum, plants
from tests.shops import SEEDS, assert_valid, classic

SHOPS = [*(flexible_shop(seed, jobs=3, length=2) for seed in range(4)), classic(3, 3).as_plant()]
MIXED = [mixed_plant(seed, jobs=3, length=2, objective=objective) for seed in range(3) for objective in OBJECTIVES]
ONE_MACHINE = [line(seed, jobs=6, stages=1, objective=objective) for seed, objective in enumerate(OBJECTIVES)]
# Plants whose optimum is among the solutions that a search can make.
WITHIN_REACH = {
    "tabu": SHOPS,
    "flexible": SHOPS,
    "annealing": SHOPS + MIXED,
    "sweeps": [*SHOPS, *MIXED, line(0, jobs=3, stages=2, width=2)],
    "order": ONE_MACHINE + [hall(seed, jobs=3, machines=1) for seed in range(8)],
    "strings": [hall(seed, jobs=3) for seed in range(12)],
    "blocks": ONE_MACHINE + [hall(seed, jobs=3, machines=1) for seed in range(8)],
    "dispatch": [Plant([Job(k, [Operation({"M": 9 - k})], weight=1 + k % 3) for k in range(6)], objective="flow-time")],
}
ON_MACHINES = [kind for kind in SEARCHES if kind.name not in ("workers", "projects", "serial")]  # See test_serial.


def walked(kind, plant, seed, effort):
    space = PlantSpace(plant, np.random.default_rng(seed))
    search = kind(space, space.evaluator)
    walk = Walk.start(space.decode(space.rng.permutation(space.size)), effort)
    while not walk.done:
        walk = search.improve(walk)
    return walk


@pytest.mark.parametrize("kind", ON_MACHINES, ids=lambda kind: kind.name)
def test_a_search_reaches_the_optimum_of_tiny_plants(kind):
    held = [plant for plant in WITHIN_REACH[kind.name] if kind.supports(plant)]
    assert held
    for plant in held:
        optimum = plant_optimum(plant)[0]
        walks = (walked(kind, plant, seed, 50_000) for seed in range(8))
        best = next((walk.best for walk in walks if walk.best.objective <= optimum), None)
        assert best and best.objective == optimum
        assert_valid(plant, best)


@pytest.mark.parametrize("kind", ON_MACHINES[2:], ids=lambda kind: kind.name)
@settings(max_examples=25)
@given(plants(jobs=8), SEEDS)
def test_a_search_holds_every_rule_also_after_a_past(kind, plant, seed):
    plant = plant.configured(sorted(kind.objectives)[seed % len(kind.objectives)]) if plant.has_due_dates else plant
    if seed % 2:
        rows = plant.answer(walked(SEARCHES[2], plant, seed, 1).best.vector).schedule
        jobs = [job.name for job in plant.jobs]
        columns = (rows[name] for name in ("operation", "machine", "setup_start", "start", "end"))
        begun = map(Begun._make, zip(map(jobs.index, rows["job"]), *columns, strict=True))
        plant = plant.with_past(Past(10, tuple(operation for operation in begun if operation.start < 10)))
    if kind.supports(plant):
        walk = walked(kind, plant, seed, 3000)
        assert_valid(plant, walk.best)
        assert_valid(plant, walk.current)


def test_the_jobs_of_a_large_assembly_are_kept_behind_their_parts():
    parts = [
        Job(k, [Operation({"a": 1 + k % 7}), Operation({"b": 1 + k % 5})], after=[k - 3] * (k > 2)) for k in range(40)
    ]
    whole = Job("whole", [Operation({"a": 2})], after=[37, 38, 39], due=50)
    for objective in ("makespan", "flow-time"):
        plant = Plant([whole, *parts], objective=objective)
        for kind in (kind for kind in SEARCHES if kind.supports(plant)):
            assert_valid(plant, walked(kind, plant, 0, 50_000).current)


@pytest.mark.parametrize(
    ("plant", "promising"),
    [
        (line(0, stages=1), {"annealing", "sweeps", "blocks"}),
        (line(0, stages=1, width=3, objective="tardiness"), {"annealing", "strings", "blocks", "dispatch"}),
        (line(1, jobs=30, stages=4), {"annealing", "sweeps", "order"}),
        (classic(9, 9).as_plant().configured("flow-time"), {"annealing", "dispatch"}),
    ],
)
def test_the_structure_says_which_searches_are_worth_a_try(plant, promising):
    space = PlantSpace(plant, np.random.default_rng(0))
    assert set(filter(space.is_promising, space.searches)) == promising


def test_the_fluid_plant_gives_up_one_long_order_to_save_many_short_ones():
    jobs = [Job(job, [Operation({"M": 10 if job else 100})], due=125 if job else 120) for job in range(11)]
    plant = Plant(jobs, objective="tardiness")
    walk = walked(SEARCHES[-1], plant, 0, 100_000)
    assert walk.memory["delays"].argmax() == 0
    assert walk.best.objective == 80
