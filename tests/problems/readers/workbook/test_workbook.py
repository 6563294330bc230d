import json
from datetime import datetime, time
from pathlib import Path

import pytest

import skerry
from problems.readers.tables.dates import minutes_of_day, readings, weekdays_of
from skerry import InputError, JobShop, SkerryWarning
from tests.problems.readers.test_tables import read_text, workbook
from tests.shops import routes_of

START = "2027-01-04 06:00"
ROUTINGS = "Product,Step,Machine,Minutes,Family\nShaft,1,Saw,10,steel\nShaft,2,Lathe,20,brass\n"
ORDERS = "Order,Product\nA,Shaft\n"


def folder(start=START, options=None, **sheets):
    Path("week").mkdir(exist_ok=True)
    for name, text in ({"routings": ROUTINGS, "orders": ORDERS} | sheets).items():
        Path(f"week/{name}.csv").write_text(text)
    return skerry.read("week", start=start, **options or {})


@pytest.mark.parametrize(
    ("sheets", "complaint"),
    [
        (
            {"orders": "Order,Product\nA,Shaft\nB,Shatf\n"},
            "orders.csv, line 3, cell B3 .* no routing. Did you mean Shaft",
        ),
        ({"orders": "Order,Product\nA,Shaft\nA,Shaft\n"}, "cell A3 .* repeats the order"),
        ({"orders": "Order,Product,After\nA1,Shaft,\nB1,Shaft,A11\n"}, "cell C3 .* no order. Did you mean A1"),
        ({"orders": "Order,Product,Due\nA,Shaft,04/02/2027\n"}, "4 February or 2 April. Say which: --dates"),
        (
            {"orders": "Order,Product,Due\nA,Shaft,13/01/2027\nB,Shaft,01/14/2027\n"},
            "cell C3 .* no date in the order dmy",
        ),
        ({"orders": "Order,Product,Due\nA,Shaft,2027-01-09\nB,Shaft,soon\n"}, "cell C3 .* must be a date"),
        ({"machines": "Machine,Count\nSaw,1\nLathes,2\n"}, "routings.csv, line 3, cell C3 .* Did you mean Lathes"),
        ({"shifts": "Machine,Days,From,To\nLahte,Mon,6,14\n"}, "shifts.csv, line 2, cell A2 .* Did you mean Lathe"),
        ({"shifts": "Days,From,To\nMon-Fry,6,14\n"}, "cell A2 .* must be weekdays"),
        ({"shifts": "Days,From,To\nMon,6,25:00\n"}, "cell C2 .* must be a time of day"),
        ({"downtime": "From,To\n2027-01-08,2027-01-05\n"}, "cell B2 .* before the row's start"),
        ({"downtime": "From\n2027-01-08 10:00\n"}, "the row has no end"),
        ({"changeovers": "From,To,Minutes\nsteel,brass,5\nbrass,stel,5\n"}, "cell B3 .* 'stel'.* Did you mean steel"),
        ({"changeovers": "From,To,Minutes\nsteel,brasss,5\n"}, "Did you mean brasss?"),
        ({"machines": "Machine,Mounted\nSaw,steal\nLathe,\n"}, "cell B2 .* Did you mean steel"),
        ({"machines": "Machine,Count\nSaw,1e9\nLathe,1\n"}, "more than Skerry's limit"),
        ({"backlog": "Order,Product,Due\nA,Shaft,9\n"}, "Both 'backlog' and 'orders' .* --sheet orders="),
    ],
)
def test_a_wrong_reference_or_value_names_its_cell(sheets, complaint):
    with pytest.raises(InputError, match=complaint):
        folder(**sheets)


@pytest.mark.parametrize(
    "sheets", [{"shifts": "Days,From,To\nMon,6,14\n"}, {"orders": "Order,Product,Due\nA,Shaft,2027-01-09\n"}]
)
def test_dates_and_shifts_ask_for_a_start(sheets):
    with pytest.raises(InputError, match="--start"):
        folder(start=None, **sheets)


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        ({"orders": "Order,Product,Priority\nA,Shaft,1\n"}, "--column weight='Priority'"),
        ({"orders": "Order,Product,Qty\nA,Shaft,5\n"}, "never multiplied.*--column unit-time='Minutes'"),
        ({"operators": "Name,Skill\nKim,Saw\n"}, "sheet 'operators' is ignored, since no operation names a crew"),
        ({"shifts": "Machine,Days,From,To\nSaw,Mon,6,14\n"}, "No shift is given for Lathe"),
        ({"downtime": "Machine,From\nPress,2027-01-05\n"}, "'Press', which no operation uses"),
        ({"orders": "Order,Product,Due date\nA,Shaft,46395\n"}, "read as dates, 46395 as 2027-01-08"),
    ],
)
def test_what_would_change_the_plan_is_warned_of(sheets, warning):
    with pytest.warns(SkerryWarning, match=warning):
        folder(**sheets)


def test_holidays_are_whole_days_and_a_count_makes_machines():
    plant = folder(holidays="From,To\n2027-01-01,2027-01-04\n2027-01-06,\n", machines="Machine,Count\nSaw,2\nLathe,\n")
    assert plant.jobs[0].operations[0].on == {"Saw 1": 10, "Saw 2": 10}
    assert {machine.closed for machine in plant.machines} == {((0, 1080), (2520, 3960))}


def test_options_are_kept_in_a_file_and_the_command_line_wins():
    Path("erp.toml").write_text(
        'dates = "dmy"\nstart = "2020-01-01"\n[sheet]\norders = "x"\n[column]\nweight = "Priority"'
    )
    plant = folder(options={"options": "erp.toml"}, x="Order,Product,Due,Priority\nB,Shaft,05/01/2027,3\n")
    assert [(job.name, job.due, job.weight) for job in plant.jobs] == [("B", 2520, 3)]
    assert [use.sheet for use in plant.understood if use.role is None] == ["orders"]


