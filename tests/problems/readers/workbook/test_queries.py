"""Sheets that SQL makes from an export's own tables."""

import subprocess
import sys
from pathlib import Path

import pytest

import skerry
from skerry import InputError
from tests.exports import doubts, export, quietly, work

EXAMPLES = Path(skerry.__file__).parent.parent / "examples" / "queries"
LOTS = {"01 Open lots": "Lots of week 9 / lot;cell;load;due / 007;Oven;1,5;02.03.2027 / 008;Oven;2;13.03.2027"}
OPERATIONS = "select lot as job, cell as machine, 10 * load as minutes, due from open_lots"


def queried(query, **sheets):
    return export(**sheets or LOTS, options={"queries": {"operations": query}, "start": "2027-03-02"})


def test_tables_have_plain_names_and_typed_columns():
    plant = queried(f"{OPERATIONS} where due < date '2027-03-10'")
    assert (work(plant), plant.jobs[0].due, doubts(plant)) == ({"007": [{"Oven": 15}]}, 1440, "")


def test_a_column_that_no_query_mentions_is_accounted_for():
    assert "'due' of the sheet 01 Open lots" in doubts(queried(OPERATIONS.replace(", due", "")))


def test_the_orders_keep_their_role_for_the_jobs_that_a_query_has_left():
    orders = "id,qty,done,state,due / A,9,4,r,2027-03-02 / B,9,0,z,2027-03-03"
    plant = queried(
        "select id as job, 'Oven' as machine, qty - done as minutes from orders where state = 'r'", orders=orders
    )
    assert (work(plant), plant.jobs[0].due, doubts(plant)) == ({"A": [{"Oven": 5}]}, 1440, "")


def test_an_error_names_the_role_and_all_tables():
    with pytest.raises(
        InputError, match=r"query for the operations fails: .*\bsize\b.* open_lots \(lot, cell, load, due\)"
    ):
        queried("select size from open_lots")
    with pytest.raises(InputError, match=r"cell C2 .* shows the error"):
        queried(OPERATIONS, open_lots="lot,cell,load,due / 1,Oven,#N/A,2027-03-02")


@pytest.mark.parametrize(
    "query",
    [
        "select * from read_csv('private.csv')",
        "select * from 'private.csv'",
        "select * from glob('*')",
        "copy open_lots to 'copied.csv'",
        "attach 'copied.csv'",
        "load httpfs",
        "set enable_external_access = true; select * from 'private.csv'",
    ],
)
def test_a_query_reaches_nothing_but_the_export(query):
    Path("private.csv").write_text("job,machine,minutes\nA,Oven,5\n")
    with pytest.raises(InputError, match=r"disabled by configuration|must be one SELECT"):
        queried(query)
    assert not Path("copied.csv").exists()


def test_the_exports_of_the_guide():
    moulder = quietly(EXAMPLES / "moulder", options=EXAMPLES / "moulder.toml", strict=True)
    assert work(moulder)["MO-101"] == [{"Press 80t": 450, "Press 120t": 450}]
    joinery = quietly(EXAMPLES / "joinery.csv", options=EXAMPLES / "joinery.toml", strict=True)
    assert work(joinery)["J-31"] == [{"Panel saw": 48}, {"Edge bander": 72}, {"CNC": 120}]


def test_duckdb_is_imported_only_for_queries():
    program = (
        f"import skerry, sys; skerry.read({str(EXAMPLES.parent / 'workshop.csv')!r}); sys.exit('duckdb' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
