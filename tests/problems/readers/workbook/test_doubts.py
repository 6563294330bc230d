"""Every sheet and column is used, is known to be harmless, or is a doubt."""

import json
import tomllib
from pathlib import Path

import pytest

import skerry
from problems.plant.spreadsheets.template import template_workbook
from problems.readers.options import ROLES, ReadingOptions
from problems.readers.workbook.sheets.schema import COLUMNS
from skerry import InputError
from tests.exports import MONDAY, doubts, export, quietly, work

EXAMPLES = Path(skerry.__file__).parent.parent / "examples"


def with_column(header, cell, **options):
    return export(f"Job,Machine,Minutes,{header} / A,Saw,5,{cell} / B,Drill,6,{cell}", options=options)


def test_the_examples_and_the_template_have_no_doubt():
    Path("plant.xlsx").write_bytes(template_workbook())
    for source, start in (
        (EXAMPLES / "pump_works", "2027-01-11 06:00"),
        (EXAMPLES / "moulding_shop", "2027-01-11 06:00"),
        (EXAMPLES / "workshop.csv", None),
        ("plant.xlsx", None),
    ):
        assert skerry.read(source, start=start, strict=True).doubts == ()


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Customer", "Acme"),
        ("Unit price", "12.5"),
        ("Setup cost", "80"),
        ("Created on", "2027-01-02"),
        ("Drawing no", "4711"),
        ("Batch ID", "17"),
        ("Finish grade", "matt"),
        ("Scrap", "0"),
        ("Anything", ""),
    ],
)
def test_a_harmless_column(header, cell):
    assert doubts(with_column(header, cell)) == ""


@pytest.mark.parametrize(
    ("header", "cell", "doubt"),
    [
        ("Zeta", "12", "'Zeta' looks as if"),
        ("Zeta", "2027-01-02", "'Zeta' looks as if"),
        ("Zeta", "x", "'Zeta' looks as if"),
        ("", "12", "'column D'"),
        ("Zeta", "Drill", "'Zeta' names machines"),
        ("Remarks", "cancelled", "--column status='Remarks'"),
        ("Available hours", "40", "a limit on hours"),
        ("Max wait (h)", "2", "a longest wait"),
        ("Tool life", "500", "--column tool=NAME"),
        ("Operator", "7", "may name crews or count them"),
    ],
)
def test_a_column_that_may_matter(header, cell, doubt):
    plant = with_column(header, cell)
    assert doubt in doubts(plant)
    assert [job.release for job in plant.jobs] == [0, 0]
    assert with_column(header, cell, ignore=[header or "column D"], strict=True).doubts == ()


def test_forty_columns_give_one_doubt():
    headers = [
        *(f"ZZ{letter}{other}" for letter in "ABCDEF" for other in "KLMPQR"),
        "Priority",
        "Operator grade",
        "Scrap",
        "Stock",
    ]
    with pytest.warns(skerry.DoubtWarning) as caught:
        skerry.read([dict.fromkeys(["Job", "Machine", "Minutes", *headers], 5)])
    assert len(caught) == 1 and all(repr(header) in str(caught[0].message) for header in headers)


def test_a_sheet_that_cannot_be_placed_is_a_doubt_unless_it_is_harmless():
    sheets = {"operations": "Job,Machine,Minutes / A,Saw,5", "prices": "Job,EUR / A,9", "todo": "Ring the supplier"}
    assert doubts(export(**sheets)) == ""
    assert "sheet 'zeta' looks" in doubts(export(**sheets, zeta="When,What / 2027-03-01,Saw"))
    assert "or write a query" in repr(skerry.inspect(export(**sheets, zeta="When,What / 2027-03-01,Saw"))).replace(
        "\n    ", " "
    )


