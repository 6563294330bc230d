from hypothesis import given

import skerry
from islands.algorithms.memetic.prover import Prover
from tests.shops import SEEDS, assert_valid, classic, optimum, shops, space_of


@given(shops(jobs=4, length=3, machines=3), SEEDS)
def test_the_bound_rises_to_the_optimum_and_never_past_it(shop, seed):
    space, prover, truth = space_of(shop, seed), Prover(), optimum(shop)
    space.goal, best = 0, space.decode(space.rng.permutation(shop.size))
    while not space.meets_goal(best):
        if found := prover.step(space, best):
            assert_valid(shop, found)
            assert found.cost < best.cost
            best = found
        assert space.goal <= truth
    assert best.objective == truth


def test_a_run_ends_optimal_beyond_the_simple_bound_unless_proofs_are_off():
    shop = classic(8, 8)
    proved = skerry.solve(shop, epochs=20, islands="memetic", backend="threads", seed=1)
    assert (proved.status, proved.stop_reason) == ("optimal", "optimal")
    assert proved.lower_bound == proved.objective > space_of(shop).lower_bound()
    plain = skerry.solve(shop, epochs=1, islands="memetic", backend="threads", seed=1, set={"memetic.proof": 0})
    assert (plain.status, plain.lower_bound) == ("feasible", space_of(shop).lower_bound())


def test_a_target_is_not_taken_for_a_bound():
    shop = classic(8, 8)
    best = skerry.solve(shop, epochs=20, islands="memetic", backend="threads", seed=1).objective
    for target in (best - 3, best + 3):
        result = skerry.solve(shop, epochs=20, islands="memetic", backend="threads", seed=2, target=target)
        assert result.lower_bound <= best
