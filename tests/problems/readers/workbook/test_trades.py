"""Exports in the shapes of several systems and trades."""

import pytest

from skerry import InputError
from tests.exports import doubts, export, work


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        (
            {"list": "Order;Work Center;Machine time;Machine time unit / 1;Saw;0,5;H / 1;Mill;10;MIN"},
            {1: [{"Saw": 30}, {"Mill": 10}]},
        ),
        (
            {"list": "Lot No,Allowed jets,Minutes / L1,Jet 1; Jet 2,5 / L2,Any,6"},
            {"L1": [{"Jet 1": 5, "Jet 2": 5}], "L2": [{"Jet 1": 6, "Jet 2": 6}]},
        ),
        (
            {
                "list": "Reference,Product,Deadline,Work Orders/Work Center,Work Orders/Expected Duration / "
                "MO1,Table,90,Saw,5 / MO2,Table,90,Saw,6"
            },
            {"MO1": [{"Saw": 5}], "MO2": [{"Saw": 6}]},
        ),
        (
            {
                "orders": "No.,Item,Bottles / P1,Cola,600",
                "routings": "Item,Work Center No.,Bottles per minute / Cola,100,20",
                "machines": "No.,Name / 100,Filler",
            },
            {"P1": [{100: 30}]},
        ),
        ({"list": "Auftrag;Maschine;Menge;te [min] / A;Säge;1.200;0,5"}, {"A": [{"Säge": 600}]}),
    ],
)
def test_an_export_with_one_meaning(sheets, expected):
    plant = export(**sheets)
    assert (work(plant), doubts(plant)) == (expected, "")


def test_a_column_of_times_for_each_machine_needs_to_be_told_what_they_are():
    rows = "Product,Mixer (min),Prover (h),Oven (min) / Rye,15,2,40 / Scones,8,-,15"
    with pytest.raises(InputError, match="--rows steps, or --rows alternatives"):
        export(rows)
    routes = work(export(rows, options={"rows": "steps", "strict": True}))
    assert routes == {"Rye": [{"Mixer": 15}, {"Prover": 120}, {"Oven": 40}], "Scones": [{"Mixer": 8}, {"Oven": 15}]}


def test_any_machine_is_a_doubt_where_they_are_of_several_kinds():
    assert "any machine will do" in doubts(export("Job,Machine,Minutes / A,Saw,5 / B,Mill,5 / C,any,5"))


def test_pieces_done_do_not_hide_that_a_product_takes_one_time_for_any_quantity():
    plant = export(orders="Order,Item,Qty,Qty done / A,Pin,100,0", routings="Item,Machine,Minutes / Pin,Saw,2")
    assert "never multiplied" in doubts(plant)


def test_changeovers_may_be_from_and_to_anything():
    operations, changeovers = "Job,Line,Minutes,Size / A,L1,5,S / B,L1,5,XL", "From size,To size,Minutes / S,XL,9"
    assert export(operations=operations, changeovers=changeovers).machines[0].changeovers == {"S": {"XL": 9}}


def test_the_basis_of_a_run_says_nothing_of_its_setup():
    plant = export("Job,WC_Vendor,Make_Quantity,Est_Setup_Hrs,Run,Run_Method / J,Saw,100,0.25,30,Sec/Part")
    assert (work(plant), plant.jobs[0].operations[0].setup) == ({"J": [{"Saw": 50}]}, 15)


def test_a_name_in_a_list_may_hold_slashes():
    plant = export('Order,Machine,Minutes,After / 7/1,Saw,5, / 7/2,Saw,5,7/1 / 7/3,Saw,5,"7/1, 7/2"')
    assert [job.after for job in plant.jobs] == [(), ("7/1",), ("7/1", "7/2")]
