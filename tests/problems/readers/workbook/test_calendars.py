"""When machines work, and when orders are due."""

import pytest

from skerry import InputError
from tests.exports import MONDAY, doubts, export, open_hours

OPERATIONS = "Job,Machine,Minutes / A,Loom,30 / B,Dyer,30"
USUAL = "Days,From,To / Mon-Tue,06:00,14:00"
WHOLE, SPLIT = ["Mon 06:00-14:00", "Tue 06:00-14:00"], ["Mon 06:00-10:00", "Mon 10:30-14:00"]


def plant_with(**sheets):
    return export(operations=OPERATIONS, **sheets, options={"start": MONDAY})


@pytest.mark.parametrize(
    ("sheets", "hours"),
    [
        ({"shifts": "From,To,Mo,Di,Mi,Do,Fr / 6:00,14:00,1,1,0,0,0"}, WHOLE),
        ({"shifts": "From,To,M,T,W,T,F,S,S / 6:00,14:00,Y,Y,N,N,N,N,N"}, WHOLE),
        ({"shifts": "Machine,Mon,Tue,Wed,Thu,Fri / all,06:00-14:00,6:00 to 14:00,off,,-"}, WHOLE),
        ({"shifts": "Start,Mon,Tue,Wed,Thu,Fri / 0600,8,8,0,0,0"}, WHOLE),
        ({"shifts": "Day,Start,Hours / Mon,6 am,8 / Tue,06:00,8"}, WHOLE),
        ({"shifts": "Day,From,To,Hours / Mon-Tue,06:00,14:00,8 / Wed,00:00,00:00,0 / Thu,closed,closed,"}, WHOLE),
        ({"shifts": "Day,From,To,Active / Mon-Tue,06:00,14:00,yes / Wed,06:00,14:00,no"}, WHOLE),
        ({"shifts": "Tag no,Days,From,To / Loom,Mon-Tue,06:00,14:00 / Dyer,Fri,06:00,14:00"}, WHOLE),
        ({"machines": "Machine,Days,Shift start,Shift end / Loom,Mon-Tue,06:00,14:00 / Dyer,Fri,06:00,07:00"}, WHOLE),
        (
            {
                "shifts": "Calendar,Days,From,To / 1S,Mon-Tue,6:00,14:00 / 2S,Mon,6:00,22:00",
                "machines": "Machine,Calendar / Loom,1S / Dyer,2S",
            },
            WHOLE,
        ),
        ({"shifts": "Days,From,To,Lunch / Mon,06:00,14:00,10:00-10:30"}, SPLIT),
        ({"shifts": "Days,From,To,Break start,Break end / Mon,06:00,14:00,10:00,10:30"}, SPLIT),
        ({"shifts": "Kind,Days,From,To / Early,Mon,06:00,14:00 / Meal break,Mon,10:00,10:30"}, SPLIT),
        ({"shifts": 'Day,Hours / Mon,"06:00-10:00, 10:30-14:00"'}, SPLIT),
        ({"shifts": "Days,From,To / Mon,06:00,14:00", "breaks": "From,To / 10:00,10:30"}, SPLIT),
        ({"shifts": "Days,From,To / Mon,06:00,14:00", "maintenance": "Day,From,To / Mon,10:00,10:30"}, SPLIT),
        ({"shifts": "Days,From,To,Break / Mon,22:00,06:00,02:00-02:30"}, ["Mon 22:00-02:00", "Tue 02:30-06:00"]),
        ({"shifts": USUAL, "overtime": "Date,From,To / 2027-03-01,14:00,16:00"}, ["Mon 06:00-16:00", WHOLE[1]]),
        ({"shifts": "Date,Days,From,To / ,Mon-Tue,6:00,14:00 / 2027-03-02,,8:00,9:00"}, [WHOLE[0], "Tue 08:00-09:00"]),
        ({"shifts": "Date,From,To / 2027-03-01,6:00,14:00 / 2027-03-02,6:00,14:00"}, WHOLE),
        ({"shifts": "Start,End / 2027-03-01 06:00,2027-03-01 14:00 / 2027-03-02 06:00,2027-03-02 14:00"}, WHOLE),
    ],
)
def test_shifts_as_planners_write_them(sheets, hours):
    plant = plant_with(**sheets)
    assert (open_hours(plant, "Loom"), doubts(plant)) == (hours, "")


def test_overtime_happens_once_and_a_roster_goes_on():
    plant = plant_with(shifts=USUAL, overtime="Machine,Date,From,To / Loom,2027-03-06,08:00,12:00")
    assert open_hours(plant, "Loom", days=14) == [*WHOLE, "Sat 08:00-12:00", *WHOLE]
    assert open_hours(plant, "Dyer", days=14) == 2 * WHOLE
    roster = plant_with(shifts="Date,From,To / 2027-03-02,6:00,6:45")
    assert open_hours(roster, "Loom", days=14) == 2 * ["Tue 06:00-06:45"]
    assert "listed until 2027-03-02" in doubts(roster)


