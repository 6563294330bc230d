import numpy as np
import pytest
from hypothesis import given

from operators.chance import seed_from
from operators.cooling import Cooling
from operators.plant.searches.bottleneck import block_exchanges, ejection_chains, string_removals
from operators.plant.searches.bottleneck.queues import load
from operators.plant.searches.bottleneck.relaxation import Bottleneck, bottleneck_of
from skerry import Job, Operation, Plant
from tests.plants import hall
from tests.shops import SEEDS, space_of

MOVES = {
    "blocks": lambda layout, s, heat, seed: block_exchanges.anneal(
        layout, s.queues, Cooling(heat, heat), 5.0, 900, seed
    ),
    "strings": lambda layout, s, heat, seed: string_removals.anneal(
        layout, s.queues, s.journal, np.zeros(15, np.int64), heat, 900, seed
    ),
    "chains": lambda layout, s, heat, seed: ejection_chains.anneal(
        layout, s.queues, s.journal, np.zeros(15, np.int64), heat, 5, 900, seed
    ),
}


def on_the_shared_machines(plant, seed=0):
    space = space_of(plant, seed)
    search, numbered = space.by_name["strings"], plant.numbered
    is_shared = np.array([machine.name.startswith("M") for machine in plant.machines])
    search.bottleneck = Bottleneck(np.unique(numbered.operation[is_shared[numbered.machine]]), 0.0)
    return space, search


def random_solution(space):
    return space.decode(space.rng.permutation(space.size))


def total_cost(queues):
    last = queues.slots[queues.machines["stop"][queues.in_use] - 1]
    return last["cost"].sum() + queues.tally["load_price"][0] * last["load"].sum()


@given(SEEDS)
def test_the_relaxation_is_exact_where_jobs_meet_nowhere_else(seed):
    space, search = on_the_shared_machines(hall(seed), seed)
    objective, solutions = space.evaluator.objective, [random_solution(space) for _ in range(4)]
    scores = np.array([search.restart(search.tasks_of(solution)) for solution in solutions])
    true = np.array([solution.objective for solution in solutions])
    if objective.is_maximum:
        assert scores.tolist() == true.tolist()
    else:  # A sum is in mean weights, and leaves out what no plan can avoid.
        unit = objective.true_weight.sum() / max(objective.weight.sum(), 1e-9)
        assert unit * (scores - scores[0]) == pytest.approx(true - true[0], abs=1e-6)
    assert search.completed(search.tasks_of(solutions[0]), solutions[1]).cost == solutions[0].cost


@pytest.mark.parametrize("kind", MOVES)
@given(SEEDS)
def test_the_changes_that_moves_report_add_up_to_a_full_timing(kind, seed):
    space, search = on_the_shared_machines(hall(seed, jobs=9), seed)
    layout, queues = space.evaluator.layout, search.queues
    search.restart(search.tasks_of(random_solution(space)))
    queues.tally["record"] = -1  # So that the target of a maximum stays where it is.
    for temperature in (100.0, 2.0, 0.01):
        before = total_cost(queues)
        change = MOVES[kind](layout, search, temperature, seed_from(space.rng))
        left, mode_of, modes = queues.slots.copy(), queues.mode_of.copy(), search.loaded_modes()
        load(layout, queues, modes)
        assert sorted(layout.modes["op"][modes]) == search.bottleneck.tasks.tolist()
        assert (left.tolist(), mode_of.tolist()) == (queues.slots.tolist(), queues.mode_of.tolist())
        assert total_cost(queues) - before == pytest.approx(change, abs=1e-6)


@pytest.mark.parametrize("kind", MOVES)
def test_each_kind_of_move_improves_random_queues(kind):
    improved = 0
    for seed in range(10):
        space, search = on_the_shared_machines(hall(seed, jobs=12, objective="flow-time"))
        before = search.restart(search.tasks_of(random_solution(space)))
        MOVES[kind](space.evaluator.layout, search, 0.1, seed_from(space.rng))
        improved += search.record < before
    assert improved >= 8


def test_the_bottleneck_is_the_busiest_centre_and_any_as_busy_that_has_other_orders():
    def job(name, press):
        return Job(name, [Operation({"Saw": 2}), Operation(press), Operation({"Bench": 1})])

    jobs = [job(0, {"P1": 20, "P2": 30}), job(1, {"P1": 20, "P2": 20}), job(2, {"Far": 15})]
    tasks, others = bottleneck_of(space_of(Plant(jobs)).evaluator)
    assert (tasks.tolist(), others) == ([1, 4, 7], 6 / 20)
