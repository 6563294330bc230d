from itertools import pairwise

import numpy as np
import pytest

from cluster.run.wire import pack_state, unpack_state
from islands import registry
from islands.algorithms.ssa_bcp import keys_for, rsov
from islands.island import Island, Task
from operators.jit import KERNELS
from operators.registry import warm_up
from operators.space import Walk
from problems.problem import Solution
from problems.shop.model import JobShop
from tests.shops import assert_valid, classic, space_of

LABELS = [f"{name}:{preset}" for name in registry.BUILT_IN for preset in registry.find(name).presets]
AWKWARD = JobShop([[(0, 3), (0, 2), (1, 0), (2, 4)], [(2, 5)], [(1, 2), (0, 4), (1, 3), (2, 1)]], releases=[0, 4, 1])


def started(label, problem, seed=0, **changes):
    kind, params = registry.recipe(label, {label.partition(":")[0]: changes})
    algorithm = kind(space_of(problem, seed), params, budget=10**6)
    algorithm.start()
    return algorithm


def quick(label):
    return {"effort": 0.02} | ({"solutions": 20} if "slenp" in label else {})


def test_rsov_gives_table_1_of_the_paper():
    keys = np.array([1.51, 2.83, 3.25, 2.30, 1.69, 2.57, 3.83, 0.61, 2.40, 3.08, 0.11, 1.03])
    ranks = rsov(keys)
    assert (ranks + 1).tolist() == [4, 9, 11, 6, 5, 8, 12, 2, 7, 10, 1, 3]
    shop = JobShop([[(0, 1)] * 4] * 3)  # On one machine, operations end in the order in which they were called.
    assert (shop.job[ranks] + 1).tolist() == [1, 3, 3, 2, 2, 2, 3, 1, 2, 3, 1, 1]
    operations = space_of(shop).decode(ranks).vector
    assert (operations + 1).tolist() == [1, 9, 10, 5, 6, 7, 11, 2, 8, 12, 3, 4]
    assert (rsov(keys_for(operations, 2.0)) == operations).all()


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize(
    "shop", [JobShop([[(0, 1)]]), AWKWARD, classic(4, 3, passes=3)], ids=["one", "awkward", "reentrant"]
)
def test_every_step_gives_a_valid_solution_and_compiles_nothing_new(label, shop):
    warm_up(shop)
    compiled = [len(kernel.signatures) for kernel in KERNELS]
    algorithm = started(label, shop, **quick(label))
    for step in range(250):
        assert_valid(shop, solution := algorithm.step(step % 200 / 200))
        if step % 7 == 0:
            algorithm.receive(solution)
    assert [len(kernel.signatures) for kernel in KERNELS] == compiled


@pytest.mark.parametrize("label", LABELS)
def test_a_restored_algorithm_goes_on_as_the_original_does(label):
    shop = classic(6, 5)
    original, copy = started(label, shop, **quick(label)), started(label, shop, **quick(label))
    for _ in range(130):
        original.step(0.1)
    copy.restore(unpack_state(pack_state(original.snapshot())))
    copy.rng.bit_generator.state = original.rng.bit_generator.state
    copy.space.work, copy.space.goal = original.space.work, original.space.goal
    for _ in range(60):
        assert (original.step(0.2).vector == copy.step(0.2).vector).all()


@pytest.mark.parametrize("label", LABELS)
def test_a_good_migrant_steers_what_an_algorithm_does_next(label):
    shop = classic(15, 15)
    space = space_of(shop, seed=99)
    walk = Walk.start(space.construct(), 400_000)
    while not walk.done:
        walk = space.improve(walk)

    def nearness(welcome):
        """The mean distance from the migrant of the nearest tenth of what it goes on to produce."""
        algorithm = started(label, shop, **quick(label))
        for _ in range(110):
            algorithm.step(0.5)
        assert not welcome or algorithm.receive(walk.best)
        produced = [algorithm.step(0.9) for _ in range(400)]
        return np.sort(space.distances(space.traits(walk.best), [space.traits(s) for s in produced]))[:8].mean()

    assert nearness(welcome=True) < 0.85 * nearness(welcome=False)


@pytest.mark.parametrize(("size", "sends_early"), [(1, True), (4, False)])
def test_a_memetic_population_sends_migrants_only_late(size, sends_early):
    algorithm = started("memetic", classic(8, 8), size=size, effort=0.02, proof=0)
    for _ in range(10):
        algorithm.step(0.5)
    assert bool(algorithm.emigrants()) == sends_early
    algorithm.step(0.7)
    assert len(algorithm.emigrants()) == size


@pytest.mark.parametrize("label", [label for label in LABELS if "paper" in label])
def test_spent_iterations_restart_or_finish(label):
    for restart in (True, False):
        algorithm = started(label, classic(4, 4), iterations=2, restart=restart, **quick(label))
        iterations = []
        while len(iterations) < 700 and not algorithm.finished:
            algorithm.step(0.0)
            iterations.append(algorithm.iteration)
        assert algorithm.finished != restart
        assert (1, 0) in pairwise(iterations) if restart else iterations[-1] == 2


def test_pso_keeps_the_makespans_of_its_bests_apart():
    def scored(makespan):
        return Solution(np.arange(4, dtype=np.int32), (0, makespan))

    pso = started("pso:paper", classic(2, 2), swarm=3)
    pso.best, pso.pbests = scored(10), [scored(12), scored(15), scored(14)]
    assert [pso.receive(scored(makespan)) for makespan in (9, 12, 13, 20)] == [True, True, True, False]
    assert [solution.objective for solution in (pso.best, *pso.pbests)] == [9, 12, 10, 13]


def test_pheromone_stays_within_its_bounds():
    aco = started("aco:paper", classic(4, 4), iterations=0, rho=0.9)
    for _ in range(100):
        aco.step(0.5)
    assert (aco.pheromone.min(), aco.pheromone.max()) == pytest.approx((0.001, 0.999))


def test_a_parked_algorithm_goes_on_where_it_was():
    island = Island(classic(10, 10), {label: registry.recipe(label, {}) for label in ("pso:paper", "bees")})

    def run(label, epochs):
        for _ in range(epochs):
            island.advance(Task(label, 0.0, 0.0, 0.0, 1.0, 0.0, 0))

    run("pso:paper", 5)
    best = island.best
    run("bees", 1)
    assert island.algorithm.best.cost <= best.cost  # It was handed the elites.
    run("pso:paper", 1)
    assert len(island.algorithm.pbests) >= 6


@pytest.mark.parametrize("label", [label for label in LABELS if "tuned" in label])
def test_a_converged_search_spreads_out_again_in_a_new_cycle(label):
    algorithm = started(label, classic(9, 9), **quick(label))
    for step in range(600):
        algorithm.step(step / 600)
    assert len({algorithm.step(0.0).objective for _ in range(30)}) > 2
