import datetime
import json
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from problems.delivery.generators import delivery_record
from problems.errors import InputError, SkerryWarning
from problems.readers import read
from tests.command import shared
from tests.problems.routing.test_routing import SOLOMON, VRPLIB
from tests.shops import routes_of

HEADER = "Job,Machine,Duration\n"


def read_text(text, **options):
    Path("shop.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read("shop.csv", **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("shop.xlsx")
    return "shop.xlsx"


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("order_no;WorkCenter;Processing Time (min)\nA;saw;1,5\n;saw;1.234,5\n", [[("saw", 1.5), ("saw", 1234.5)]]),
        ("part\tstation\thours\tOp\nA\tx\t1\t100\nA\ty\t2\t20\nA\tz\t3\t10\n", [[("z", 3), ("y", 2), ("x", 1)]]),
        ("job,operation,machine,time\nA,OP20,x,1\nA,OP10,y,2\n", [[("y", 2), ("x", 1)]]),
        ("job,operation,machine,time\nA,weld,x,1\nA,cut,y,2\n", [[("x", 1), ("y", 2)]]),
        ("Job ID,Job Name,machine,time\n1,a,x,1:30\n2,b,x,26:05:30\n", [[("x", 90)], [("x", 1565.5)]]),
        (f"Plan, week 3\n\n{HEADER}A,,\n,007,2\n\n{HEADER}B,7,3\nTotal,,5\n", [[("007", 2)], [("7", 3)]]),
        ('sep=;\nJob;Machine;Duration\n"a;b";1;1,250\n', [[(1, 1.25)]]),
        (f'{HEADER}A,x,"1,250"\nA,x,2.5\n', [[("x", 1250), ("x", 2.5)]]),
        ("job machine duration\n1 2 3\n", [[(2, 3)]]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*totals")
def test_tables_as_people_write_them(text, routes):
    assert routes_of(read_text(text)) == routes


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Job,Machine,Effort\nA,x,1\n", "columns are: Job, Machine, Effort. Name it with --column duration=NAME"),
        ("Order,Part,Machine,Time\n1,a,x,1\n1,b,x,1\n", "Both 'Order' and 'Part' could be the job"),
        ("Job,Machine,Hours,Minutes\nA,x,1,30\n", "could be the duration"),
        (f"{HEADER}A,x,1\nA,y,\n", r"line 3, cell C3 \(Duration\) is empty"),
        (f"{HEADER}A,x,-1\n", r"cell C2 \(Duration\) holds '-1', which is negative"),
        (f"{HEADER}A,x,soon\n", "cell C2 .* must be a number"),
        (f"{HEADER}A,x,1,5\n", "cell D2 lies beyond the header"),
        (f'{HEADER}A,x,"1,250"\n', "could mean 1.25 or 1250"),
        ("Job;Machine;Duration\nA;x;1.250\n", "could mean 1.25 or 1250"),
        (f"{HEADER}A,x,1:30\nA,y,2\n", "cell C3 .* its unit is unclear"),
        (f"{HEADER},x,1\n", "no job is named above it"),
        ('Job,Machine,Duration,Note\nA,x,1,"open\nB,y,2,\nC,y,2,\n', "line 2: a quote is left open"),
        ("Job,Step,Machine,Time\nA,1,x,1\nA,1,x,2\n", "cell B3 .* repeats the step and the machine"),
        ("Job,Machine,Time,Release\nA,x,1,2026-01-05\n", "holds the date"),
        ("Job,Machine,Time,Release\nA,x,1,2\nA,y,1,7\n", "cell D3 .* single operations"),
        (HEADER, "no operations"),
        (f"{HEADER}A,Säge,1\nA,Säge,1\n".encode() + "A,Säge,1".encode("cp1252"), "UTF-8, but line 4 is not"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cause(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(text)


def test_columns_can_be_named_and_what_was_understood_is_said():
    text = "Auftrag,Maschine,Dauer,Arrival (h),Operator,Colour\nA,x,30,,9,red\nA,y,15,2,9,red\n"
    with pytest.warns(SkerryWarning, match="'Operator' is ignored"):
        shop = read_text(
            text.replace("Dauer", "Dauer min"), column=["job=auftrag", "machine=Maschine", "duration=Dauer min"]
        )
    assert shop.release.tolist() == [120]
    assert shop.describe() == (
        "job shop, 1 job, 2 machines, 2 operations, release dates, times in minutes (job = Auftrag; "
        "machine = Maschine; duration = Dauer min; release = Arrival (h); steps in file order; "
        "not used: Operator, Colour)"
    )
    with pytest.raises(InputError, match="Did you mean Dauer"):
        read_text(text, column={"job": "Auftrag", "machine": "Maschine", "duration": "Daur"})


@pytest.mark.parametrize(
    ("encoding", "machines"), [("cp1252", ["Säge", "Fräse"]), ("cp1251", ["Токарный станок", "Сварка"])]
)
def test_a_code_page_is_guessed_with_a_warning(encoding, machines):
    data = (HEADER + "".join(f"A,{machine},1\n" for machine in machines)).encode(encoding)
    with pytest.warns(SkerryWarning, match=f"read as {encoding}"):
        assert list(read_text(data).machines) == machines
    assert list(read_text(data, encoding=encoding).machines) == machines


def test_workbooks():
    rows = [["Plan"], [], [None, "Job", "Machine", "Time"], [None, 7, "saw", datetime.time(1, 30)]]
    rows += [[None, None, "saw", datetime.timedelta(hours=25)]]
    shop = read(workbook(Notes=[["Hello"]], Plan=rows))
    assert (shop.jobs, routes_of(shop)) == ((7,), [[("saw", 90), ("saw", 1500)]])
    with pytest.raises(InputError, match="Pick one with --instance: May, June"):
        read(workbook(May=rows, June=rows))
    with pytest.raises(InputError, match=r"sheet Plan, cell D6 \(Time\) is empty"):
        read(workbook(Plan=[*rows, [None, 8, "saw"]]))


def test_two_matrices_are_matched_by_their_labels():
    machines, times = (
        [["", "1st", "2nd"], ["A", 2, 1], ["B", 1]],
        [["Times"], ["", "1st", "2nd"], ["B", 9], ["A", 30, 4.5]],
    )
    for sheets in ({"S1": machines, "S2": times}, {"S1": times, "S2": machines}):
        assert routes_of(read(workbook(**sheets))) == [[(2, 30), (1, 4.5)], [(1, 9)]]
    with pytest.raises(InputError, match="Name the sheets Machines and Times"):
        read(workbook(S1=machines, S2=machines))


def test_what_passes_a_limit_is_refused_before_it_is_read():
    with Path("huge.csv").open("wb") as file:
        file.truncate(2 * 10**9)
    Path("boast.txt").write_text("4000000 1000000\n0 1\n")
    for name, complaint in {"huge.csv": "limit", "boast.txt": "promises 4,000,000 jobs"}.items():
        with pytest.raises(InputError, match=complaint):
            read(name)


def test_every_public_layout():
    def routes(name, shift=0, **options):
        return [
            [(machine - shift, time) for machine, time in route] for route in routes_of(read(shared(name), **options))
        ]

    assert routes("formats/course_ft20.txt") == routes("jobshop/ft20.txt")
    assert routes("formats/jsplib_la01") == routes("formats/jsplib_la01.json") == routes("jobshop/la01.txt")
    assert routes("formats/orlib_jobshop1.txt", instance="yn4") == routes("jobshop/yn4.txt")
    assert routes("formats/taillard_bare_ft06.txt", 1, problem="jobshop") == routes("jobshop/ft06.txt")
    assert routes("formats/taillard_jobshop_15x15.txt", 1, problem="jobshop", instance=1) == routes("jobshop/ta01.txt")
    assert read_text(shared("formats/flexible_mk01.fjs").read_bytes()).size == 55  # By its content, under another name.


def random_rows(rng):
    pool = [["007", "12", "@A1", "Дверь", "a,b", 'say "x"'], [3, 1, 20, 0], ["Säge", "鋸", "Mill 1"]]
    jobs, machines = (pool[rng.integers(3)] for _ in range(2))
    routes = {
        job: [(machines[rng.integers(len(machines))], int(rng.integers(400)) / 4) for _ in range(rng.integers(2, 5))]
        for job in jobs
    }
    routes[jobs[0]][:1] = [(machine, 1.5) for machine in machines]
    rows = [[job, 10 * step + 10, *operation] for job, route in routes.items() for step, operation in enumerate(route)]
    return rows, routes


def as_text(rng, header, rows):
    delimiter, ending = rng.choice(list(",;\t")), rng.choice(["\n", "\r\n", "\r"])
    pad, sparse, margin = rng.choice(["", " ", "\xa0"]), rng.integers(2), [""] * rng.integers(2)

    def cell(value):
        text = f"{pad}{str(value).replace('.', ',') if isinstance(value, float) and delimiter == ';' else value}{pad}"
        return '"' + text.replace('"', '""') + '"' if delimiter in text or '"' in text else text

    body = [["" if sparse and row[1] > 10 else row[0], *row[1:]] for row in rows]
    lines = [delimiter.join(map(cell, [*margin, *row])) for row in (header, *body[:2], [""] * 4, *body[2:])]
    text = ending.join(["Week 12", ""][: rng.integers(3)] + lines)
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]))


def written(rng, layout, rows, routes):
    header = [
        rng.choice(names)
        for names in (
            ["job", "Order ID", "PART"],
            ["step", "Op", "sequence_no"],
            ["Machine", "work center"],
            ["time", "Minutes"],
        )
    ]
    frame, path = pd.DataFrame(rows, columns=list(map(str, header))), Path(f"shop.{layout}")
    if layout == "csv":
        path.write_bytes(as_text(rng, header, rows))
    elif layout in ("xlsx", "ods"):
        frame.to_excel(path, index=False, startrow=2, startcol=1)
    elif layout == "parquet":
        frame.to_parquet(path)
    elif layout == "json":
        frame.to_json(path, orient="records", lines=bool(rng.integers(2)))
    elif layout == "lib.json":
        matrices = {
            key: [[op[at] for op in route] for route in routes.values()]
            for at, key in enumerate(("machines_matrix", "duration_matrix"))
        }
        path.write_text(json.dumps(matrices))
    else:
        return {"pandas": frame, "polars": pl.from_pandas(frame), "arrow": pa.table(frame)}[layout]
    return path


LAYOUTS = ["csv", "xlsx", "ods", "parquet", "json", "lib.json", "pandas", "polars", "arrow"]


@pytest.mark.filterwarnings("ignore:.*is read as one machine")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_shops_come_back_from_every_layout(layout):
    rng = np.random.default_rng(1)
    for _ in range(150 if layout == "csv" else 8):
        rows, routes = random_rows(rng)
        shop = read(written(rng, layout, rows, routes))
        assert routes_of(shop) == list(routes.values())
        assert layout == "lib.json" or list(shop.jobs) == list(routes)


def test_a_mutated_file_gives_a_valid_problem_or_a_clear_error():
    rng, outcomes = np.random.default_rng(2), []
    texts = [
        SOLOMON,
        VRPLIB,
        "2 3\n0 5 1 6 2 7\n2 1 0 2\n",
        "3\n2\n50 1\n0 2\n7 3\n",
        json.dumps(delivery_record(1, "coupled")),
    ]
    texts += [
        "Nb of jobs, Nb of Machines\n2 2\nTimes\n5 6\n7 8\nMachines\n1 2\n2 1\n",
        "instance a\n+++\n1 2\n0 5 1 6\n+++\n",
    ]
    samples = [text.encode() for text in texts] + [
        written(rng, layout, *random_rows(rng)).read_bytes() for layout in LAYOUTS[:6]
    ]
    inserts = [
        b"",
        b"-",
        b"0",
        b"9" * 30,
        b"1e99",
        b"\n",
        b",",
        b'"',
        b"nan",
        b"\xff",
        b"\0",
        b"null",
        b"[]",
        b"{}",
        b":",
        b".5",
        "²".encode(),
    ]
    for sample in samples * 150:
        at = rng.integers(len(sample))
        Path("mutant").write_bytes(
            sample[:at] + inserts[rng.integers(len(inserts))] + sample[at + rng.choice([0, 1, 3, 40, 10**6]) :]
        )
        try:
            with warnings.catch_warnings(action="ignore", category=SkerryWarning):
                problem = read("mutant")
        except InputError as error:
            assert str(error).startswith("mutant")
            outcomes.append(False)
            continue
        shop = getattr(problem, "shop", problem)
        if problem.kind not in ("vrptw", "plant"):
            items = len(shop.jobs) if problem.kind == "flowshop" else shop.size
            assert not shop.check(shop.answer(np.arange(items))).violations
        outcomes.append(True)
    assert 100 < sum(outcomes) < len(outcomes) - 100
