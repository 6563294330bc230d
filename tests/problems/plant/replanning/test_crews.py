"""Planning again with crews, tools, materials, modes and work without a machine."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import skerry
from problems.registry import restored, stored
from skerry import Crew, Hours, Job, Machine, Material, Mode, Operation, Plant, Tool
from skerry.api import starting_position
from skerry.plans import EarlierPlan
from tests.problems.plant.replanning.crewed import crewed_plant

WELDERS = [Crew("Ann", skills=["weld"]), Crew("Bob", skills=["weld"], closed=[(6, 9)])]


def first_plan(plant):
    """Each operation in its first mode, in the order given."""
    return plant.answer(plant.numbered.first_mode[:-1])


def saved(plant, plan, name="plan.csv", **edits):
    """Write a plan's sheet. An edit such as A={"end": 9} changes the first row of a job."""
    Path(name).write_bytes(plant.files(plan)["schedule.csv"])
    sheet = pd.read_csv(name, dtype=str, keep_default_na=False)
    for job, cells in edits.items():
        for column, cell in cells.items():
            sheet.loc[sheet.index[sheet["job"] == job][0], column] = str(cell)
    sheet.to_csv(name, index=False)
    return name


def again(plant, sheet, now, freeze=None):
    current, plan = starting_position(plant, None, EarlierPlan(sheet), now, freeze, is_chosen=True)
    assert restored(stored(current)).check(plan) == (plan.objective, [])
    assert skerry.check(plant, saved(current, plan, "again.csv")).violations == []
    return current, plan


def times(plan, *names):
    return list(zip(*(plan.schedule[name] for name in names or ("start", "end")), strict=True))


def jobs(**operations):
    return [Job(name, [operation]) for name, operation in operations.items()]


def test_begun_work_pauses_with_its_crew_and_keeps_its_tool():
    work = jobs(A=Operation({"P1": 10}, needs={"Hands": 1, "Mould": 1}), B=Operation({"P2": 5}, needs={"Mould": 1}))
    plant = Plant(work, crews=[Crew("Hands")], tools=[Tool("Mould")])
    today = Plant(work, crews=[Crew("Hands", closed=[(4, 24)])], tools=plant.tools)
    assert times(again(today, saved(plant, first_plan(plant)), 4)[1]) == [(0, 30), (30, 35)]


def test_begun_work_without_a_machine_keeps_its_mode_and_holds_its_crew():
    slow = Operation(modes=[Mode(10, needs={"Hands": 2}), Mode(1, machine="Robot")])
    plant = Plant(jobs(A=slow, B=Operation(duration=3, needs={"Hands": 1})), crews=[Crew("Hands", 2)])
    current, plan = again(plant, saved(plant, first_plan(plant)), 2)
    assert times(plan, "machine", "mode", "start", "end") == [(None, 0, 0, 10), (None, None, 10, 13)]
    early = replace(plan, objective=None, schedule=plan.schedule | {"start": [0, 5], "end": [10, 8]})
    assert "is short of Hands at 5" in current.check(early).violations[0]


def test_begun_work_has_taken_its_material_unless_the_stock_was_counted_since():
    work = jobs(A=Operation({"P1": 90}, needs={"Resin": 6}), B=Operation({"P1": 30}, needs={"Resin": 6}))
    plant = Plant(work, materials=[Material("Resin", 12)], start="2027-05-03 08:00")
    sheet, scarce = saved(plant, first_plan(plant)), [Material("Resin", 10, arrivals=[(500, 2)])]
    assert times(again(Plant(work, materials=scarce, start=plant.start), sheet, 60)[1])[1] == (500, 530)
    assert times(again(Plant(work, materials=scarce, start="2027-05-03 09:00"), sheet, 0)[1]) == [(-60, 30), (30, 60)]


def test_work_that_began_without_its_material_is_a_doubt():
    work = jobs(A=Operation({"P1": 9}, needs={"Resin": 6}))
    plant, today = (Plant(work, materials=[Material("Resin", arrivals=[(at, 6)])]) for at in (0, 50))
    with pytest.warns(skerry.DoubtWarning, match="too little Resin for job A"):
        again(today, saved(plant, first_plan(plant)), 3)


