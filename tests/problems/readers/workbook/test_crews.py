"""Crews and tools: the columns that need them, their sheets, and their calendars."""

import pytest

import skerry
from problems.plant.timing.rosters import headcounts
from skerry import Crew, InputError, Mode, Operation, Tool
from tests.exports import MONDAY, doubts, export, open_hours, work

SAWING = "Job,Machine,Minutes,Crew / A,Saw,5,Sawyers / B,Drill,6,Fitters"
CREWS = "Crew,Count / Sawyers,3 / Fitters,2"


def operations(plant):
    return [operation for job in plant.jobs for operation in job.operations]


def needs(plant):
    return [dict(operation.needs) for operation in operations(plant)]


def rostered(**sheets):
    return export(**{"operations": SAWING, "crews": CREWS} | sheets, options={"start": MONDAY})


def there(plant, name, days=1):
    """Each change of a headcount in the first days, as "Mon 06:00 3"."""
    steps = headcounts(plant.resources.named[name], days * 1440)
    changes = [step for step, before in zip(steps, [(0, None), *steps], strict=False) if step[1] != before[1]]
    return [f"{plant.clock.moment(time):%a %H:%M} {count:g}" for time, count in changes]


def test_the_columns_and_the_sheets():
    plant = export(
        operations="Job,Machine,Minutes,Setup,Crew,Crew size,Setup crew,Tool / A,Press,50,9,Operators,0.5,Setter,M7"
        " / A,,20,,WELD,,, / B,Press,30,,,,,m7",
        crews='Crew,Count,Skills / Operators,3, / Setter,,"weld, paint"',
        tools="Tool,Count / M7,2",
        options={"strict": True},
    )
    assert operations(plant) == [
        Operation({"Press": 50}, setup=9, needs={"Operators": 0.5, "M7": 1}, setup_needs={"Setter": 1}),
        Operation(duration=20, needs={"weld": 1}),
        Operation({"Press": 30}, needs={"M7": 1}),
    ]
    assert plant.crews == (Crew("Operators", 3), Crew("Setter", skills=["weld", "paint"]))
    assert plant.tools == (Tool("M7", 2),)


def test_without_a_sheet_each_is_one_of_its_kind():
    plant = export("Job,Machine,Minutes,Operator,Mould / A,Saw,5,Kim,M7 / B,Drill,6,KIM,n/a / C,Saw,1,unmanned,")
    assert (plant.crews, plant.tools, doubts(plant)) == ((Crew("Kim"),), (Tool("M7"),), "")
    assert needs(plant) == [{"Kim": 1, "M7": 1}, {"Kim": 1}, {}]
    assert "one of its kind: Kim" in plant.origin
    pair = export("Job,Machine,Minutes,Crew,Crew size / A,Saw,5,Riggers,2")
    assert pair.crews == (Crew("Riggers", 2),) and "the most that a step needs" in doubts(pair)


def test_alternatives_with_other_needs_are_modes():
    rows = "A,1,Packer,10,,,Jig / A,1,,25,Hands,2,Jig / B,1,Saw,5,Kim,,"
    rows += " / B,1,Saw,7,Lee,, / C,1,Saw,3,Kim,, / C,1,Packer,4,Kim,,"
    plant = export(
        operations=f"Job,Step,Machine,Minutes,Crew,Crew size,Tool / {rows}",
        crews="Crew,Count / Hands,2 / Kim,1 / Lee,1",
        options={"strict": True},
    )
    assert operations(plant) == [
        Operation(modes=[Mode(10, machine="Packer"), Mode(25, needs={"Hands": 2})], needs={"Jig": 1}),
        Operation(modes=[Mode(5, machine="Saw", needs={"Kim": 1}), Mode(7, machine="Saw", needs={"Lee": 1})]),
        Operation({"Saw": 3, "Packer": 4}, needs={"Kim": 1}),
    ]


def test_lists_in_a_cell():
    plant = export(
        operations='Job,Machine,Minutes,Operator,Tool / A,Saw,5,Kim or Lee,"T1, T2" / B,Saw,5,"Ray, Sam",',
        staff='Name / Kim / Lee / "Ray, Sam"',
        tools="Tool / T1 / T2",
    )
    first, second = operations(plant)
    assert [way.needs for way in first.ways()] == [{"Kim": 1, "T1": 1, "T2": 1}, {"Lee": 1, "T1": 1, "T2": 1}]
    assert second.needs == {"Ray, Sam": 1}
    assert "'Tool' lists several, all of them are needed" in doubts(plant)


def test_work_by_hand_needs_no_column_of_machines():
    plant = export("Job,Step,Crew,Minutes,Setup / A,1,Fitters,5,2 / A,2,Painters,6,", options={"strict": True})
    assert [(own.duration, own.needs) for own in operations(plant)] == [(7, {"Fitters": 1}), (6, {"Painters": 1})]
    assert plant.machines == ()
    with pytest.raises(InputError, match=r"B3 .* is empty"):
        export("Job,Machine,Minutes,Crew / A,,5,Kim / B,,6,")


