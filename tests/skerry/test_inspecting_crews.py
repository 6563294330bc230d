"""What `inspect` says of crews, tools and materials."""

import json

import skerry
from skerry import Crew, Hours, Job, Material, Mode, Operation, Plant, Tool


def test_loads_are_set_against_the_headcount_until_the_last_due_date():
    moulding = Operation({"Press": 40}, setup=10, setup_needs={"Setter": 1}, needs={"Hands": 0.5, "Mould": 1})
    checking = Operation(modes=[Mode(30, needs={"check": 1}), Mode(99, machine="Press")])
    crews = [
        Crew("Hands", 2, hours=Hours(100, [(0, 20), (20, 40, 1)]), closed=[(0, 10, 1)]),
        Crew("Setter"),
        Crew("Ann", 2, skills=["check"]),
        Crew("Bob", skills=["check"]),
    ]
    seen = skerry.inspect(Plant([Job("Lid", [moulding, checking], due=310)], crews=crews, tools=[Tool("Mould")]))
    assert [(own.name, own.work, own.setups, own.offered) for own in seen.crew_loads] == [
        ("Hands", 20, 0, 190),
        ("Setter", 0, 10, 310),
        ("Ann", 20, 0, 620),
        ("Bob", 10, 0, 310),
        ("Mould", 40, 10, 310),
    ]
    assert seen.loads == [(["Press"], 1, 40, 310)]
    assert "13% to 16%" in repr(seen)


def test_a_material_runs_out_when_work_can_wait_no_longer():
    def order(name, **dates):
        return Job(name, [Operation(duration=60, needs={"Resin": 6}, wait=30), Operation(duration=30)], **dates)

    jobs = [order("A", due=600), order("B"), order("C"), Job("Set", [Operation(duration=120)], after=["B"], due=1800)]
    plant = Plant(jobs, materials=[Material("Resin", 10, arrivals=[(2000, 8)])], start="2027-05-03 00:00")
    seen = skerry.inspect(plant)
    assert json.loads(json.dumps(seen.to_dict()))["materials"] == [
        {"material": "Resin", "needed": 18, "stock": 10, "arriving": 8, "runs_out": 1560, "job": "B", "missing": 2}
    ]
    assert "Tue 2027-05-04 02:00, when B lacks 2" in repr(seen)
    assert seen.loads == []