def test_what_stands_around_the_table():
    rows = "Plan, week 9 / Job,Machine,Time, / ,,Setup (min),Run (min) / A,Saw,2,5 / Page 1 of 2 / A Total,,2,5"
    with pytest.warns(skerry.SkerryWarning, match="totals"):
        plant = export(f"{rows} / B,Saw,1,6 /  / Printed by: ERP,,,2027-03-01")
    assert (work(plant), plant.jobs[0].operations[0].setup, doubts(plant)) == (
        {"A": [{"Saw": 5}], "B": [{"Saw": 6}]},
        2,
        "",
    )
    assert "note under the table" in doubts(export("Job,Machine,Minutes / A,Saw,5 /  / Saw is slow today"))
    assert "above the header" in doubts(export("Efficiency,0.8 / Job,Machine,Minutes / A,Saw,5"))
    units = export(operations="Job,Machine,Minutes / A,Saw,5", orders="Job,Due / ,h / A,2")
    assert units.jobs[0].due == 120


def test_json_may_count_its_jobs_and_machines_and_a_wrong_count_is_a_doubt():
    record = {"jobs": 2, "numMachines": 1, "data": [{"job": job, "machine": "Saw", "duration": 5} for job in "AB"]}
    Path("shop.json").write_text(json.dumps(record))
    assert quietly("shop.json").size == 2
    Path("shop.json").write_text(json.dumps(record | {"jobs": 3}))
    with pytest.warns(skerry.SkerryWarning, match="The key 'jobs' looks"):
        skerry.read("shop.json")


def test_json_may_say_its_unit_and_its_start():
    jobs = [{"name": "A", "due": "2027-03-01 09:00", "operations": [{"machine": "Saw", "duration": 2}]}]
    Path("week.json").write_text(json.dumps({"timeUnit": "h", "start": MONDAY, "horizon": 9, "jobs": jobs}))
    plant = quietly("week.json")
    assert (plant.time_unit, plant.jobs[0].due, len(plant.doubts)) == ("hours", 3, 1)
    assert "key 'horizon'" in doubts(plant)


def test_a_table_of_customers_has_doubts_too():
    rows, fleet = "Name,X,Y,Pallets,Weight,Before / Depot,0,0,0,0,99 / Shop,3,4,1,70,50", {"capacity": 100}
    assert "--column demand='Weight'" in doubts(export(rows, options=fleet)) and "'Before'" in doubts(
        export(rows, options=fleet)
    )
    routing = export(rows, options=fleet | {"column": ["demand=Weight", "due=Before"], "strict": True})
    assert routing.customers[["demand", "due"]].tolist() == [(70, 50)]


def test_strict_refuses_all_doubts_at_once():
    with pytest.raises(InputError, match=r"(?s)--strict.*never multiplied.*'Zeta'"):
        export("Job,Machine,Minutes,Qty,Zeta / A,Saw,5,2,7", options={"strict": True})


def test_a_run_keeps_its_doubts():
    plant = with_column("Zeta", "12")
    listed = [doubt.to_dict() for doubt in plant.doubts]
    result = skerry.solve(plant, epochs=1, cores=1)
    assert skerry.inspect(plant).to_dict()["doubts"] == result.to_dict()["doubts"] == listed != []
    assert skerry.resume(result.run_dir, epochs=2).problem.doubts == plant.doubts
    assert "Zeta&#39; looks as if" in skerry.report(result).read_text()


def test_all_options_come_back_from_their_file():
    given = {"strict": True, "rows": "steps", "unit": ["setup=h"], "where": ["A b=1", "A b=2"], "ignore": ["x"]}
    options = ReadingOptions.of(given | {"column": {"due": 'a\x7f"\\b'}, "queries": {"orders": "select 1\nfrom x"}})
    Path("erp.toml").write_text(options.to_toml())
    assert ReadingOptions.of({}, Path("erp.toml")) == options
    assert tomllib.loads(options.to_toml())["where"] == {"A b": ["1", "2"]}


def test_every_role_can_be_named():
    assert {role for roles in COLUMNS.values() for role in roles} <= set(ROLES)
