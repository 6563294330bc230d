"""The searches that time a plant in both directions: sweeps, and an order of jobs."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from operators.chance import seed_from
from operators.plant.schedule.two_way import incumbent_of, set_due_dates
from operators.plant.searches.job_order import kernel as order_kernel
from operators.plant.searches.sweeps import kernel as sweep_kernel
from operators.plant.searches.sweeps import twins
from operators.space import Walk
from problems.plant.description.objectives import OBJECTIVES
from skerry import Job, Machine, Operation, Plant
from tests.plants import line, mixed_plant, run
from tests.shops import SEEDS, assert_valid, space_of

HARD = 1e-9  # A softness at which maxima are exact.


def swept(plant, seed, temperature, kind=None, rounds=3, start=None, target=None):
    space = space_of(plant, seed)
    search, evaluator = space.by_name["sweeps"], space.evaluator
    start = start or space.decode(space.rng.permutation(space.size))
    set_due_dates(search.views[1], evaluator, target or start)
    search.sweeps.vector[:] = start.vector
    search.sweeps.kinds[:] = search.sweeps.kinds if kind is None else kind
    acceptance, incumbent = sweep_kernel.Acceptance(temperature, HARD, 0.0), incumbent_of(evaluator, start)
    sweep_kernel.anneal(
        evaluator.layout, search.views, search.sweeps, incumbent, rounds, acceptance, seed_from(space.rng)
    )
    return start, evaluator.evaluate(search.sweeps.vector), search, evaluator


@pytest.mark.parametrize("kind", sweep_kernel.KINDS)
@given(SEEDS)
def test_after_sweeps_the_times_are_those_of_a_full_timing(kind, seed):
    mixed = mixed_plant(seed, jobs=9, objective=("makespan", "max-tardiness")[seed % 2])
    for plant in (mixed, line(seed, width=3)):
        _, solution, search, evaluator = swept(plant, seed, 5.0, kind)
        assert search.views[0].finish[: plant.size] == pytest.approx(evaluator.loaded("key"))
        assert_valid(plant, solution)


@pytest.mark.parametrize("kind", sweep_kernel.KINDS)
@given(SEEDS)
def test_a_cold_sweep_rates_its_moves_so_well_that_the_makespan_never_rises(kind, seed):
    start, solution, *_ = swept(line(seed, width=3), seed, -HARD, kind)
    assert solution.objective <= start.objective


@given(SEEDS)
def test_backward_time_gives_the_latest_starts_under_any_calendars(seed):
    plant = mixed_plant(seed, objective="makespan")
    solution = space_of(plant, seed).construct()
    starts = np.array(plant.answer(solution.vector).schedule["start"])
    takes_time = np.isin(
        np.arange(plant.size), plant.numbered.operation[solution.vector[plant.numbered.duration[solution.vector] > 0]]
    )

    def slack(deadline):
        target = solution._replace(cost=(0, deadline))
        _, _, search, _ = swept(plant, seed, -1e12, rounds=1, start=solution, target=target)
        return (-search.views[1].finish[: plant.size] - starts).round(6)

    assert slack(solution.objective)[takes_time].min(initial=0) >= 0
    assert slack(solution.objective - 1).min() < 0


def test_only_machines_that_are_alike_in_every_way_are_twins():
    job = Job(0, [Operation({"a": 2, "b": 2, "slow": 3, "shut": 2, "mounted": 2, "listed": 2}, family="f", setup=1)])
    machines = [Machine("a"), Machine("b"), Machine("slow"), Machine("shut", closed=[(5, 6)])]
    machines += [Machine("mounted", mounted="f"), Machine("listed", changeovers={"f": {"f": 1}})]
    plant = Plant([job], machines)
    assert twins(plant.numbered, space_of(plant).evaluator.layout.modes).tolist() == [0, 0, 2, 3, 4, 5]


def ordered(plant, seed, anneal, is_backward, moves):
    space = space_of(plant, seed)
    search, evaluator = space.by_name["order"], space.evaluator
    start = search.improve(Walk.start(space.construct(), 1)).current
    set_due_dates(search.sides[1].graph, evaluator, start)
    sides, incumbent = search.sides[:: -1 if is_backward else 1], incumbent_of(evaluator, start)
    cost = anneal(evaluator.layout, sides, search.scratch, incumbent, 0, 9.0, moves, seed_from(space.rng))
    return start, cost, evaluator.evaluate(search.scratch.vector), evaluator.objective


@given(SEEDS)
def test_the_cost_of_a_decoded_order_is_that_of_a_full_timing(seed):
    plant = mixed_plant(seed, jobs=9, objective=("makespan", "tardiness", "flow-time")[seed % 3])
    start, cost, solution, objective = ordered(plant, seed, order_kernel.anneal_by_decoding, False, 30)
    unit = objective.true_weight.sum() / max(objective.weight.sum(), 1e-9)
    assert solution.objective == pytest.approx(start.objective + cost if objective.is_maximum else unit * cost)
    assert_valid(plant, solution)


@pytest.mark.parametrize(
    ("anneal", "width"), [(order_kernel.anneal_by_decoding, 2), (order_kernel.anneal_by_insertion, 1)]
)
@pytest.mark.parametrize("is_backward", [False, True])
@given(SEEDS)
def test_in_a_line_either_direction_knows_the_makespan(anneal, width, is_backward, seed):
    start, cost, solution, _ = ordered(line(seed, width=width), seed, anneal, is_backward, 1 + seed % 20)
    assert solution.objective == start.objective + cost


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_best_order_of_a_line_against_enumeration(objective):
    plant = line(3, jobs=6, objective=objective)

    def timed(order):
        states, done = [(0, None)] * len(plant.machines), np.zeros(len(order), np.int64)
        for job in order:
            for stage, operation in enumerate(plant.jobs[job].operations):
                done[job] = run(plant.machines[stage], *states[stage], done[job], operation)[1]
                states[stage] = done[job], operation.family
        return plant.objective_of(done)

    space, found = space_of(plant), []
    for _ in range(4):
        walk = Walk.start(space.decode(space.rng.permutation(space.size)), 100_000)
        while not walk.done:
            walk = space.improve_by("order", walk)
        found.append(walk.best.objective)
    assert min(found) == min(map(timed, permutations(range(6))))
