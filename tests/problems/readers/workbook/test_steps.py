"""Which rows are steps, which are alternatives, and which tables they come from."""

import pytest

from skerry import InputError
from tests.exports import doubts, export, work

EITHER = {"A": [{"Oven 1": 5, "Oven 2": 6}], "B": [{"Oven 2": 7}]}


def test_machines_of_one_kind_without_steps_may_be_alternatives():
    rows = "Recipe,Machine,Minutes / A,Oven 1,5 / A,Oven 2,6 / B,Oven 2,7"
    assert "--rows alternatives" in doubts(export(rows))
    assert work(export(rows)) == work(export(rows, options={"rows": "steps", "strict": True})) != EITHER
    assert work(export(rows, options={"rows": "alternatives", "strict": True})) == EITHER
    assert doubts(export("Job,Machine,Minutes / A,M1,5 / A,M2,6 / B,M2,7 / B,M1,2")) == ""


def test_operations_that_share_a_step_number():
    rows = "Job,Step,Description,Machine,Minutes / A,1,Bake,Oven,5 / A,1,Whip,Mixer,6"
    assert "'Step' and another 'Description'" in doubts(export(rows))
    assert work(export(rows, options={"rows": "steps", "strict": True})) == {"A": [{"Oven": 5}, {"Mixer": 6}]}
    on_one = export(rows.replace("Mixer", "Oven"))
    assert (work(on_one), doubts(on_one)) == ({"A": [{"Oven": 5}, {"Oven": 6}]}, "")


@pytest.mark.parametrize("step", ["Step,10,10", "Operation,Mix,Mix", "Note,,"])
def test_a_row_for_each_ingredient_is_one_step(step):
    header, first, second = step.split(",")
    plant = export(f"Job,{header},Machine,Minutes,Ingredient / A,{first},Mixer,6,Flour / A,{second},Mixer,6,Salt")
    assert (work(plant), doubts(plant)) == ({"A": [{"Mixer": 6}]}, "")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Job,Step,Machine,Minutes / A,1,Mixer,6 / A,1,Mixer,6", "were merged"),
        ("Job,Machine,Minutes / A,Mixer,6 / A,Mixer,6", "both are planned"),
        ("Order,Item,Machine,Minutes / 1,Bun,Mixer,6 / ,Loaf,Oven,7", "more than one 'Item'"),
        ("Job,Machine,Minutes / A,Mixer,6 / B,MIXER,7", "read as one machine"),
    ],
)
def test_rows_that_may_be_meant_otherwise(text, doubt):
    assert doubt in doubts(export(text))


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "tasks": "id,job,seq / 8,A,1 / 9,B,1",
            "modes": "task_id,machine,minutes / 8,Oven 1,5 / 8,Oven 2,6 / 9,Oven 2,7",
        },
        {"jobs": "Job,Bake no / A,k / B,l", "x": "Bake no,Machine,Minutes / k,Oven 1,5 / k,Oven 2,6 / l,Oven 2,7"},
        {"eligibility": "Product,Machine,Minutes / A,Oven 1,5 / A,Oven 2,6 / B,Oven 2,7"},
        {"capability (min)": "Product,Oven 1,Oven 2 / A,5,6 / B,-,7"},
        {
            "routings": "Job,Machine,Minutes,Step,Active / A,Oven 1,5,1,y / A,Oven 2,6,1,y / "
            "B,Oven 1,1,1,n / B,Oven 2,7,1,y"
        },
    ],
)
def test_alternatives_with_their_own_times(sheets):
    plant = export(**sheets)
    assert (work(plant), doubts(plant)) == (EITHER, "")


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "orders": "Job,Item,Minutes / A,Bun,5 / B,Loaf,7",
            "lines": "Item,Line / Bun,Oven 1 / Bun,Oven 2 / Loaf,Oven 2",
        },
        {"orders": "Job,Item,Minutes / A,Bun,5 / B,Loaf,7", "table": "Item,Oven 1,Oven 2 / Bun,x,x / Loaf,,x"},
        {"orders": "Job,Minutes,Oven 1,Oven 2 / A,5,yes,yes / B,7,no,yes"},
        {"routings": "Job,Machine,Alt machine,Minutes / A,Oven 1,Oven 2,5 / B,Oven 2,,7"},
        {
            "routings": "Job,Work center,Minutes / A,Ovens,5 / B,Ovens,7",
            "machines": 'Group,Machines / Ovens,"Oven 1, Oven 2"',
            "eligibility": "Job,Machine / B,Oven 2",
        },
    ],
)
def test_alternatives_with_one_time(sheets):
    plant = export(**sheets)
    assert (work(plant), doubts(plant)) == ({"A": [{"Oven 1": 5, "Oven 2": 5}], "B": [{"Oven 2": 7}]}, "")


def test_an_operation_that_a_join_does_not_find_is_refused():
    with pytest.raises(InputError, match=r"cell A3 .* names 'T2', which is not on the sheet modes"):
        export(tasks="Task id,Job / T1,A / T2,B", modes="Task id,Machine,Minutes / T1,Oven,5")


def test_a_list_of_products_adds_their_facts():
    plant = export(
        routings="Item,Machine,Minutes / Bun,Oven,5", products="Item,Family,Setup (min) / Loaf,rye,1 / Bun,wheat,9"
    )
    assert ([(op.family, op.setup) for op in plant.jobs[0].operations], doubts(plant)) == ([("wheat", 9)], "")


def test_a_routing_without_an_order_has_no_quantity_and_is_not_made():
    sheets = {"routings": "Job,Machine,Min/pc / Bun,Oven,2 / Loaf,Oven,3", "orders": "Job,Qty / Bun,4"}
    assert "Loaf" in doubts(export(**sheets))
    settled = export(**sheets, options={"column": ["product=Job"], "strict": True})
    assert work(export(**sheets)) == work(settled) == {"Bun": [{"Oven": 8}]}


def test_a_count_of_machines_is_not_their_name():
    plant = export(
        **{
            "1 routings": "Job,Work center,Minutes / A,Oven,5",
            "2 plant resources": "Work center,Nr of resources / Oven,2",
        }
    )
    assert (work(plant), doubts(plant)) == ({"A": [{"Oven 1": 5, "Oven 2": 5}]}, "")