@pytest.mark.parametrize(
    "sheet",
    [
        "Name,weld,paint,lift / Kim,x,, / Lee,x,x,x",
        "Operator,Skill / Kim,weld / Lee,weld / Lee,paint / Lee,lift",
        "Name,Skills,Status / Kim,weld,active / Lee,weld; paint; lift,active / Max,weld,inactive",
    ],
)
def test_skills(sheet):
    plant = export(operations="Job,Machine,Minutes,Skill / A,Saw,5,weld / B,Saw,5,paint", operators=sheet)
    assert plant.crews == (Crew("Kim", skills=["weld"]), Crew("Lee", skills=["weld", "paint", "lift"]))
    assert doubts(plant) == ""


def test_people_are_counted_by_the_team_that_the_operations_name():
    plant = export(operations=SAWING, employees="Name,Department / Kim,Sawyers / Lee,Sawyers / Max,Fitters")
    assert (plant.crews, doubts(plant)) == ((Crew("Sawyers", 2), Crew("Fitters")), "")


def test_a_number_of_operators_needs_one_crew_to_count():
    rows = "Job,Machine,Minutes,Operators / A,Saw,5,2 / B,Drill,6,0"
    assert needs(export(operations=rows, crews="Crew,Count / Floor,3")) == [{"Floor": 2}, {}]
    assert needs(plant := export(rows)) == [{}, {}] and "Nothing says of which crew" in doubts(plant)


def test_numbers_may_name_a_machine_and_a_worker_alike():
    plant = export("Job,Machine,Minutes,Worker ID / A,1,5,1 / B,2,6,7", options={"strict": True})
    assert (work(plant), needs(plant)) == ({"A": [{1: 5}], "B": [{2: 6}]}, [{"Crew 1": 1}, {"7": 1}])


def test_options_name_the_roles():
    sheets = {"operations": "Job,Machine,Minutes,Who,Form / A,Saw,5,Gang,F1", "folk": "Who,Strong / Gang,4"}
    options = {"column": ["crew=Who", "tool=Form", "family=Form", "count=Strong"], "sheet": ["operators=folk"]}
    plant = export(**sheets, options=options | {"strict": True})
    assert operations(plant) == [Operation({"Saw": 5}, needs={"Gang": 1, "F1": 1}, family="F1")]
    assert plant.crews == (Crew("Gang", 4),)
    assert export(SAWING, options={"column": ["crew="], "strict": True}).crews == ()
    by_machine = export(operations=SAWING, operators="Name,Saw,Drill / Kim,x,x", options={"column": ["crew=Machine"]})
    assert needs(by_machine) == [{"Saw": 1}, {"Drill": 1}]


def test_a_list_of_moulds_may_name_their_products():
    plant = export(operations="Product,Machine,Minutes / Lid,Press,5", moulds="Mould,Product,Count / M7,Lid,2")
    assert (needs(plant), plant.tools, doubts(plant)) == ([{"M7": 1}], (Tool("M7", 2),), "")


def test_changeovers_may_go_by_the_mould():
    plant = export(
        operations="Job,Machine,Minutes,Mould / A,Press,5,M1 / B,Press,5,M2",
        changeovers="From,To,Minutes / M1,M2,9 / M2,M1,4",
    )
    assert [(own.family, own.needs) for own in operations(plant)] == [("M1", {"M1": 1}), ("M2", {"M2": 1})]


def test_a_machine_may_be_named_like_a_tool_in_a_wide_table():
    assert work(export("Job,Mix,Mould,Pack / A,1,2,3", options={"rows": "steps"})) == {
        "A": [{"Mix": 1}, {"Mould": 2}, {"Pack": 3}]
    }


@pytest.mark.parametrize(
    ("sheets", "refusal"),
    [
        ({"crews": "Crew / Sawyers / Fiters"}, r"D3 .*'Fitters', which is no crew .* no skill .*Did you mean Fiters"),
        (
            {"operations": "Job,Machine,Minutes,Skill / A,Saw,5,paint", "crews": "Crew,Skills / Fitters,weld"},
            r"D2 .*'paint', which is no crew .* no skill",
        ),
        ({"crews": "Crew,Count / Sawyers,-1 / Fitters,2"}, r"B2 .* not negative"),
        ({"crews": "Crew / Sawyers / Fitters / Saw"}, r"A4 .* both a machine and a crew"),
        ({"crews": "Crew,Skills / Sawyers,Fitters / Fitters,"}, r"A3 .* both a skill and a crew"),
        (
            {"operations": "Job,Machine,Minutes,Crew,Tool / A,Saw,5,Fitters,Sawyers", "tools": "Tool / Sawyers"},
            "a crew and a tool",
        ),
        ({"operations": "Job,Machine,Minutes,Crew,Crew size / A,Saw,5,Fitters,#N/A"}, r"E2 .* #?'?#N/A"),
        ({"shifts": "Crew,Days,From,To / Sawyers,Mon,6,14 / Fiters,Mon,6,14"}, r"A3 .*'Fiters', which is no crew"),
    ],
)
def test_bad_input_is_refused_by_its_cell(sheets, refusal):
    with pytest.raises(InputError, match=refusal):
        rostered(**sheets)


