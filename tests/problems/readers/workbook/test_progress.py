"""What is still to do: by status, by pieces done, by time to go and by stage."""

import pytest

from skerry import InputError
from tests.exports import doubts, export, work

ROUTINGS = "Item,Step,Description,Machine,Min/pc / Vase,10,Throw,Wheel,2 / Vase,20,Fire,Kiln,3"


@pytest.mark.parametrize(
    ("header", "cells", "left"),
    [
        ("Status", "Released", [20, 30]),
        ("Estado", "Terminada", None),
        ("System status", "REL TECO PRT", None),
        ("Order status", "90 - Cancelled", None),
        ("Closed", "x", None),
        ("Actual finish", "2027-02-01", None),
        ("Active", "no", None),
        ("Qty produced", "4", [12, 18]),
        ("Qty produced", "12", None),
        ("Open qty", "1", [2, 3]),
        ("% complete", "50", [10, 15]),
        ("Current step", "20", [30]),
        ("Next operation", "fire", [30]),
        ("Now at", "Kiln", [30]),
        ("Last completed step", "10", [30]),
    ],
)
def test_what_is_left_of_an_order(header, cells, left):
    other = "yes" if header == "Active" else ""
    plant = export(routings=ROUTINGS, orders=f"Order,Item,Qty,After,{header} / A,Vase,10,,{cells} / B,Vase,1,A,{other}")
    times = {job: [time for step in steps for time in step.values()] for job, steps in work(plant).items()}
    assert (times, doubts(plant)) == ({"B": [2, 3]} | ({"A": left} if left else {}), "")
    assert plant.jobs[-1].after == (("A",) if left else ())


def test_what_is_left_of_a_step():
    rows = "Job,Step,Machine,Qty,Done,Hours / A,1,Wheel,8,8,4 / A,2,Kiln,8,2,4 / A,2,Oven,8,,8 / A,3,Shelf,8,0,1"
    assert work(export(rows)) == {"A": [{"Kiln": 3, "Oven": 6}, {"Shelf": 1}]}
    rows = "Job,Machine,Hours,Remaining hours / A,Wheel,4,0 / A,Kiln,4,1.5 / A,Shelf,2,"
    assert (work(export(rows)), doubts(export(rows))) == ({"A": [{"Kiln": 1.5}, {"Shelf": 2}]}, "")


def test_a_finished_step_is_finished_on_all_its_machines_and_an_order_with_it():
    operations = "Job,Step,Machine,Minutes,Op status / A,1,Kiln,5,Done / A,1,Oven,6, / B,1,Kiln,7,Open / C,1,Kiln,,Done"
    plant = export(operations=operations, orders="Job,Due / A,5 / B,9 / C,9")
    assert (work(plant), doubts(plant)) == ({"B": [{"Kiln": 7}]}, "")


def test_the_status_of_an_order_may_stand_on_its_first_row():
    plant = export("Job,Order status,Machine,Minutes / A,Shipped,Wheel,5 / ,,Kiln,6 / B,,Kiln,7")
    assert work(plant) == {"B": [{"Kiln": 7}]}


def test_a_status_that_is_not_known_counts_until_a_filter_says_otherwise():
    sheets = {
        "operations": "Job,Machine,Minutes,Status / A,Kiln,5,10 / B,Kiln,6,40 / C,Kiln,7,On hold",
        "machines": "Machine,Status / Kiln,running",
    }
    assert "'10', '40' and 'On hold'" in doubts(export(**sheets))
    for where, left in ((["Status=10", "Status=on hold"], "AC"), ({"status": 40}, "B"), (["Status!=40"], "AC")):
        assert "".join(work(export(**sheets, options={"where": where, "strict": True}))) == left
    with pytest.raises(InputError, match="No row has 20 under 'Status', which holds 10, 40 and On hold"):
        export(**sheets, options={"where": ["Status=20"]})
    with pytest.raises(InputError, match="Did you mean Status"):
        export(**sheets, options={"where": ["Statsu=20"]})


def test_a_machine_that_is_down_gets_no_work_that_another_can_do():
    machines = "Machine,Group,State / Kiln 1,Kilns,OK / Kiln 2,Kilns,Under repair"
    plant = export(operations="Job,Machine,Minutes / A,Kilns,5 / B,Kiln 2,6", machines=machines)
    assert work(plant) == {"A": [{"Kiln 1": 5}], "B": [{"Kiln 2": 6}]}
    assert "no work goes to Kiln 2" in doubts(plant) and "no other machine than Kiln 2" in doubts(plant)


def test_with_nothing_left_there_is_nothing_to_plan():
    with pytest.raises(InputError, match="Nothing is left to plan"):
        export("Job,Machine,Minutes,Status / A,Kiln,5,Complete")
