"""Every algorithm on every family."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from islands import registry
from operators.jit import KERNELS
from operators.registry import warm_up
from problems.permutation import Permutation
from problems.readers import read
from tests.islands.test_algorithms import LABELS, quick, started
from tests.plants import flexible_shop, mixed_plant
from tests.routings import random_delivery, random_routing
from tests.shops import assert_valid, space_of

PROBLEMS = {
    "open": read("tai4_4_1"),
    "large open": read("tai15_15_1"),
    "flow": read("tfs001"),
    "plant": mixed_plant(3, objective="tardiness"),
    "flexible": flexible_shop(1),
    "routing": random_routing(9, depots=2, objective="fleet"),
    "one customer": random_routing(1),
    "staged": random_delivery(4),
    "coupled": random_delivery(4, costing="coupled"),
    "permutation": Permutation(6, lambda order: -float(order @ order[::-1])),
    "one item": Permutation(1, sum),
}


def loaded_kernels():
    return {(kernel.__module__, kernel.__name__, len(kernel.signatures)) for kernel in KERNELS if kernel.signatures}


def run_the_algorithms_in_turn(family):
    """Return the kernels that they need, and that the warm-up has left out."""
    problem = PROBLEMS[family]
    warm_up(problem)
    warmed, space, solution = loaded_kernels(), space_of(problem), None
    recipes = {label: registry.recipe(label, {}) for label in LABELS}
    able = [label for label, (kind, params) in recipes.items() if not kind.refusal(space, params)]
    expected = {f"{name}:tuned" for name in ("memetic", "ssa_bcp", "issa", "pso", "aco", "bees")} | {"issa:paper"}
    is_shop = problem.kind in ("openshop", "plant")
    expected -= {"aco:tuned"} if family == "flow" else set()
    assert set(able) == expected | ({"slenp:tuned", "slenp:paper"} if is_shop else set())
    for label in able:
        algorithm = started(label, problem, **quick(label) | {"effort": 0.002})
        assert solution is None or algorithm.receive(solution)
        for step in range(45):
            assert_valid(problem, solution := algorithm.step(step / 45))
    return loaded_kernels() - warmed


@pytest.mark.parametrize("family", PROBLEMS)
def test_the_algorithms_run_on_each_others_solutions_and_compile_nothing_new(family):
    """In a new process, since here an earlier test may have loaded a kernel that the warm-up leaves out."""
    warm_up(PROBLEMS[family])
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        assert process.submit(run_the_algorithms_in_turn, family).result() == set()