def test_a_setup_under_way_counts_through_two_new_plans():
    work = jobs(A=Operation({"P1": 5}, setup=10, setup_needs={"Setter": 1}))
    plant, today = (
        Plant(work, crews=[Crew("Setter", hours=Hours(100, [(0, 90)]), closed=own)]) for own in ([], [(4, 20)])
    )
    second = again(today, saved(plant, first_plan(plant)), 4)
    assert times(second[1], "setup_start", "start") == [(20, 26)]
    assert times(again(today, saved(*second), 22)[1], "setup_start", "start") == [(22, 26)]


def test_a_setup_that_ended_long_before_its_run_is_not_done_again():
    late = Job("A", [Operation({"P1": 5}, family="lid", setup=10, setup_needs={"Setter": 1})], release=50)
    plant = Plant([late], crews=[Crew("Setter", hours=Hours(100, [(0, 20)]))])
    assert times(first_plan(plant), "setup_start", "setup_end", "start") == [(10, 20, 50)]
    current, plan = again(plant, saved(plant, first_plan(plant)), 30)
    assert (times(plan, "setup_start", "start"), current.past.mounted) == ([(50, 50)], (("P1", "lid"),))


@pytest.mark.parametrize("cell", ["weld: Bob", "Bob"])
def test_a_crew_that_the_planner_enters_is_heard(cell):
    welding = Operation({"Booth": 10}, needs={"weld": 1})
    plant = Plant(jobs(A=welding, B=welding), crews=WELDERS)
    sheet = saved(plant, first_plan(plant), A={"crews": cell}, B={"crews": cell})
    assert times(again(plant, sheet, 2)[1], "crews", "end") == [({"weld": "Bob"}, 13), ({"weld": "Bob"}, 23)]
    changed = skerry.compare(saved(plant, first_plan(plant), "old.csv"), sheet)
    assert changed.crew_lists == [{"crew": "Ann", "differ": "work"}, {"crew": "Bob", "differ": "work"}]


def test_a_crew_without_the_skill_is_refused_by_name():
    plant = Plant(jobs(A=Operation({"Booth": 10}, needs={"weld": 1})), crews=WELDERS)
    with pytest.raises(skerry.InputError, match=r"job A operation 0 has the crew 'weld: Cy'\. It can have 'weld: Ann'"):
        again(plant, saved(plant, first_plan(plant), A={"crews": "Cy"}), 2)


def test_begun_work_may_not_change_its_crew():
    plant = Plant(jobs(A=Operation({"Booth": 4}, needs={"weld": 1})), crews=WELDERS)
    current, plan = again(plant, saved(plant, first_plan(plant)), 2)
    [violation] = skerry.check(plant, saved(current, plan, A={"crews": "Bob"})).violations
    assert violation.endswith("has begun, and must keep Ann for weld")


@pytest.mark.parametrize(("moulds", "second"), [(1, (30, 35)), (2, (10, 15))])
def test_an_entered_end_rules_out_what_needed_the_same_tool(moulds, second):
    work = [
        Job(name, [Operation({name: time}, needs={"Mould": 1})], release=at)
        for name, time, at in (("A", 10, 0), ("B", 5, 10))
    ]
    plant = Plant(work, tools=[Tool("Mould", moulds)])
    assert times(again(plant, saved(plant, first_plan(plant), A={"end": 30}), 12)[1]) == [(0, 30), second]


@pytest.mark.parametrize(
    ("need", "supplies", "first"),
    [
        ("Hands", {"crews": [Crew("Hands")]}, (10, 20)),
        ("Mould", {"tools": [Tool("Mould")]}, (10, 20)),
        ("Resin", {"materials": [Material("Resin", 1, arrivals=[(40, 1)])]}, (40, 50)),
    ],
)
def test_other_work_keeps_off_what_a_pin_needs(need, supplies, first):
    plant = Plant(jobs(A=Operation({"P1": 10}, needs={need: 1}), B=Operation(duration=5, needs={need: 1})), **supplies)
    sheet = saved(plant, first_plan(plant), B={"start": 5, "end": 10, "pinned": "x"})
    assert times(again(plant, sheet, 0)[1]) == [first, (5, 10)]


