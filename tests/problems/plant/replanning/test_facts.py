"""What has happened stays, whatever leaves the export."""

import json
from pathlib import Path

import pytest

import skerry
from skerry import InputError, Job, Operation, Plant
from tests.replans import at, doubts, planned, sheet_of, tables, work

HEAD = "Order,Step,Machine,Minutes,Wait"
ROUTE = f"{HEAD} / A,1,Wheel,40,0 / A,2,Kiln,100,30 / A,3,Bench,20,0"  # From 08:00, 08:40 and 10:50.
QUEUE = "Order,Step,Machine,Minutes,Due / A,1,Kiln,60,60 / B,1,Kiln,60,120 / C,1,Kiln,60,180"
GLAZE = "Order,Machine,Minutes,Family,Release"
COLOURS = {
    "machines": "Machine,Mounted / Dip,white",
    "changeovers": "From,To,Minutes / white,black,20 / black,white,50",
}


def stop(machine, start, end):
    return f"Machine,From,To / {machine},{at(start)},{at(end)}"


@pytest.mark.parametrize(
    ("edits", "now", "expected"),
    [
        ({"A_2": {"end_at": at("09:20")}}, "09:30", ["A Kiln 08:40-09:20", "A Bench 09:50-10:10"]),
        ({"A_2": {"end": 80}}, "09:30", ["A Kiln 08:40-09:20", "A Bench 09:50-10:10"]),
        ({"A_2": {"end_at": at("10:55")}}, "11:00", ["A Kiln 08:40-10:55", "A Bench 11:25-11:45"]),
        ({"A_2": {"end_at": at("12:00")}}, "11:00", ["A Kiln 08:40-12:00", "A Bench 12:30-12:50"]),
        ({"A_2": {"start_at": at("09:00")}}, "09:30", ["A Kiln 09:00-10:40", "A Bench 11:10-11:30"]),
        ({"A_2": {"start_at": at("13:00")}}, "11:00", ["A Kiln 11:00-12:40", "A Bench 13:10-13:30"]),
        ({"A_3": {"start_at": at("10:00")}}, "10:05", ["A Kiln 08:40-10:00", "A Bench 10:00-10:20"]),
    ],
)
def test_an_entered_time_is_a_fact_and_rules_out_what_cannot_have_begun(edits, now, expected):
    sheet = sheet_of(planned(tables(ROUTE)), **edits)
    new = planned(tables(ROUTE), keep=sheet, now=at(now))
    assert work(new, at("08:40")) == expected
    for solution in (new.run_dir, new.run_dir / "schedule.csv", new.run_dir / "schedule.xlsx"):
        assert skerry.check(tables(ROUTE), solution).violations == []


def test_an_order_that_has_jumped_the_queue_puts_the_others_off():
    sheet = sheet_of(planned(tables(QUEUE), objective="tardiness"), C={"start_at": at("09:00")})
    new = planned(tables(QUEUE), keep=sheet, now=at("09:30"))
    assert work(new) == ["A Kiln 08:00-09:00", "C Kiln 09:00-10:00", "B Kiln 10:00-11:00"]
    assert (new.problem.objective, new.objective) == ("tardiness", 60)


@pytest.mark.parametrize("numbered", [True, False])
def test_a_step_that_has_left_keeps_its_wait_for_days(numbered):
    def export(*steps):
        sheets = tables(" / ".join([HEAD, *steps]))
        return sheets if numbered else sheets | {"operations": sheets["operations"].drop(columns="Step")}

    plan = planned(export("A,1,Kiln,60,3000", "A,2,Bench,20,0"))
    for day in (1, 2):
        plan = planned(export("A,2,Bench,20,0"), day, keep=sheet_of(plan) if day == 2 else plan, now=at("08:00", day))
        assert work(plan) == ["A Bench 2+11:00-2+11:20"]


def test_a_step_cannot_be_put_before_one_that_has_begun():
    old = planned(tables(ROUTE))
    with pytest.raises(InputError, match=r"job A step 2 has begun, but must come after job A step 1\.5"):
        planned(tables(f"{ROUTE} / A,1.5,Bench,5,0"), keep=old, now=at("09:00"))


def test_history_stays_under_new_shifts_and_durations_and_a_downtime_over_it_is_a_doubt():
    old = planned(tables(ROUTE))
    sheets = tables(ROUTE.replace("Wheel,40", "Wheel,90"), "Days,From,To / Mon-Fri,09:00,18:00")
    new = planned(sheets, keep=old, now=at("09:30"))
    assert (work(new), doubts(new)) == (work(old), "")
    stopped = tables(ROUTE, downtime=stop("Wheel", "08:10", "08:20"))
    assert "downtime lies over job A step 1" in doubts(planned(stopped, keep=old, now=at("09:30")))
    with pytest.raises(InputError, match="--strict"):
        planned(stopped, reading={"strict": True}, keep=old, now=at("09:30"))