def test_a_plain_table_with_due_dates_stays_a_job_shop_until_the_objective_needs_them():
    text = "Job,Machine,Hours,Ready Time,Due\nA,x,2,1,2\nB,x,3,0,9\n"
    assert (type(read_text(text)), read_text(text).release.tolist()) == (JobShop, [1, 0])
    assert "--objective tardiness" in repr(skerry.solve(read_text(text), cores=1))
    assert skerry.solve(read_text(text), objective="tardiness", cores=1).objective == 1
    with pytest.warns(SkerryWarning, match="'Due' is ignored.*--start"):
        assert read_text(text.replace(",9", ",2027-01-09")).due is None


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("Job,Step,Machine,Time\n,,,[h]\nA,1,x,2\n", [[("x", 2)]]),
        ("Job,Machine,Time,Unit\nA,x,2,H\nA,y,30,MIN\n", [[("x", 120), ("y", 30)]]),
        ("Job,Step,Machine,Part name,Time\nA,1,x,bolt,2\nA,2,y,bolt,3\n", [[("x", 2), ("y", 3)]]),
        ("Job,Machine,Qty,min/pc\nA,x,4,2\n,y,,3\n", [[("x", 8), ("y", 12)]]),
    ],
)
def test_more_layouts_of_one_table(text, routes):
    assert routes_of(read_text(text)) == routes


def test_rows_for_each_component_are_merged():
    shop = read_text("Job,Step,Machine,Component,Time\nA,1,x,a,2\nA,1,x,b,2\nA,2,x,a,2\n")
    assert (routes_of(shop), shop.doubts) == ([[("x", 2)] * 2], ())


def test_hours_that_cannot_hold_the_setups_turn_into_minutes():
    plant = read_text("Job,Machine,Hours,Setup (min)\nA,x,1.5,10\n")
    assert (plant.time_unit, plant.jobs[0].operations) == ("minutes", (skerry.Operation({"x": 90}, setup=10),))


@pytest.mark.parametrize(
    "record",
    [
        {"jobs": [{"id": "A", "due": 9, "operations": [{"id": 7, "machines": ["x", "y"], "duration": 2}]}]},
        [
            {
                "name": "A",
                "due": 9,
                "tasks": [{"alternatives": [{"machine": "x", "time": 2}, {"machine": "y", "time": 2}]}],
            }
        ],
        {"A": {"due": 9, "steps": [{"durations": {"x": 2, "y": 2}}]}},
        {"jobs": {"A": {"due": 9, "operations": [[["x", 2], ["y", 2]]]}}},
    ],
)
def test_nested_json(record):
    Path("jobs.json").write_text(json.dumps(record))
    assert skerry.read("jobs.json").jobs == (skerry.Job("A", [skerry.Operation({"x": 2, "y": 2})], due=9),)


def test_the_metadata_of_job_shop_lib_is_used_or_named():
    metadata = {"arrival_times_matrix": [[4, 4]], "setup_matrix": [[1, 1]], "author": "us"}
    Path("lib.json").write_text(
        json.dumps({"duration_matrix": [[1, 2]], "machines_matrix": [[0, 1]], "metadata": metadata})
    )
    with pytest.warns(SkerryWarning, match="'setup_matrix' looks as if"):
        shop = skerry.read("lib.json")
    assert (shop.release.tolist(), shop.understood[0].unused) == ([4], ("setup_matrix", "author"))


def test_two_matrices_with_further_sheets():
    sheets = {"Machines": [["job", "1st"], ["A", "x"]], "Times": [["job", "1st"], ["A", 5]], "Notes": [["Hello"]]}
    plant = skerry.read(workbook(**sheets, Promises=[["job", "due"], ["A", 3]]), objective="tardiness")
    assert (plant.jobs[0].due, str(plant.understood[-1])) == (3, "not used: Notes")


@pytest.mark.parametrize(
    ("text", "seems"),
    [
        ("Name,X,Y,Demand\nDepot,0,0,0\n", "a list of customers"),
        (
            "Order,Product,Qty,Due\nA,Shaft,3,9\n",
            "a list of orders, but there is no sheet of operations.*skerry template",
        ),
        ("Job,Machine,Start,End\nA,x,0,3\n", "a finished schedule"),
        (",M1,M2\nJ1,3,4\nJ2,5,6\n", "a matrix of times.*--problem"),
    ],
)
def test_a_refusal_says_what_the_file_seems_to_be(text, seems):
    with pytest.raises(InputError, match=seems):
        read_text(text)


@pytest.mark.parametrize(
    "text",
    [
        "2027-01-13T14:30:00Z",
        "13.01.27 14:30",
        "1/13/2027 2:30 PM",
        "Wed 13 Jan 2027 14:30",
        "Jan 13, 2027 14:30",
        "13 janvier 2027 14h30",
        "2027年1月13日 14:30",
    ],
)
def test_national_forms_of_a_date(text):
    assert [when.moment for when in readings(text).values()] == [datetime(2027, 1, 13, 14, 30)]


def test_weekdays_and_times_of_day():
    assert [weekdays_of(text) for text in ("Fri-Mon", "Mo, Mi", "1-3", "Di bis Do", "weekend")] == [
        [0, 4, 5, 6],
        [0, 2],
        [0, 1, 2],
        [1, 2, 3],
        [5, 6],
    ]
    assert [minutes_of_day(cell) for cell in (0.25, 6, "6:00", "6 am", time(6), "12 AM", "24:00")] == [360] * 5 + [
        0,
        1440,
    ]
