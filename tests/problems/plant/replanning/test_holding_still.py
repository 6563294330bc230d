"""Changes, freezes and pins."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import skerry
from operators.space import Walk
from problems.problem import Answer
from skerry import InputError, Job, Operation, Plant
from tests.plants import mixed_plant, plants
from tests.replans import at, doubts, planned, replanned, sheet_of, tables, work
from tests.shops import SEEDS, assert_valid, space_of

QUEUE = "Order,Machine,Minutes,Due / A,Kiln,60,60 / B,Kiln,60,120 / C,Kiln,60,180"
SUMS = "tardiness + 3*changes", "makespan + 0.5*setup-time + changes", "late-jobs + 0.1*flow-time + 2*max-tardiness"


def order_of(result):
    return "".join(line[0] for line in work(result))


@pytest.fixture
def old():
    return planned(tables(QUEUE), objective="tardiness")


@pytest.mark.parametrize(("weight", "order", "terms"), [(50, "CAB", (0, 2)), (70, "ABC", (120, 0))])
def test_a_change_is_made_if_it_pays(old, weight, order, terms):
    sheets = tables("Order,Machine,Minutes,Due / A,Kiln,60,999 / B,Kiln,60,999 / C,Kiln,60,60")
    new = planned(sheets, keep=old, now=0, objective={"tardiness": 1, "changes": weight})
    assert (order_of(new), tuple(new.terms.values()), new.changes) == (order, terms, terms[1])
    assert skerry.check(sheets, new.run_dir) == (new.objective, [])


def test_changes_need_an_old_plan():
    with pytest.raises(InputError, match="counts changes"):
        planned(tables(QUEUE), objective="tardiness + changes")


def test_frozen_work_keeps_its_order_and_the_checker_knows(old):
    sheets = tables(f"{QUEUE} / R,Kiln,10,10")
    new, free = (planned(sheets, keep=old, now=at("08:30"), freeze=until) for until in (at("09:30"), None))
    assert (order_of(new), order_of(free)) == ("ABRC", "ARBC")
    assert "is frozen" in skerry.check(sheets, free, keep=old, now=at("08:30"), freeze=at("09:30")).violations[0]


def test_work_that_has_to_wait_for_a_new_part_is_not_frozen(old):
    sheets = tables("Order,Machine,Minutes,After / A,Kiln,60, / B,Kiln,60,P / C,Kiln,60, / P,Saw,200,")
    assert "freeze leaves out job B" in doubts(planned(sheets, keep=old, now=0, freeze=999, objective="makespan"))


def test_other_work_goes_round_a_pin_which_carries_over(old):
    sheets = tables(f"{QUEUE.replace(',180', ',999')} / R,Kiln,70,0 / S,Kiln,30,0")
    pinned = sheet_of(old, C={"Pinned": "x", "start_at": at("10:30")})
    new = planned(sheets, keep=pinned, now=at("08:30"), time=None, epochs=1)
    assert work(new)[1:4] == ["S Kiln 09:00-09:30", "B Kiln 09:30-10:30", "C Kiln 10:30-11:30"]
    assert "C Kiln 10:30-11:30" in work(planned(sheets, keep=new, now=at("09:10")))
    assert "is pinned" in new.problem.check(planned(sheets, keep=old, now=at("08:30")).answer).violations[0]


@pytest.mark.parametrize(
    ("edits", "why"),
    [
        ({"C": {"start_at": at("08:45")}}, "starts at 2027-05-03 09:00"),
        ({"C": {"start_at": at("19:00")}}, "starts at 2027-05-04 08:00"),
        ({"C": {"machine": "Saw"}}, "machine Saw cannot do it"),
        ({"B": {"Pinned": "x"}, "C": {"start_at": at("09:30")}}, "starts at 2027-05-03 10:00"),
    ],
)
def test_a_pin_that_cannot_hold_is_refused_by_name(old, edits, why):
    sheet = sheet_of(old, **edits | {"C": edits["C"] | {"Pinned": "x"}})
    with pytest.raises(InputError, match=f"pin on job C.* cannot hold.*{why}"):
        planned(tables(QUEUE), keep=sheet, now=at("08:30"))


def disturbed(plant, seed, objective, pins):
    """A random plan with some pins, planned again early on with a rush order."""
    rng = np.random.default_rng(seed)
    old = plant.answer(space_of(plant, seed).decode(rng.permutation(len(plant.numbered.operation))).vector)
    marks = (rng.random(plant.size) < pins).tolist()
    rush = Job("rush", [Operation({"M0": 2, "M1": 3}, setup=1)], due=3, weight=4)
    today = Plant([*plant.jobs, rush], plant.machines, objective=objective)
    return replanned(today, replace(old, schedule=old.schedule | {"pinned": marks}), int(rng.integers(6)))


@given(plants(jobs=8), SEEDS, st.sampled_from([*SUMS, "makespan", "setup-time"]), st.sampled_from([0, 0.2]))
def test_the_cost_that_annealing_keeps_count_of_is_the_checkers(plant, seed, objective, pins):
    # A finished setup mounts its family, so that a changeover within that family is due anew and may rule out a pin.
    assume(not pins or not any(old in row for own in plant.machines for old, row in own.changeovers.items()))
    current, start = disturbed(plant, seed, objective, pins)
    assume(current.impossibility() is None)
    space, best = space_of(current, seed), current.solution(start)
    assert_valid(current, best)
    for temperature, breaking_ties in ((30.0, False), (2.0, False), (2.0, True)):
        best = space.annealing.run(best, space.perturb(best, 3), temperature, 3000, breaking_ties)[0]
        assert best.cost == space.evaluator.evaluate(best.vector).cost
        assert_valid(current, best)
    assert space.lower_bound() <= best.objective


@pytest.mark.parametrize("objective", [*SUMS, "tardiness"])
@pytest.mark.parametrize("seed", range(6))
def test_against_enumeration(objective, seed):
    plant, start = disturbed(mixed_plant(seed, jobs=2, length=2, machines=2), seed, objective, pins=0.25)
    space, numbered = space_of(plant), plant.numbered
    choices = product(*(range(*numbered.first_mode[op : op + 2]) for op in range(plant.size)))
    orders = {tuple(space.evaluator.sorted(space.evaluator.repaired(keys))) for keys in permutations(range(plant.size))}
    least = min(space.evaluator.evaluate(np.array(modes)[list(order)]).cost for modes in choices for order in orders)
    found = plant.solution(start)
    for _ in range(3):
        walk = Walk.start(found, space.patience)
        while not walk.done:
            walk = space.improve_by("annealing", walk)
        found = walk.best
    assert found.cost[:3] == least[:3]
    assert plant.check(Answer(plant.in_user_units(least[1]), plant.answer(found.vector).schedule)).violations == []


@pytest.mark.parametrize("algorithm", ["ssa_bcp", "issa", "pso", "aco", "bees", "slenp"])
def test_every_algorithm_keeps_pins_and_weighs_changes(algorithm):
    plant, start = disturbed(mixed_plant(5, jobs=9), 1, SUMS[0], pins=0.2)
    assert plant.past.pins
    result = skerry.solve(plant, islands=algorithm, epochs=1, cores=1, seed=1)
    assert result.objective <= start.objective