def test_a_breakdown_that_is_entered_late_still_holds_up_what_runs():
    new = planned(tables(ROUTE, downtime=stop("Kiln", "09:00", "10:00")), keep=planned(tables(ROUTE)), now=at("09:30"))
    assert work(new, at("09:00")) == ["A Kiln 08:40-11:20", "A Bench 11:50-12:10"]


def test_a_rolling_start_counts_the_work_before_it_by_the_old_calendar():
    long = ROUTE.replace("Kiln,100", "Kiln,600")
    old = planned(tables(long, downtime=stop("Kiln", "12:00", "14:00")), objective="flow-time")
    new = planned(tables(long), day=1, keep=sheet_of(old), now=at("08:00", 1))
    assert work(new) == work(old)
    assert new.schedule["start"][0].as_py() == -1440


@pytest.mark.parametrize("leaving", ["black", "any"])
def test_a_machine_remembers_its_family_after_the_order_has_left(leaving):
    sheets = {"changeovers": f"From,To,Minutes / {leaving},white,50"}
    plan = planned(tables(f"{GLAZE} / A,Dip,60,black,0 / B,Dip,60,white,9000", **sheets))
    plan = planned(tables(f"{GLAZE} / B,Dip,60,white,9000", **sheets), keep=plan, now=at("10:00"))
    plan = planned(tables(f"{GLAZE} / B,Dip,60,white,0", **sheets), keep=sheet_of(plan), now=at("11:00"))
    assert work(plan) == ["B Dip 11:50-12:50"]


@pytest.mark.parametrize(("now", "start"), [("08:10", "09:10"), ("08:30", "09:00")])
def test_only_a_finished_setup_counts_for_another_order(now, start):
    sheets = COLOURS | {"downtime": stop("Dip", "08:20", "09:00")}
    old = planned(tables(f"{GLAZE} / A,Dip,60,black,0 / B,Dip,60,black,300", **sheets))
    assert work(planned(tables(f"{GLAZE} / B,Dip,60,black,0", **sheets), keep=old, now=at(now)))[0][6:11] == start


LOT = "Order,Step,Machines,Qty,Min/pc,Done / A,1,Loom 1 or Loom 2,60,3,{} / A,2,Press,60,0.5,0"


def test_the_pieces_that_are_left_count_from_now_and_may_go_elsewhere():
    old = planned(tables(LOT.format(0), downtime=stop("Loom 2", "08:00", "09:00")))
    assert work(planned(tables(LOT.format(20)), keep=old, now=at("10:00")))[0] == "A Loom 1 08:00-12:00"
    assert work(planned(tables(LOT.format(50)), keep=old, now=at("11:20")))[-1] == "A Press 11:50-12:20"
    broken = tables(LOT.format(20), downtime=stop("Loom 1", "10:00", "18:00"))
    for edit in (None, {"machine": "Loom 2"}):
        assert work(planned(broken, keep=sheet_of(old, A_1=edit), now=at("10:00")))[0] == "A Loom 2 10:00-12:00"


def test_a_part_may_leave_once_it_is_finished():
    def export(*parts):
        jobs = [*parts, {"name": "Jug", "operations": [{"on": {"Bench": 5}}], "after": ["Handle"]}]
        Path("plant.json").write_text(json.dumps({"jobs": jobs}))
        return "plant.json"

    handle = {"name": "Handle", "release": 10, "operations": [{"on": {"Kiln": 10}, "wait": 50}]}
    plan = skerry.solve(export(handle), time=0.1, cores=1)
    with pytest.raises(InputError, match="Jug comes after Handle, which has left but is not finished"):
        skerry.solve(export(), keep=plan, now=5)
    for now in (30, 40):
        plan = skerry.solve(export(), keep=plan.run_dir, now=now, time=0.1, cores=1)
        assert plan.makespan == 75
    assert skerry.check(export(), plan.run_dir) == (75, [])


def test_the_unit_carries_over():
    def plant(unit, factor):
        return Plant([Job("A", [Operation({"Kiln": 2 * factor}), Operation({"Bench": factor})])], time_unit=unit)

    old = skerry.solve(plant("hours", 1), time=0.1, cores=1)
    new = skerry.solve(plant("minutes", 60), keep=old, now=1, time=0.1, cores=1)
    assert (new.problem.time_unit, new.objective, skerry.check(plant("minutes", 60), new.run_dir)) == (
        "hours",
        3,
        (3, []),
    )


def test_orders_without_numbers_are_a_doubt():
    sheets = tables("Product,Machine,Min/pc / Cup,Wheel,1", orders="Product,Qty / Cup,30 / Cup,40")
    assert "matched to the old plan's by their lines" in doubts(planned(sheets, keep=planned(sheets), now=at("08:10")))


def test_a_run_is_checked_by_the_past_that_it_has_stored():
    new = planned(tables(ROUTE), keep=planned(tables(ROUTE)), now=at("09:00"))
    best = new.to_dict()
    best["schedule"][0] |= {"start": 5, "start_at": at("08:05").isoformat()}
    (new.run_dir / "best.json").write_text(json.dumps(best))
    assert "has begun, and must stay" in skerry.check(tables(ROUTE), new.run_dir).violations[0]
