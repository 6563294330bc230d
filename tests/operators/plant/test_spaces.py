import numpy as np
import pytest
from hypothesis import given

from operators.capabilities import Mixture
from operators.shop.graph import FINISH, TAIL, load
from operators.shop.job_shop import JobShopSpace
from operators.space import Walk
from skerry import Hours, Job, Machine, Operation, Plant
from tests.plants import flexible_shop, plant_optimum, plants
from tests.shops import SEEDS, assert_valid, classic, space_of


@given(plants(), SEEDS)
def test_all_that_a_space_offers_gives_valid_solutions(plant, seed):
    space = space_of(plant, seed)
    mother, father = space.construct(), space.decode(space.rng.permutation(space.size))
    pheromone = space.rng.random(space.pairs, np.float32)
    walk = space.mixed_search(Walk.start(father, 10), Mixture(0.5, 0.6, 2, 5, 1, 4))
    others = [space.blend(mother, father), space.perturb(mother, 3), space.forage(pheromone, 2, non_delay=seed % 2)]
    others += [space.build_from_both_ends(3), space.resequence(father, seed % space.resources, False)[0]]
    for solution in (mother, father, walk.best, walk.current, *others):
        assert_valid(plant, solution)
        assert plant.solution(plant.answer(solution.vector)).cost == solution.cost
    assert space.decode(space.sequence(father)).cost == father.cost


@given(SEEDS)
def test_the_flexible_tabu_search_keeps_its_graph_exact(seed):
    plant = flexible_shop(seed)
    space = space_of(plant, seed)
    walk, search = Walk.start(space.decode(space.rng.permutation(space.size)), 1), space.by_name["flexible"]
    for _ in range(10):
        walk = space.improve(walk._replace(age=0, effort=(1 + seed % 7) * search.move_work))
        times = search.graph.time.copy()
        assert load(search.graph, search.graph.order.astype(np.int32)) == walk.current.objective
        assert (times[[FINISH, TAIL]] == search.graph.time).all()
        assert_valid(plant, walk.current)
        assert_valid(plant, walk.best)


@pytest.mark.parametrize("seed", range(8))
def test_the_flexible_optimum_against_enumeration(seed):
    plant = flexible_shop(seed, jobs=3, length=3)
    space, optimum = space_of(plant), plant_optimum(plant)[0]
    assert space.lower_bound() <= optimum == space.improve(Walk.start(space.construct(), space.slice)).best.objective


def test_a_plant_pays_only_for_its_features():
    plain = classic(4, 4).as_plant()
    assert isinstance(space_of(plain), JobShopSpace)
    assert_valid(plain, space_of(plain).construct())
    assert space_of(flexible_shop(0)).search == "flexible"
    assert space_of(plain.configured("flow-time")).search == "annealing"


@pytest.mark.parametrize(("objective", "bound"), [("makespan", 14), ("max-tardiness", 11), ("flow-time", 22)])
def test_the_bound_knows_the_capacity_of_a_work_centre_with_shifts(objective, bound):
    jobs = [Job(job, [Operation({"a": 4, "b": 4})], due=3) for job in range(4)]
    machines = [Machine(name, hours=Hours(10, [(0, 4)])) for name in "ab"]
    plant = Plant(jobs, machines, objective=objective)
    assert bound <= space_of(plant).lower_bound() <= plant_optimum(plant)[0]
