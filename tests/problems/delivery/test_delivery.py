import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import skerry
from problems.delivery.generators import delivery_record
from problems.delivery.model import ProductionDelivery
from problems.errors import InputError
from problems.readers import read
from tests.shops import routes_of

RATES = {"production": 100, "storage": 10, "distance": 300}


@pytest.mark.parametrize(("distance", "cost"), [(115.38, 59314), (124.17, 61951)])
def test_the_papers_c001_costs_what_its_table_8_says(distance, cost):
    """Its customers are unpublished. These stand on a line, so that the shortest tour has the paper's length."""
    orders = [
        {"operations": route, "x": distance / 2 * (k + 1) / 4, "y": 0, "demand": 135}
        for k, route in enumerate(routes_of(read("tai4_4_1")))
    ]
    result = skerry.solve(ProductionDelivery(orders, [{"x": 0, "y": 0}], RATES), epochs=1, cores=1, seed=1)
    assert result.costs == pytest.approx({"production": 19300, "storage": 5400, "transport": 300 * distance})
    assert result.objective == pytest.approx(cost)


def test_coupled_costs_and_departures():
    orders = [{"operations": [("saw", time)], "x": 3, "y": 4, "demand": demand} for time, demand in ((2, 5), (4, 1))]
    problem = ProductionDelivery(orders, [{"x": 0, "y": 0}], RATES, costing="coupled")
    answer = problem.answer(np.array([0, 1, 4, 2, 3, 5]))
    assert answer.routes == [{"depot": 0, "stops": [1, 2], "departure": 6}]
    assert answer.details["costs"] == {"production": 100 * (5 * 2 + 6), "storage": 10 * 5 * 4, "transport": 3000}
    assert problem.check(answer) == (4800, [])
    hasty = replace(answer, objective=None, routes=[answer.routes[0] | {"departure": 5}])
    assert problem.check(hasty).violations == ["route 1 leaves at 5, before the order of customer 2 is finished at 6"]


@pytest.mark.parametrize("costing", ["staged", "coupled"])
def test_every_generated_instance_has_a_feasible_solution(costing):
    for number in range(1, 61):
        Path("c.json").write_text(json.dumps(delivery_record(number, costing)))
        problem = read("c.json")
        shop, orders = problem.shop, problem.routing.size
        schedule = np.argsort((shop.machine - shop.job) % orders, kind="stable")
        trips = [node for order in range(orders) for node in (orders + order, order)]
        assert not problem.check(problem.answer(np.concatenate([schedule, np.add(trips, shop.size)]))).violations


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"demand"', '"demnd"', "Order 0 has the unknown key 'demnd'. Did you mean demand"),
        ('"staged"', '"joint"', "Valid: staged, coupled"),
        ('"storage": 10, ', "", "The rates has no storage"),
        ('"capacity": 3000', '"capacity": -1', "Depot 0: capacity must be a number from 0"),
        ('"costing"', "costing", "line 1: this is not valid JSON"),
    ],
)
def test_a_malformed_file_is_refused(old, new, complaint):
    Path("c.json").write_text(json.dumps(delivery_record(1, "staged")).replace(old, new))
    with pytest.raises(InputError, match=complaint):
        read("c.json")