def test_frozen_work_keeps_its_crew_and_holds_the_setter():
    def welding(booth):
        return Operation({booth: 5}, needs={"weld": 1}, setup=10, setup_needs={"Setter": 1})

    crews = [*WELDERS, Crew("Setter")]
    plant, today = Plant(jobs(A=welding(1)), crews=crews), Plant(jobs(R=welding(2), A=welding(1)), crews=crews)
    plan = again(today, saved(plant, plant.answer([1])), 0, freeze=11)[1]
    assert times(plan, "setup_start", "start", "crews") == [(10, 20, {"weld": "Ann"}), (0, 10, {"weld": "Bob"})]


def test_a_run_and_each_of_its_files_are_kept_alike():
    packing = Operation(modes=[Mode(30, machine="Packer"), Mode(50, needs={"weld": 1})])
    moulding = Operation({"P1": 60, "P2": 70}, needs={"Mould": 1, "weld": 1}, setup=20, setup_needs={"Setter": 1})
    work = [Job(name, [moulding, Operation(duration=15, needs={"weld": 1}), packing], due=200) for name in "ABCD"]
    supplies = {"crews": [*WELDERS, Crew("Setter")], "tools": [Tool("Mould", 2)]}
    plant = Plant(work, start="2027-05-03 08:00", objective="tardiness", **supplies)
    old = skerry.solve(plant, time=0.2, cores=1, seed=1)
    today = Plant(work, [Machine("P1", closed=[(50, 150)])], start=plant.start, **supplies)
    plans = old, old.run_dir, old.run_dir / "schedule.csv", old.run_dir / "schedule.xlsx"
    assert (
        len({repr(starting_position(today, None, EarlierPlan(own), 50, 90, True)[0].past[:-3]) for own in plans}) == 1
    )
    new = skerry.solve(today, keep=plans[3], now=50, freeze=90, time=0.2, cores=1, seed=1)
    for name in ("", "schedule.csv", "schedule.xlsx"):
        assert skerry.check(today, new.run_dir / name, objective="tardiness") == (new.objective, [])
        assert skerry.compare(old.run_dir / name, new.run_dir / name).crew_lists == new.changed["crew_lists"]
    book = openpyxl.load_workbook(new.run_dir / "schedule.xlsx")
    assert {"mode", "crews"} <= {cell.value for cell in book["Schedule"][1]}
    assert {cell.value for cell in book["Setter"]["C"][2:]} == {"set up"}


def upset(plant, rng, now):
    """A machine breaks, people are away, a delivery is late, and a rush order comes."""
    broken = replace(plant.machines[0], closed=[*plant.machines[0].closed, (now, now + 7)])
    crews = [replace(crew, closed=[*crew.closed, (now + 1, now + int(rng.integers(2, 9)), 1)]) for crew in plant.crews]
    resin = replace(
        plant.materials[0], arrivals=[(at + 5 * (at > now), own) for at, own in plant.materials[0].arrivals]
    )
    rush = Job(f"R{len(plant.jobs)}", [Operation(duration=2, needs={"weld": 1, "Mould": 1, "Resin": 1})], due=now)
    supplies = {"crews": crews, "tools": plant.tools, "materials": [resin]}
    return Plant([*plant.jobs, rush], [broken, *plant.machines[1:]], objective=plant.terms, **supplies)


def rows(plan):
    columns = (plan.schedule.get(name, [None] * len(plan.schedule["job"])) for name in ("machine", "mode", "crews"))
    return list(zip(plan.schedule["start"], *columns, strict=True))


@pytest.mark.parametrize("seed", range(40))
def test_a_random_plan_made_again_at_random_moments_passes_the_checker(seed):
    (plant, plan), rng = crewed_plant(seed), np.random.default_rng(seed)
    current, now, calm = plant, 0, plant.machines
    for _ in range(3):
        now += int(rng.random() * 0.4 * plan.details["makespan"])
        is_upset, freeze = rng.random() < 0.5, now + int(rng.integers(20)) if rng.random() < 0.4 else None
        pinned = {} if is_upset or freeze else {str(rng.choice(plan.schedule["job"])): {"pinned": "x"}}
        sheet = saved(current, replace(plan, schedule=plan.schedule | {"pinned": [False] * plant.size}), **pinned)
        plant, old = upset(plant, rng, now) if is_upset else plant, rows(plan)
        with warnings.catch_warnings(action="ignore" if plant.machines != calm else "error"):
            current, plan = again(plant, sheet, now, freeze)
        for before, after in zip(old, rows(plan), strict=False):
            assert after == before if before[0] < now else after[0] >= now