@pytest.mark.parametrize(
    ("staff", "needed", "doubt"),
    [
        ("Name / Kim", [{"Kim": 1}, {"Temp": 1}], "'Temp', which is no crew"),
        ("Name / Ann / Bob", [{}, {}], "Nothing under 'Operator' is on the sheet staff"),
        ("Name,Count / Kim,-2 / Temp,1", [{}, {}], "So the crews are ignored"),
    ],
)
def test_an_export_that_only_happens_to_list_people_is_still_read(staff, needed, doubt):
    sheets = {"operations": "Job,Machine,Minutes,Operator / A,Saw,5,Kim / B,Saw,6,Temp", "staff": staff}
    assert needs(plant := export(**sheets)) == needed and doubt in doubts(plant)
    assert export(**sheets, options={"ignore": ["Operator,staff"], "strict": True}).crews == ()


def test_a_flow_shop_has_no_crews():
    shop = export("Job,Machine,Minutes,Crew / A,Saw,5,Kim / B,Saw,6,Kim", options={"problem": "flowshop"})
    assert isinstance(shop, skerry.FlowShop) and "only a plant has such" in doubts(shop)


def test_shifts_with_headcounts_and_rows_for_all():
    plant = rostered(
        shifts="Machine,Days,From,To,Count / ,Mon-Fri,06:00,20:00, / Sawyers,Mon-Fri,06:00,14:30,2"
        " / Sawyers,Mon-Fri,14:00,22:00,1",
        downtime="Machine,From,To,Count / Fitters,2027-03-01 08:00,2027-03-01 09:00,1"
        " / ,2027-03-01 18:00,2027-03-01 19:00,",
    )
    stop = ["Mon 18:00 0", "Mon 19:00 1"]
    assert there(plant, "Sawyers") == ["Mon 06:00 2", "Mon 14:00 3", "Mon 14:30 1", *stop, "Mon 22:00 0"]
    assert there(plant, "Fitters") == [
        "Mon 06:00 2",
        "Mon 08:00 1",
        "Mon 09:00 2",
        stop[0],
        "Mon 19:00 2",
        "Mon 20:00 0",
    ]
    assert (open_hours(plant, "Saw", 1), doubts(plant)) == (["Mon 06:00-18:00", "Mon 19:00-20:00"], "")


def test_machines_that_only_work_with_crews_need_no_shifts():
    plant = rostered(
        shifts="Crew,Days,From,To / Sawyers,Mon,06:00,14:00 / Fitters,Mon,06:00,14:30 / Fitters,Mon,14:00,22:00"
    )
    assert there(plant, "Fitters") == ["Mon 06:00 2", "Mon 22:00 0"]
    assert (plant.machines[0].hours, doubts(plant)) == (None, "")
    lacking = rostered(shifts="Machine,Days,From,To / Saw,Mon,6,14 / Drill,Mon,6,14 / Sawyers,Mon,6,14")
    assert "No shift is given for Fitters" in doubts(lacking)


def test_dated_shifts_overtime_and_breaks_with_headcounts():
    plant = rostered(
        shifts="Crew,Days,Date,From,To,Count / all,Mon-Fri,,06:00,14:00, / Sawyers,,2027-03-02,06:00,12:00,1",
        overtime="Crew,Date,From,To,Count / Sawyers,2027-03-01,14:00,16:00,2",
        breaks="Crew,Days,From,To,Count / Sawyers,Mon,10:00,10:30,2",
    )
    assert there(plant, "Sawyers", 2) == [
        *("Mon 06:00 3", "Mon 10:00 1", "Mon 10:30 3", "Mon 14:00 2", "Mon 16:00 0", "Tue 06:00 1", "Tue 12:00 0")
    ]


def test_people_may_name_their_shift():
    plant = rostered(
        crews="Crew,Shift / Sawyers,Early / Fitters,Late",
        shifts="Shift,Days,From,To / Early,Mon,06:00,14:00 / Late,Mon,14:00,22:00",
    )
    assert there(plant, "Fitters") == ["Mon 06:00 0", "Mon 14:00 1", "Mon 22:00 0"]
    assert (open_hours(plant, "Saw", 1), doubts(plant)) == (["Mon 06:00-22:00"], "")


def test_a_tool_stops_only_by_its_name():
    plant = export(
        operations="Job,Machine,Minutes,Tool / A,Saw,5,T1",
        downtime="Resource,From,To / T1,2027-03-01 07:00,2027-03-01 08:00 / ,2027-03-01 09:00,2027-03-01 10:00",
        options={"start": MONDAY, "strict": True},
    )
    assert (plant.tools[0].closed, plant.machines[0].closed) == (((60, 120),), ((180, 240),))


def test_a_count_for_several_crews_is_a_doubt():
    plant = rostered(shifts="Days,From,To,Headcount / Mon,06:00,14:00,4")
    assert there(plant, "Sawyers")[0] == "Mon 06:00 3" and "counts no one crew" in doubts(plant)
