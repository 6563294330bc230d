"""Components, stock and arrivals."""

from pathlib import Path

import pytest

import skerry
from skerry import InputError, Material
from tests.exports import MONDAY, doubts, export

SHEETS = {
    "routings": "Product,Step,Machine,Minutes per piece / Lid,10,Press,1 / Lid,20,Packer,1 / Tub,10,Press,2",
    "orders": "Order,Product,Quantity / A,Lid,100 / B,Tub,10",
    "components": "Product,Step,Material,Quantity / Lid,,Resin,0.5 / Lid,20,Box,0.1 / Tub,10,resin,2",
    "stock": "Material,Stock / Resin,80 / Box,10 / Glue,3",
}


def read(options=None, **sheets):
    sheets = {name: rows for name, rows in (SHEETS | sheets).items() if rows}
    return export(**sheets, options={"start": MONDAY} | (options or {}))


def taken(plant):
    return {job.name: [dict(operation.needs) for operation in job.operations] for job in plant.jobs}


def test_components_stock_and_arrivals():
    plant = read({"strict": True}, purchase_orders="PO,Item,Qty,Delivery date / 7,Resin,50,2027-03-02 / 8,Glue,1,soon")
    assert taken(plant) == {"A": [{"Resin": 50}, {"Box": 10}], "B": [{"Resin": 20}]}
    assert plant.materials == (Material("Resin", 80, arrivals=[(1080, 50)]), Material("Box", 10))


@pytest.mark.parametrize(
    "bom",
    [
        "Material,Component,Qty per / Lid,Resin,0.5",
        "Parent,Item,Usage / Lid,Resin,0.5",
        "Order,Material,Quantity per order / A,Resin,50",
        "Product,Material,Quantity,Base quantity / Lid,Resin,5,10",
        "Product,Material,Quantity per 100 / Lid,Resin,50",
        "Product,Material,Quantity,UoM / Lid,Resin,500,g",
        "Product,Material,kg per piece / Lid,Resin,0.5",
        "Product;Material;Menge / Lid;Resin;0,5",
    ],
)
def test_shapes_of_a_bill_of_materials(bom):
    plant = read({"strict": True}, components=None, BOM=bom, stock="Item,On hand (kg) / Resin,30 / Resin,50")
    assert (taken(plant), plant.materials) == ({"A": [{"Resin": 50}, {}], "B": [{}]}, (Material("Resin", 80),))


def test_the_quantity_counts_although_no_time_depends_on_it():
    plant = read(routings="Product,Step,Machine,Total minutes / Lid,10,Press,7 / Lid,20,Packer,1 / Tub,10,Press,2")
    assert (taken(plant)["A"][0], plant.jobs[0].operations[0].on, doubts(plant)) == ({"Resin": 50}, {"Press": 7}, "")


def test_pieces_that_are_made_have_had_theirs():
    plant = read(orders="Order,Product,Quantity,Done,Next step / A,Lid,100,40, / B,Lid,100,,20")
    assert taken(plant) == {"A": [{"Resin": 30}, {"Box": 6}], "B": [{"Box": 10}]}


def test_a_finished_first_step_has_had_its_components():
    plant = read(
        routings="Job,Step,Machine,Minutes,Status / Lid,10,Press,1,done / Lid,20,Packer,1,open",
        orders=None,
        components="Job,Step,Material,Quantity per order / Lid,,Resin,5 / Lid,10,Glue,1 / Lid,20,Box,2",
    )
    assert (taken(plant), doubts(plant)) == ({"Lid": [{"Box": 2}]}, "")


def test_a_component_without_stock_is_plentiful_and_listed():
    plant = read(stock="Material,Stock / Resin,80 / Box,")
    assert (taken(plant)["A"], doubts(plant)) == ([{"Resin": 50}, {}], "") and "plentiful: Box" in plant.origin
    assert "If it is 'Resine'" in doubts(read(stock="Material,Stock / Resine,80 / Box,10"))


