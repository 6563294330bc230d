"""Changeovers by family, job or product, and from or to any."""

import pytest

from skerry import InputError
from tests.exports import doubts, export

OPERATIONS = "Job,Item,Machine,Minutes,Shade / 1,Scarf,Vat,5,pale / 2,Shawl,Vat,5,dark"


def tables(operations=OPERATIONS, options=None, **sheets):
    plant = export(operations=operations, **sheets, options=options)
    assert doubts(plant) == ""
    return plant.machines[0].changeovers


@pytest.mark.parametrize(("first", "second"), [("1", "2"), ("Scarf", "Shawl"), ("pale", "dark")])
def test_the_labels_of_the_changeovers_tell_which_column_is_the_family(first, second):
    square = f"min,{first},{second} / {first},x,7 / {second},9,-"
    assert tables(changeovers=square) == {first: {second: 7}, second: {first: 9}}
    assert tables(changeovers=square.replace("min", "To/From (min)")) == {first: {second: 9}, second: {first: 7}}


def test_one_column_may_have_two_roles():
    found = tables(changeovers="From,To,Minutes / 1,2,7", options={"column": ["family=Job"]})
    assert found == {"1": {"2": 7}}


@pytest.mark.parametrize(
    ("rows", "table"),
    [
        ("From,To,Minutes / *,pale,7 / ANY,dark,9", {"dark": {"pale": 7}, "pale": {"dark": 9}}),
        ("From,To,Minutes / dark,pale,2 / all,others,8", {"dark": {"pale": 2}, "pale": {"dark": 8}}),
        ("From,To,Minutes / dark,*,2 / *,pale,3", {"dark": {"pale": 3}}),
        ("From,Minutes / dark,20", {"dark": {"pale": 20}}),
        ("From,To,Minutes / start,pale,4 / pale,neon,forbidden", {"start": {"pale": 4}}),
    ],
)
def test_changeovers_from_or_to_any(rows, table):
    found = tables(OPERATIONS.replace("Shade", "Family"), changeovers=rows)
    assert {family: row for family, row in found.items() if family != "*"} == table


def test_changeovers_from_any_family_are_kept_for_one_that_has_left_the_export():
    found = tables(OPERATIONS.replace("Shade", "Family"), changeovers="From,To,Minutes / *,pale,7 / ANY,dark,9")
    assert found["*"] == {"pale": 7, "dark": 9}


def test_a_family_is_one_however_it_is_typed():
    plant = export("Job,Machine,Minutes,Setup,Family / 1,Vat,5,2,Deep Red / 2,Vat,5,2,deep red")
    assert {job.operations[0].family for job in plant.jobs} == {"Deep Red"}


def test_a_forbidden_changeover_is_refused_and_half_a_matrix_is_doubted():
    with pytest.raises(InputError, match=r"cell C2 .* does not model forbidden changeovers"):
        tables(changeovers="From,To,Minutes / dark,pale,not allowed / pale,dark,1")
    half = export(operations=f"{OPERATIONS} / 3,Tie,Vat,5,neon", changeovers=",1,2,3 / 1,0,4,5 / 2,,0,6 / 3,,,0")
    assert "one way only" in doubts(half)
