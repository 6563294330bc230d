"""How long each step takes, however an export says so."""

import pytest

from skerry import InputError
from tests.exports import doubts, export, work

MINUTES = {"time_unit": "minutes"}


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        ("Output (pcs/h)", "120", 30),
        ("Bottles per minute", "4", 15),
        ("UPH", "40", 90),
        ("Stück/h", "30", 120),
        ("Rate", "2 pcs/min", 30),
        ("Cycle (s)", "30", 30),
        ("Run time (min/100 pcs)", "50", 30),
        ("Minutes per 1,000", "500", 30),
        ("Time per lot (min)", "25", 25),
        ("Run time,Unit", "2,min/pc", 120),
        ("Run time,Unit", "20,pcs/h", 180),
        ("Minutes,Applies", "3,per piece", 180),
        ("Minutes,Basis", "3,fixed", 3),
        ("Minutes,Base qty", "10,20", 30),
        ("Cycle time (s),Cavities", "40,4", 10),
        ("Min/pc,Total minutes", "2,120", 120),
        ("Min/pc,Minutes", "2,15", 135),
        ("Minutes,Pcs/h", "30,120", 30),
        ("Total time", "1 h 15 min", 75),
        ("Total time", "PT2H5M", 125),
        ("Total time", "0.5 hrs", 30),
    ],
)
def test_the_time_for_sixty_pieces(header, cells, minutes):
    header = f'"{header}"' if "1,000" in header else header
    plant = export(f"Lot,Order,Machine,Qty,{header} / L1,7,Capper,60,{cells}", options=MINUTES)
    assert (work(plant), plant.time_unit, doubts(plant)) == ({7: [{"Capper": minutes}]}, "minutes", "")


def test_a_rate_that_does_not_come_out_even_keeps_the_unit_that_was_asked_for():
    plant = export("Job,Machine,Qty,Pcs/h,Setup / A,Capper,100,900,5", options=MINUTES)
    assert (work(plant), plant.time_unit) == ({"A": [{"Capper": 6.666667}]}, "minutes")


def test_the_machines_may_have_the_rates_or_speeds():
    rated = export(jobs="Job,Machine,Qty / A,Loom,90", machines="Machine,Speed (pcs/min) / Loom,3")
    assert (work(rated), rated.time_unit, doubts(rated)) == ({"A": [{"Loom": 30}]}, "minutes", "")
    machines = "Machine,Group,Relative speed / Old,Looms,80% / New,Looms,2"
    sped = export(operations="Job,Machine,Minutes / A,Looms,40", machines=machines)
    assert (work(sped), doubts(sped)) == ({"A": [{"Old": 50, "New": 20}]}, "")


def test_each_time_may_have_its_own_column_of_units():
    plant = export("Job,Machine,Setup,Unit,Run time,Unit / A,Kiln,1,H,30,MIN")
    assert (work(plant), plant.jobs[0].operations[0].setup) == ({"A": [{"Kiln": 30}]}, 60)


def test_waits_add_up_and_a_supplier_holds_no_machine():
    rows = "Job,Step,Machine,Hours,Cooling (h),Move time (h),Lead time (days) / A,1,Kiln,2,3,1, / A,2,,,-,n/a,2"
    plant = export(rows)
    assert [(dict(op.on), op.wait) for op in plant.jobs[0].operations] == [({"Kiln": 2}, 4), ({"Outside": 0}, 48)]
    marked = export("Job,Machine,Hours,Subcontracted / A,Galvano,72,yes / A,Bench,1,no")
    assert [(dict(op.on), op.wait) for op in marked.jobs[0].operations] == [({"Galvano": 0}, 72), ({"Bench": 1}, 0)]


@pytest.mark.parametrize(
    ("text", "doubt", "settled", "minutes"),
    [
        (
            "Job,Machine,Qty,Cycle time (min) / A,Kiln,4,30",
            "time for one piece",
            {"column": ["duration=Cycle time (min)"]},
            30,
        ),
        ("Job,Machine,Qty,Minutes / A,Kiln,4,30", "never multiplied", {"column": ["unit-time=Minutes"]}, 120),
        ("Job,Machine,Wanted,Min/pc / A,Kiln,4,30", "quantity='Wanted'", {"column": ["quantity=Wanted"]}, 120),
        ("Job,Machine,Qty,Minutes,Pcs/h / A,Kiln,4,30,2", "disagree", {"column": ["rate=Pcs/h"]}, 120),
        ("Job,Machine,Qty,Rate,Setup (min) / A,Kiln,4,2,0", "--unit rate=", {"unit": ["rate=hours"]}, 120),
        ("Job,Machine,Qty (t),kg/min / A,Kiln,4,2", "one unit", {"column": ["rate=kg/min"]}, 2),
        ("Job,Machine,Setup,Minutes / A,Kiln,0.25,300", "very short", {"unit": {"setup": "h"}}, 300),
        ("Job,Machine,Qty,Sec/pc,Setup / A,Kiln,4,30,45", "like the runs", {"unit": {"setup": "min"}}, 120),
        ("Job,Machine,Minutes,OEE / A,Kiln,30,75", "factor on the speed", {"column": ["speed=OEE"]}, 40),
    ],
)
def test_a_doubt_about_a_time_is_settled_by_its_option(text, doubt, settled, minutes):
    assert doubt in doubts(export(text))
    assert work(export(text, options=settled | {"strict": True})) == {"A": [{"Kiln": minutes}]}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Job,Machine,Time / A,x,2 h / A,y,30", "cell C3 .* unit is unclear"),
        ("Job,Machine,Time / A,x,2 weeks", "cell C2 .* must be a number"),
        ("Job,Machine,Qty,Pcs/h / A,x,5,0", "cell D2 .* nothing would ever be done"),
        ("Job,Machine,Qty,Min/pc / A,x,5 kg,1 / B,x,2 t,1", "cell C3 .* another unit"),
        ("Job,Machine,Time,Setup / A,x,5,#DIV/0!", "cell D2 .* shows the error '#DIV/0!'"),
    ],
)
def test_a_time_that_cannot_be_known_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        export(text)


def test_a_row_of_units_may_repeat_those_of_the_header():
    plant = export("Job,Machine,Run time,Setup (min) / ,,h,min / A,Kiln,2,30 / B,Kiln,1,30")
    assert (plant.jobs[0].operations[0].setup, plant.time_unit, doubts(plant)) == (0.5, "hours", "")
