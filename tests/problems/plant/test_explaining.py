"""Why orders are late, and how plans differ."""

from io import BytesIO

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skerry
from problems.plant.description.delays import KEYS, PARTS
from skerry import Crew, Hours, Job, Machine, Material, Operation, Plant, Tool
from tests.plants import plants
from tests.problems.plant.replanning.crewed import crewed_plant
from tests.replans import at, planned, replanned, tables
from tests.shops import SEEDS, space_of

QUEUE = "Order,Machine,Minutes,Due / A,Kiln,60,60 / B,Kiln,60,120 / C,Saw,60,180"


@given(plants(), SEEDS, st.integers(0, 20))
def test_the_parts_add_up_to_the_time_from_release_to_finish(plant, seed, now):
    assert_the_parts_add_up(plant, plant.answer(space_of(plant, seed).construct().vector), now)


@pytest.mark.parametrize("seed", range(30))
def test_they_add_up_with_crews_tools_and_materials(seed):
    assert_the_parts_add_up(*crewed_plant(seed), now=seed)


def assert_the_parts_add_up(plant, first, now):
    for answer in (first, replanned(plant, first, now)[1]):
        for job, row in zip(plant.jobs, answer.details["jobs"], strict=True):
            assert ("why" in row) == (row["late"] > 0)
            if why := row.get("why"):
                parts = [
                    *(why[part] for part in PARTS),
                    *(own["time"] for key in KEYS.values() for own in why.get(key, ())),
                ]
                assert (sum(parts), min(parts) >= 0) == (row["done"] - job.release, True)


def test_each_part_by_hand():
    jobs = [
        Job("Lid", [Operation({"Saw": 10})]),
        Job("Ahead", [Operation({"Lathe": 50})]),
        Job("Pot", [Operation({"Lathe": 20}, setup=5, wait=7)], after=["Lid"], due=70, weight=2),
    ]
    plant = Plant(jobs, [Machine("Lathe", hours=Hours(100, [(0, 60), (90, 100)]))], time_unit="minutes")
    details = plant.answer([0, 1, 2]).details
    assert details["jobs"][2]["why"] == {
        "work": 20,
        "setups": 5,
        "waits": 7,
        "closed": 30,
        "parts": 10,
        "queues": [{"machine": "Lathe", "time": 40}],
        "late_even_alone": False,
        "reason": "queued 40 min at Lathe, behind Ahead",
    }
    assert details["queues"] == [{"machine": "Lathe", "lateness": 80, "orders": 1}]


def test_a_delivery_a_tool_and_a_crew_by_hand():
    steps = [Operation({"P2": 10}, needs={"Resin": 5, "Mould": 1}), Operation(duration=20, needs={"Hands": 1})]
    jobs = [Job("Ahead", [Operation({"P1": 45}, needs={"Mould": 1})]), Job("Lid", steps, due=60)]
    supplies = {
        "crews": [Crew("Hands", closed=[(60, 100)])],
        "tools": [Tool("Mould")],
        "materials": [Material("Resin", arrivals=[(30, 5)])],
    }
    plant = Plant(jobs, start="2027-05-03 08:00", **supplies)
    answer = plant.answer([0, 1, 2])
    why = answer.details["jobs"][1]["why"]
    assert (why["work"], why["queues"], why["materials"]) == (30, [], [{"material": "Resin", "time": 30}])
    assert (why["tools"], why["crews"]) == (
        [{"tool": "Mould", "time": 15}],
        [{"crew": "Hands", "time": 40, "away": 40}],
    )
    assert why["reason"].startswith("waited 40 min for Hands, away for all of it")
    assert plant.summary(answer)["short of"] == "Hands, Resin, Mould"
    titles, late, _ = openpyxl.load_workbook(BytesIO(plant.files(answer)["schedule.xlsx"]))["Orders"].values
    assert dict(zip(titles, late, strict=True))["Which deliveries"] == "30 min for Resin"


def test_a_delivery_is_not_blamed_while_there_is_stock():
    jobs = [Job(name, [Operation({"P1": 50}, needs={"Resin": 5})], due=50) for name in "AB"]
    plant = Plant(jobs, materials=[Material("Resin", 5, arrivals=[(20, 5)])])
    assert plant.answer([0, 1]).details["jobs"][1]["why"]["materials"] == [{"material": "Resin", "time": 20}]
    plant = Plant([Job("C", [Operation({"P1": 30})]), *jobs], materials=plant.materials)
    assert [job["why"]["materials"] for job in plant.answer([0, 1, 2]).details["jobs"][1:]] == [[], []]


def test_an_order_that_has_queued_in_the_past_is_not_late_even_alone():
    plant = Plant([Job(name, [Operation({"Kiln": 60})], due=60) for name in "AB"])
    why = replanned(plant, plant.answer([0, 1]), now=200)[1].details["jobs"][1]["why"]
    assert (why["late_even_alone"], why["reason"]) == (False, "queued 60 at Kiln, behind A")


def test_a_long_reason_has_room_on_the_sheet_of_orders():
    jobs = [Job(name, [Operation({"The large kiln by the door": 90})], due=60) for name in ("Plates", "Cups")]
    plant = Plant(jobs, start="2027-05-03 08:00")
    orders = openpyxl.load_workbook(BytesIO(plant.files(plant.answer([0, 1]))["schedule.xlsx"]))["Orders"]
    assert orders.row_dimensions[2].height >= 2 * orders.sheet_format.defaultRowHeight


def test_an_order_that_is_late_even_alone_says_so_also_in_a_job_shop():
    result = skerry.solve(tables("Order,Machine,Minutes,Due / A,Saw,90,60 / B,Mill,5,", None), time=0.1, cores=1)
    assert result.jobs[0]["why"]["reason"] == "needed 1 h 30 min of its own work, and would be late even alone"
    assert "1 of 1 with a due date (1 more without)" in repr(result)


def test_what_has_changed_is_in_the_summary_the_workbook_and_a_comparison():
    old = planned(tables(QUEUE), objective="tardiness")
    new = planned(tables(f"{QUEUE} / R,Kiln,10,0"), keep=old, now=at("08:30"))
    changed = skerry.Comparison(**new.changed)
    assert (changed.became_late, changed.added, changed.changes) == (["B"], ["R"], 0)
    assert changed.moved == [{"job": "B", "before": 120, "after": 130, "by": 10}]
    assert changed.work_lists == [{"machine": "Kiln", "differ": "work"}]
    assert all(words in repr(new) for words in ("now late     B", "B 10 min later", "print again  Kiln"))
    book = openpyxl.load_workbook(new.run_dir / "schedule.xlsx")
    assert (book["Changes"]["A3"].value, book["Kiln"]["A1"].value) == ("Kiln", "Work list: Kiln (changed)")
    for name in ("", "schedule.csv", "schedule.xlsx"):
        assert skerry.compare(old.run_dir / name, new.run_dir / name) == changed


def test_two_plans_with_different_starts_are_compared_by_their_dates():
    comparison = skerry.compare(
        planned(tables(QUEUE), objective="tardiness"), planned(tables(QUEUE), 1, objective="tardiness")
    )
    assert {move["by"] for move in comparison.moved} == {1440}
    assert {own["differ"] for own in comparison.work_lists} == {"times"}


@pytest.mark.parametrize(("bound", "is_shown"), [(0, False), (55, False), (900, True)])
def test_a_bound_that_says_nothing_is_not_shown(bound, is_shown):
    result = skerry.Result(Plant([Job(1, [Operation({"m": 1})])]), 1000, bound, "feasible", "time", 1, 1, "run")
    assert ("lower bound" in repr(result)) == is_shown