@pytest.mark.parametrize(
    ("sheets", "doubt", "hours"),
    [
        ({"shifts": "Days,From,To,Break (min) / Mon,06:00,14:00,60"}, "middle", ["Mon 06:00-09:30", "Mon 10:30-14:00"]),
        ({"shifts": "Days,From,To,Hours / Mon,06:00,14:00,7.5"}, "differs from the times", WHOLE[:1]),
        ({"shifts": "Days,From,To / Mon,06:00,14:00 / Mon,10:00,10:30"}, "name it Break", WHOLE[:1]),
        ({"shifts": "Days,From,To / Mon,06:00,14:00 / Wed,00:00,00:00"}, "24 hours", [WHOLE[0], "Wed 00:00-00:00"]),
        ({"shifts": "Bay,Days,From,To / North,Mon,06:00,14:00"}, "--column machine='Bay'", WHOLE[:1]),
        ({"shifts": USUAL, "overtime": "Date,Hours / 2027-03-01,1"}, "no time of day", ["Mon 06:00-15:00", WHOLE[1]]),
    ],
)
def test_a_guess_about_shifts_is_said_aloud(sheets, doubt, hours):
    plant = plant_with(**sheets)
    assert open_hours(plant, "Loom") == hours
    assert doubt in doubts(plant)


@pytest.mark.parametrize(
    "downtime",
    [
        "Unit,Date,Start,End / Loom,2027-03-01,20:00,00:00",
        "Machine,Date,From,To / Loom,2027-03-01,20:00,24:00",
        "Machine,Start date,Start time,End date,End time / Loom,2027-03-01,20:00,2027-03-02,00:00",
        "Machine,From,Hours / Loom,2027-03-01 20:00,4",
        "Machine,From,To / Loom,2027-03-01 20:00,2027-03-02 00:00",
        "Machine,From,To,Status / Loom,2027-03-01 20:00,2027-03-01,Planned / Dyer,2027-03-01,2027-03-09,Called off",
    ],
)
def test_a_stop_from_eight_until_midnight(downtime):
    plant = plant_with(downtime=downtime)
    assert ([machine.closed for machine in plant.machines], doubts(plant)) == ([((840, 1080),), ()], "")


@pytest.mark.parametrize(
    ("header", "cells", "due"),
    [
        ("Due", "09:30", 210),
        ("Due", "2 PM", 480),
        ("Due (h)", "09:30", 570),
        ("Due date,Due time", "2027-03-02,07:00", 1500),
        *(("Due", null, None) for null in ("1900-01-01", "0000-00-00", "31.12.9999", "NULL", "-")),
    ],
)
def test_due_dates(header, cells, due):
    plant = export(f"Job,Machine,Minutes,{header} / A,Loom,30,{cells}", options={"start": MONDAY})
    assert (plant.jobs[0].due, doubts(plant)) == (due, "")


def test_due_dates_that_are_all_at_midnight_may_be_whole_days():
    rows = "Job,Machine,Minutes,Due / A,Loom,30,2027-03-02 00:00:00"
    assert "--unit due=days" in doubts(export(rows, options={"start": MONDAY}))
    for unit, due in (("days", 2520), ("minutes", 1080)):
        assert export(rows, options={"start": MONDAY, "unit": {"due": unit}, "strict": True}).jobs[0].due == due


def test_one_column_tells_day_from_month_for_the_others():
    rows = "Job,Machine,Minutes,Release,Due / A,Loom,30,02.03.2027,15.03.2027"
    assert export(rows, options={"start": MONDAY}).jobs[0].release == 1080


def releases(*cells, **options):
    rows = " / ".join(f"J{at},Loom,30,{cell}" for at, cell in enumerate(cells))
    return [
        job.release
        for job in export(f"Job,Machine,Minutes,Release / {rows}", options={"start": MONDAY, **options}).jobs
    ]


def test_offsets_are_the_wall_clock_if_one_zone_has_them_all():
    assert releases("2027-03-01T07:00-05:00", "2027-03-01T08:00-05:00") == [60, 120]
    assert releases("2027-03-01T07:00+01:00", "2027-03-29T07:00+02:00") == [60, 60 + 28 * 1440]
    mixed = "2027-03-01T07:00Z", "2027-03-01T07:00+01:00"
    with pytest.raises(InputError, match=r"cell D3 .* another offset .* --time-zone"):
        releases(*mixed)
    assert releases(*mixed, time_zone="Europe/Rome") == [120, 60]