def test_only_what_is_still_to_come_arrives():
    rows = "Resin,50,20,2027-03-01 07:00,shipped / Resin,9,0,2027-03-01 08:00,cancelled / Resin,9,9,2027-02-01,received"
    plant = read({"strict": True}, arrivals=f"Material,Quantity,Received,ETA,Status / {rows}")
    assert plant.materials[0].arrivals == ((60, 30),)
    late = read(arrivals="Material,Quantity,Date / Resin,5,2027-02-20")
    assert late.materials[0].arrivals == ((0, 5),) and "before the start" in doubts(late)


def test_a_component_that_another_order_makes_is_no_material():
    sheets = {"components": "Product,Material,Quantity / Tub,Lid,1", "stock": "Material,Stock / Lid,0"}
    linked = read(**sheets, orders="Order,Product,Quantity,After / A,Lid,100, / B,Tub,10,A")
    assert (linked.materials, linked.jobs[1].after, doubts(linked)) == ((), ("A",), "")
    loose = read(**sheets)
    assert loose.materials == () and "Lid are made by other orders" in doubts(loose)
    stocked = read(**sheets | {"stock": "Material,Stock / Lid,10"})
    assert (taken(stocked)["B"], doubts(stocked)) == ([{"Lid": 10}], "")
    assert "made here, but have no order" in doubts(read(components="Product,Material,Qty / Tub,Kit,1 / Kit,Resin,2"))


def test_purchase_orders_may_be_the_customers():
    plant = read(orders=None, components=None, stock=None, purchase_orders="PO,Item,Qty,Due / 7,Lid,5,2027-03-02")
    assert [(job.name, job.operations[0].on) for job in plant.jobs] == [(7, {"Press": 5})]


def test_a_list_of_materials_may_be_one_of_products():
    plant = read(components=None, stock=None, materials="Material,Family,Stock / Lid,flat,3 / Tub,deep,0")
    assert plant.jobs[1].operations[0].family == "deep" and "Nothing says what needs the materials" in doubts(plant)


FAULTS = [
    ({"components": "Product,Material,Quantity / Lid,Resin,some"}, r"C2 .* must be a number"),
    ({"components": "Product,Material,Quantity / Lid,Resin,-1"}, r"B2 .* negative"),
    ({"components": "Product,Step,Material,Quantity / Lid,30,Resin,1"}, r"B2 .* the step '30'"),
    ({"components": "Product,Material,Quantity / Cup,Resin,1"}, "No row of the sheet"),
    ({"stock": "Material,Stock / Resin,#REF! / Box,1"}, r"B2 .* #REF!|B2 .*'#REF!"),
    ({"arrivals": "Material,Quantity,Date / Resin,5,"}, r"C2 .* no date"),
    (
        {"components": "Product,Material,Quantity / Lid,Press,1", "stock": "Material,Stock / Press,500"},
        "both a machine and a material",
    ),
]


@pytest.mark.parametrize(("sheets", "fault"), FAULTS)
def test_a_fault_is_refused_where_materials_are_meant_and_else_a_doubt(sheets, fault):
    with pytest.raises(InputError, match=fault):
        read(**sheets)
    exported = sheets | {"components": None, "BOM": (SHEETS | sheets)["components"]}
    with pytest.raises(InputError, match=f"(?s)--strict.*(?:{fault})"):
        read({"strict": True}, **exported)
    assert len(read(**exported).jobs) == 2


def test_the_moulding_shop():
    plant = skerry.read(Path(skerry.__file__).parent.parent / "examples/moulding_shop", start="2027-01-11 06:00")
    moulding, trimming = plant.jobs[5].operations
    assert moulding.needs == {"Operators": 1, "M-301": 1, "ABS grey": 64} and moulding.setup_needs == {"Setter": 1}
    assert (trimming.on, trimming.needs) == ({}, {"Operators": 1})
    assert plant.impossibility() is None
    assert {"crews", "tools", "materials"} <= set(plant.features())
